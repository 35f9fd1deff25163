"""Results go to standard output, and notices to standard error. Labels are only ever text."""

import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path

from dcmrank._base.errors import InputError


def show(text: str = "") -> None:
    """One piece of the result."""
    sys.stdout.write(text + "\n")
    sys.stdout.flush()


def show_paragraph(text: str) -> None:
    """Wrapped on a terminal; in a pipe it stays one line."""
    width = min(shutil.get_terminal_size().columns, 100)
    show(
        textwrap.fill(text, width, subsequent_indent="  ", break_on_hyphens=False)
        if sys.stdout.isatty()
        else text
    )


def show_json(document: object) -> None:
    """The whole result."""
    from dcmrank._base.output import to_json

    show(to_json(document).rstrip())


def show_table(headings: Sequence[str], rows: Iterable[Sequence[object]], digits: int = 4) -> None:
    """The first column is aligned left. No cell is ever cut or read as markup."""
    from rich.cells import cell_len

    from dcmrank._base.words import printable

    cells = [list(headings)]
    cells += [
        [f"{x:#.{digits}g}".rstrip(".") if isinstance(x, float) else printable(x) for x in row]
        for row in rows
    ]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    lines = []
    for row in cells:
        first, *rest = (
            " " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)
        )
        lines.append("  ".join([row[0] + first, *map(str.__add__, rest, row[1:])]).rstrip())
    show("\n".join(lines))


def notice(text: str) -> None:
    """One line beside the result."""
    from dcmrank._base.words import printable

    sys.stderr.write(printable(text) + "\n")


def notice_written(paths: Sequence[Path]) -> None:
    """Says where the files are."""
    notice(f"wrote {', '.join(map(str, paths))}")


def wants_progress() -> bool:
    """Bars are for terminals only."""
    return sys.stderr.isatty()


def as_numbers(given: Iterable[object], flag: str) -> list[float]:
    """The values of a flag that may be repeated, or hold several with commas between."""
    try:
        return [float(part) for entry in given for part in str(entry).replace(",", " ").split()]
    except ValueError as error:
        raise InputError(f"{flag} takes numbers separated by commas: {error}") from None
