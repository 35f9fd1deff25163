"""Results go to standard output, and notices to standard error. Labels are only ever text."""

import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path

from dcmrank._base.errors import InputError

_TABLE_WIDTH = 80
_LEAST_TEXT_WIDTH = 16
_GAP = "  "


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


def show_table(
    headings: Sequence[str],
    rows: Iterable[Sequence[object]],
    digits: int = 4,
    *,
    prose: bool = False,
    fit_in_pipes: bool = False,
    notes: Sequence[str] = (),
) -> None:
    """A table whose first column holds labels. No cell is ever read as markup.

    On a terminal, labels are shortened until the table fits 80 columns. In a pipe, where a program
    may read them, they stay whole unless `fit_in_pipes` is set. With `prose` the last column holds
    words, and is aligned left and wrapped. `notes` has a text to print below each row.
    """
    from rich.cells import cell_len

    from dcmrank._base.shortening import distinct_short_labels

    cells = [list(headings), *([_cell(value, digits) for value in row] for row in rows)]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    if fit_in_pipes or sys.stdout.isatty():
        room = _TABLE_WIDTH - len(_GAP) * (len(widths) - 1) - sum(widths[1 : len(widths) - prose])
        for_prose = min(widths[-1], max(room - widths[0], room * 3 // 5)) if prose else 0
        most = max(room - for_prose, _LEAST_TEXT_WIDTH)
        labels = distinct_short_labels((row[0] for row in cells[1:]), most)
        for row, label in zip(cells[1:], labels, strict=True):
            row[0] = label
        widths[0] = max(cell_len(row[0]) for row in cells)
        if prose:
            widths[-1] = max(room - widths[0], _LEAST_TEXT_WIDTH)
    lines = [_lines(row, widths, prose) for row in cells]
    for row_lines, note in zip(lines[1:], notes, strict=False):
        row_lines.append(note)
    show("\n".join(line for row_lines in lines for line in row_lines))


def _cell(value: object, digits: int) -> str:
    from dcmrank._base.words import printable

    return f"{value:#.{digits}g}".rstrip(".") if isinstance(value, float) else printable(value)


def _lines(row: list[str], widths: list[int], prose: bool) -> list[str]:
    from rich.cells import cell_len, chop_cells

    blanks = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
    aligned = [row[0] + blanks[0], *map(str.__add__, blanks[1:], row[1:])]
    if not prose:
        return [_GAP.join(aligned).rstrip()]
    start = _GAP.join(aligned[:-1]) + _GAP
    wrapped = textwrap.wrap(row[-1], max(widths[-1], 1), break_on_hyphens=False)
    first, *rest = [part for line in wrapped for part in chop_cells(line, widths[-1])] or [""]
    return [(start + first).rstrip(), *(" " * cell_len(start) + line for line in rest)]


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
