"""The files of a seed test."""

from pathlib import Path

import numpy as np

from dcmrank._base.checks import as_choice
from dcmrank._base.output import PathLike, to_json
from dcmrank._base.version import __version__
from dcmrank._files.results import write_folder
from dcmrank._plots.pictures import FORMATS, notebook_html, render
from dcmrank._seeds.result import SeedTest

CANDIDATE_COLUMNS = ("label", "degree", "observed", "expected", "ratio", "p_high", "q_high")


def file_names(figure_format: str) -> list[str]:
    """What `save` writes."""
    ending = as_choice(figure_format, "figure_format", FORMATS)
    return ["summary.json", "nodes.csv", f"candidates.{ending}"]


def save(test: SeedTest, folder: PathLike, raw_labels: bool, figure_format: str) -> list[Path]:
    """Writes all the files, or none."""
    names = file_names(figure_format)
    contents = (
        to_json({"version": __version__} | test.to_dict()),
        test.to_table().take(np.lexsort((-test.z, test.p_high))),
        render(test.plot().figure, figure_format),
    )
    return write_folder(folder, dict(zip(names, contents, strict=True)), raw_labels=raw_labels)


def seeds_html(test: SeedTest) -> str:
    """The best candidates and the picture, for a notebook."""
    rows = [[row[key] for key in CANDIDATE_COLUMNS] for row in test.to_dict()["candidates"]]
    return notebook_html(test, [(CANDIDATE_COLUMNS, rows)], test.plot().figure)
