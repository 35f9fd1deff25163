"""The files of a seed test."""

from pathlib import Path

import numpy as np

from dcmrank import __version__
from dcmrank._base.output import PathLike, to_json
from dcmrank._figures.files import labelled_picture
from dcmrank._files.results import write_folder
from dcmrank._seeds.result import SeedTest

FILES = ("summary.json", "nodes.csv", "candidates.png")


def save(test: SeedTest, folder: PathLike, raw_labels: bool) -> list[Path]:
    """Writes `FILES` into the folder."""
    contents = (
        to_json({"version": __version__} | test.to_dict()),
        test.to_table().take(np.lexsort((-test.z, test.p_high))),
        labelled_picture(test.plot(), ".png"),
    )
    return write_folder(folder, dict(zip(FILES, contents, strict=True)), raw_labels=raw_labels)
