"""The files of an explanation."""

from pathlib import Path

from dcmrank._base.output import PathLike, to_json
from dcmrank._explain.explanation import Explanation
from dcmrank._files.results import write_folder
from dcmrank._plots.pictures import notebook_html, render

FILES = ("summary.json", "inflows.csv", "contributions.csv", "neighbourhood.png")


def save(explanation: Explanation, folder: PathLike, raw_labels: bool) -> list[Path]:
    """Writes `FILES` into the folder."""
    contents = (
        to_json(explanation.to_dict()),
        explanation.inflows,
        explanation.to_table(),
        render(explanation.plot().figure, "png"),
    )
    return write_folder(folder, dict(zip(FILES, contents, strict=True)), raw_labels=raw_labels)


def explanation_html(explanation: Explanation) -> str:
    """The sentence and the picture, for a notebook."""
    return notebook_html(explanation, [([], [[explanation.sentence]])], explanation.plot().figure)
