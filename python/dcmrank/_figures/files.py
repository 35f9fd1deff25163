"""Figures as the bytes of a file."""

import io
import warnings
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PICTURE_FORMATS = (".png", ".pdf", ".svg")


def labelled_picture(axes: "Axes", suffix: str) -> bytes:
    """The file of a figure that shows labels, whose letters the font may not all have."""
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        axes.figure.figure.savefig(buffer, format=suffix[1:], dpi=150)
    return buffer.getvalue()
