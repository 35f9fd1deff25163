"""A list of seeds: labels, or labels and weights. Some of them may not be nodes."""

import csv
import math
import re
from collections.abc import Hashable

from dcmrank._base.errors import InputError, warn
from dcmrank._base.output import PathLike
from dcmrank._base.words import shown
from dcmrank._files.source import open_source
from dcmrank._files.text import decode
from dcmrank._graphs.labels import Labels
from dcmrank._graphs.lookup import has_node, typed_label

# A label may contain any of these characters, so None (do not split the line) comes first and wins
# a tie.
_DELIMITERS = (None, "\t", ",", ";", " ")
_LABEL_HEADING = re.compile(r"((label|node|seed|gene|protein|id|name|symbol|url)s?[ _-]?)+", re.I)
_WEIGHT_HEADING = re.compile(r"(weight|score|value)s?", re.I)

_Rows = dict[int, list[str]]
"""The fields of each line, by its number."""


def read_seeds(path: PathLike, labels: Labels) -> dict[Hashable, float]:
    """Weights by label, from a file with a seed on each line or with all on one line."""
    text = decode(open_source(path))

    def is_node(field: str) -> bool:
        return has_node(typed_label(field, labels), labels)

    lines = {
        number: line
        for number, raw in enumerate(re.split(r"\r\n?|\n", text.data.decode()), 1)
        if (line := raw.strip()) and (not line.startswith("#") or is_node(line.split()[0]))
    }
    splits = [{at: _fields(line, mark) for at, line in lines.items()} for mark in _DELIMITERS]
    if len(lines) == 1:
        (fields,) = max(splits, key=lambda rows: sum(map(is_node, *rows.values()))).values()
        if len(fields) != 2 or is_node(fields[1]) or _number(fields[1]) is None:
            return {typed_label(field, labels): 1.0 for field in fields if field}
    rows = max(splits, key=lambda rows: sum(is_node(fields[0]) for fields in rows.values()))
    headings: list[str] = []
    if len(rows) > 1 and not is_node((first := rows[min(rows)])[0]) and _is_header(first):
        headings = rows.pop(min(rows))
    return _weights(rows, _weight_column(rows, headings, text.name), labels, text.name)


def _fields(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        return [line]
    try:
        fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]
    return [field.strip() for field in fields]


def _is_header(fields: list[str]) -> bool:
    return bool(_LABEL_HEADING.fullmatch(fields[0])) or any(
        map(_WEIGHT_HEADING.fullmatch, fields[1:])
    )


def _weight_column(rows: _Rows, headings: list[str], name: str) -> int | None:
    """The column so named, or else the second of two if it holds numbers."""
    for position, heading in enumerate(headings[1:], 1):
        if _WEIGHT_HEADING.fullmatch(heading):
            return position
    width = max(map(len, rows.values()), default=1)
    seconds = (fields[1] for fields in rows.values() if len(fields) > 1)
    if width == 2 and any(_number(field) is not None for field in seconds):
        warn(f"the second column of {name} was read as the weights of the seeds")
        return 1
    if width > 1:
        warn(f"only the first column of {name} was read; to use another, name it weight")
    return None


def _weights(rows: _Rows, column: int | None, labels: Labels, name: str) -> dict[Hashable, float]:
    weights: dict[Hashable, float] = {}
    for number, fields in rows.items():
        weight = 1.0 if column is None else _number("".join(fields[column : column + 1]))
        place = f"{name}, line {number}: the seed {shown(fields[0])}"
        if weight is None:
            raise InputError(f"{place} has no finite number as its weight")
        if weights.setdefault(typed_label(fields[0], labels), weight) != weight:
            raise InputError(f"{place} is listed twice, with different weights")
    return weights


def _number(field: str) -> float | None:
    try:
        return float(field) if math.isfinite(float(field)) else None
    except ValueError:
        return None
