"""The sheets of an Excel workbook, through openpyxl, as tab-separated text.

A sheet so takes the same path as any other table, and its rows keep their numbers as lines.
"""

import datetime
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from dcmrank._base.errors import InputError, LimitError
from dcmrank._files.packing import Archive, Budget, unpacking

_MAX_ROWS = 1 << 20  # of Excel itself
_COST_OF_A_CELL = 32
_NEEDS_QUOTES = re.compile(r'^[#%]|["\t\r\n]')


class Workbook:
    """A `Container` of the sheets that hold something."""

    def __init__(self, name: str, data: bytearray, archive: Archive, budget: Budget) -> None:
        try:
            import openpyxl
        except ImportError:
            raise InputError(f"{name} is a workbook; run pip install openpyxl") from None

        self._budget = budget
        budget.check(name, sum(archive.sizes.values()))
        for part in archive.names:
            if part.endswith((".xml", ".rels")):
                xml = archive.extract(part, name)
                if any("<!ENTITY".encode(code) in xml for code in ("ascii", "utf-16-le")):
                    raise InputError(f"{name} declares an entity, which is not expanded for safety")
        with _parsing(name):
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            self._sheets = {sheet.title: sheet for sheet in book.worksheets}
            self.names = [title for title in self._sheets if any(self._lines(title, name))]
        if not self.names:
            raise InputError(f"{name} is empty: no sheet has a row")

    def extract(self, member: str, name: str) -> bytearray:
        """The text of a sheet, without the empty columns at its left."""
        with _parsing(name):
            lines = list(self._lines(member, name))
        margin = min(len(line) - len(line.lstrip("\t")) for line in lines if line)
        return bytearray(
            "".join(f"{line[margin:]}\n" for line in lines), errors="replace", encoding="utf-8"
        )

    def _lines(self, title: str, name: str) -> Iterator[str]:
        sheet = self._sheets[title]
        sheet.reset_dimensions()  # programs write false ones
        for number, row in enumerate(sheet.iter_rows(values_only=True)):
            if number >= _MAX_ROWS:
                raise LimitError(f"{name} has rows beyond Excel's limit of {_MAX_ROWS:,}")
            # A cell may repeat a long shared string, or lie thousands of columns to the right.
            size = sum(len(value) for value in row if type(value) is str)
            self._budget.spend(name, size + _COST_OF_A_CELL * len(row))
            yield "\t".join(["" if value is None else _field(value) for value in row]).rstrip("\t")


def _field(value: Any) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    elif isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    text = str(value)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


@contextmanager
def _parsing(name: str) -> Iterator[None]:
    """openpyxl warns of styles that it lacks, and meets damage with errors of any type."""
    with warnings.catch_warnings(), unpacking(name, Exception):
        warnings.filterwarnings("ignore", module="openpyxl")
        yield
