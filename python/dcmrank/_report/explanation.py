"""The files of an explanation."""

from pathlib import Path

from dcmrank._base.output import PathLike, to_json
from dcmrank._explain.explanation import Explanation
from dcmrank._figures.files import labelled_picture
from dcmrank._files.results import write_folder

FILES = ("summary.json", "inflows.csv", "contributions.csv", "neighbourhood.png")


def save(explanation: Explanation, folder: PathLike, raw_labels: bool) -> list[Path]:
    """Writes `FILES` into the folder."""
    contents = (
        to_json(explanation.to_dict()),
        explanation.inflows,
        explanation.to_table(),
        labelled_picture(explanation.plot(), ".png"),
    )
    return write_folder(folder, dict(zip(FILES, contents, strict=True)), raw_labels=raw_labels)
