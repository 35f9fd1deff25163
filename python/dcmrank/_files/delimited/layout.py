"""Where a table begins in a text, and what its columns are called."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dcmrank._base.errors import InputError, warn
from dcmrank._base.words import counted, option
from dcmrank._files.delimited.cells import require
from dcmrank._files.delimited.delimiter import (
    Recogniser,
)
from dcmrank._files.delimited.header import find_header, with_row_names
from dcmrank._files.delimited.sample import Sample, has_integer_ends
from dcmrank._files.delimited.scan import (
    ANY_WIDTH,
    NO_WIDTH,
    Block,
    Dialect,
    Row,
    scan,
)
from dcmrank._files.options import Options
from dcmrank._files.text import Text


@dataclass
class Layout:
    """A table: its header, if it has one, and a sample of its rows."""

    text: Text
    dialect: Dialect
    begin: int
    names: list[str] | None
    rows: list[Row]
    width: int

    def blocks(self, columns: Sequence[int], threads: int, ragged: bool = False) -> Iterator[Block]:
        """All the rows. Unless `ragged`, one with too many fields is an error."""
        n_doubtful, first_doubtful = 0, ""
        for block in scan(self.text, self.dialect, columns, begin=self.begin, threads=threads):
            if not ragged:
                self._check_widths(block)
            starts = block.comment_starts[block.comment_widths == self.width]
            offsets = (starts.astype(np.int64) + block.begin).tolist()
            if doubtful := list(filter(self._could_be_row, offsets)):
                first_doubtful = first_doubtful or self.text.place(doubtful[0])
                n_doubtful += len(doubtful)
            yield block
        if n_doubtful:
            warn(
                f"{first_doubtful}: took {counted(n_doubtful, 'line')} like this "
                "for comments; to keep one as a row, put its first field in quotes"
            )

    def _check_widths(self, block: Block) -> None:
        require(
            block.widths <= self.width,
            block.error,
            lambda row: (
                f"the row has {block.widths[row]} fields, and the table {self.width}; put a value "
                f"that holds the delimiter in quotes, or name another with {option('delimiter')}"
            ),
        )

    def _could_be_row(self, offset: int) -> bool:
        spaced = re.match(r"\s*[#%]+(\s|$)", self.text.line(offset))
        return not (spaced and self.dialect.delimiter == " ")


def find_layout(sample: Sample, options: Options, is_header: Recogniser) -> Layout:
    """Tell title, header and rows apart. No line that could be a row is left out in silence."""
    names = None
    if options.header is not False:
        names, skipped = find_header(sample, options, is_header)
        sample = replace(sample, rows=sample.rows[skipped:])
    body = sample.plain_rows()
    if names is None and not body:
        raise InputError(f"{sample.text.name} is empty: it has no rows")
    if names and body and all(len(row.fields) == len(names) + 1 for row in body):
        names = with_row_names(names, replace(sample, rows=body))
    if names and body and all(map(str.isdigit, names)):
        # A line of counts, which header=True skips, need not be as wide as the rows.
        names = names + [""] * (max(len(row.fields) for row in body) - len(names))
    width = len(names) if names else max(len(row.fields) for row in body)
    dialect = replace(sample.dialect, marked_widths=_marked_widths(sample, body, width))
    begin = sample.rows[0].offset if sample.rows else sample.end
    return Layout(sample.text, dialect, begin, names, body, width)


def _marked_widths(sample: Sample, body: list[Row], width: int) -> tuple[int, int]:
    """Which lines like '#a b' are rows: among integer labels none, else those that fit."""
    if body and has_integer_ends(body):
        return NO_WIDTH
    return min(2, width), width if sample.dialect.delimiter == " " else ANY_WIDTH[1]
