"""Figures as files, and results in a notebook."""

import base64
import html
import io
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

# Each without the fields that would differ from run to run.
_METADATA = {"png": {"Software": None}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}
FORMATS = tuple(_METADATA)
_DOTS_IN_NOTEBOOK = 90

Table = tuple[Sequence[str], Sequence[Sequence[object]]]
"""Headings and rows."""


def render(figure: Any, figure_format: str, dots_per_inch: int = 150) -> bytes:
    """The picture in one of `FORMATS`. In SVG the viewer draws the text, in any script."""
    import matplotlib

    buffer, metadata = io.BytesIO(), _METADATA[figure_format]
    with (
        matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "dcmrank"}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(buffer, format=figure_format, dpi=dots_per_inch, metadata=metadata)
    return buffer.getvalue()


def data_address(picture: bytes, figure_format: str) -> str:
    """A PNG or SVG picture as the source of an HTML image."""
    kind = "svg+xml" if figure_format == "svg" else figure_format
    return f"data:image/{kind};base64,{base64.b64encode(picture).decode()}"


def notebook_html(result: object, tables: Iterable[Table], figure: Any) -> str:
    """A result's repr, its main numbers and its picture. Every cell is only ever text."""

    def row(tag: str, cells: Iterable[object]) -> str:
        texts = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells)
        return "<tr>" + "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts) + "</tr>"

    caption = html.escape(repr(result)[1:-1])
    parts = [
        f"<table>{row('th', headings)}{''.join(row('td', cells) for cells in rows)}</table>"
        for headings, rows in tables
        if rows
    ]
    source = data_address(render(figure, "png", _DOTS_IN_NOTEBOOK), "png")
    image = f'<img src="{source}" alt="{caption}" style="max-width: 100%">'
    # The classes stop a notebook from reading dollar signs in labels as mathematics.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{caption}</p>{"".join(parts)}{image}</div>'
    )


def is_figure_file(path: Path) -> bool:
    """Whether the name is that of a picture, and not of a folder."""
    return path.suffix[1:].lower() in FORMATS
