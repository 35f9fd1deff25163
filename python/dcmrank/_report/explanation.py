"""The files of an explanation."""

import io
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from dcmrank._base.output import PathLike, to_json
from dcmrank._explain.explanation import Explanation
from dcmrank._files.results import write_folder

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FILES = ("summary.json", "inflows.csv", "contributions.csv", "neighbourhood.png")
PICTURE_FORMATS = (".png", ".pdf", ".svg")


def save(explanation: Explanation, folder: PathLike, raw_labels: bool) -> list[Path]:
    """Writes `FILES` into the folder."""
    contents = (
        to_json(explanation.to_dict()),
        explanation.inflows,
        explanation.to_table(),
        labelled_picture(explanation.plot(), ".png"),
    )
    return write_folder(folder, dict(zip(FILES, contents, strict=True)), raw_labels=raw_labels)


def labelled_picture(axes: "Axes", suffix: str) -> bytes:
    """The file of a figure that shows labels, whose letters the font may not all have."""
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        axes.figure.figure.savefig(buffer, format=suffix[1:], dpi=150)
    return buffer.getvalue()
