"""Small tables with a row for each node: degrees, and values such as a personalization."""

import re
from typing import Any

import numpy as np

from dcmrank._base.checks import Floats
from dcmrank._base.errors import InputError
from dcmrank._base.output import PathLike
from dcmrank._base.words import listed, shown
from dcmrank._files.assemble import best_labels
from dcmrank._files.delimited import cells
from dcmrank._files.delimited.layout import Layout, find_layout
from dcmrank._files.delimited.sample import take_sample
from dcmrank._files.options import Options
from dcmrank._files.source import open_source
from dcmrank._files.text import decode
from dcmrank._graphs.labels import Labels
from dcmrank._graphs.lookup import has_node, typed_label
from dcmrank._models.sequence import DegreeSequence, relabel

_LABEL = re.compile(r"(node|vertex|page)?(label|id|name|url)?")
_VALUE = re.compile(r"(value|weight|score|personali[sz]ation|probability|damping|share)s?\d*")
_DEGREES = {
    "in": re.compile(r"k?in(deg(ree)?s?)?|deg(ree)?in|n"),
    "out": re.compile(r"k?out(deg(ree)?s?)?|deg(ree)?out|d"),
}


def read_degrees(path: PathLike, **attributes: Any) -> DegreeSequence:
    """In-degrees and out-degrees, from two columns or from those so named, with any labels."""

    def is_header(fields: list[str]) -> bool:
        return all(_find(fields, pattern) is not None for pattern in _DEGREES.values())

    layout = find_layout(
        take_sample(decode(open_source(path)), None, is_header), Options(), is_header
    )
    names = layout.names or []
    if not is_header(names) and (names or layout.width != 2):
        found = f"the columns {listed(names)}" if names else f"{layout.width} without names"
        raise InputError(
            f"{layout.text.name} must have two columns, or a header with in_degree and out_degree, "
            f"but it has {found}"
        )
    positions = [_find(names, pattern) or 0 for pattern in _DEGREES.values()] if names else [0, 1]
    label = _find(names, _LABEL)
    parts: tuple[list[Any], ...] = [], []
    texts: list[str] = []
    for block in layout.blocks([*positions, label or 0], 1):
        for part, position, side in zip(parts, positions, _DEGREES, strict=True):
            part.append(
                cells.whole_numbers(block.columns[position], f"the {side}-degree", block.error)
            )
            cells.require(part[-1] >= 0, block.error, lambda _: "a degree cannot be negative")
        if label is not None:
            texts += cells.as_text(block.columns[label]).to_pylist()
    sequence = DegreeSequence(*(cells.joined(part, np.int64) for part in parts), **attributes)
    if texts:
        relabel(sequence, best_labels(texts, [str(row) for row in range(len(texts))]).labels)
    return sequence


def read_node_values(path: PathLike, labels: Labels, *, complete: bool = False) -> Floats:
    """A row of values for each column of values. Labels alone get 1, and other nodes 0."""
    layout = _value_layout(path, labels)
    names = layout.names or []
    label = _find(names, _LABEL) or 0
    others = [position for position in range(layout.width) if position != label]
    columns = [at for at in others if _find(names[at : at + 1], _VALUE) is not None] or others
    values = np.zeros((max(len(columns), 1), len(labels)))
    numbers = [cells.Numbers("the value", layout.dialect.delimiter) for _ in columns]
    nodes: dict[int, None] = {}
    for block in layout.blocks([label, *columns], 1):
        for row, name in enumerate(cells.as_text(block.columns[label]).to_pylist()):
            if (node := _node(name, labels)) is None or node in nodes:
                problem = "is listed twice" if node is not None else "is not the label of a node"
                raise block.error(row, f"{shown(name)} {problem}")
            nodes[node] = None
        for position, column in zip(columns, numbers, strict=True):
            column.add(block.columns[position], block.error)
    if complete and len(nodes) < len(labels):
        missing = next(node for node in range(len(labels)) if node not in nodes)
        raise InputError(
            f"{layout.text.name} has no value for the node {shown(labels.at(missing))}"
        )
    values[:, list(nodes)] = [column.finish() for column in numbers] or 1
    return values


def read_restart(path: PathLike | None, labels: Labels) -> Floats | None:
    """The one personalization in a file of labels and values, if a file is named."""
    if path is None:
        return None
    restart, *others = read_node_values(path, labels)
    if others:
        raise InputError(f"{path} has several columns of values, and this command takes one")
    return np.asarray(restart)


def _value_layout(path: PathLike, labels: Labels) -> Layout:
    def is_header(fields: list[str]) -> bool:
        named = _find(fields, _LABEL) is not None or _find(fields[1:], _VALUE) is not None
        return named and _node(fields[0], labels) is None

    text = decode(open_source(path))
    sample = take_sample(text, None, is_header)
    rows = sample.plain_rows()[-3:]
    # Labels alone may well hold blanks or commas.
    if any(
        len(row.fields) > 1 and _node(text.line(row.offset).strip(), labels) is not None
        for row in rows
    ):
        sample = take_sample(text, "\t", is_header)
    starts_with_node = bool(sample.rows) and _node(sample.rows[0].fields[0], labels) is not None
    return find_layout(sample, Options(header=False if starts_with_node else None), is_header)


def _node(name: str, labels: Labels) -> int | None:
    label = typed_label(name, labels)
    return labels.index(label) if has_node(label, labels) else None


def _find(names: list[str], pattern: re.Pattern[str]) -> int | None:
    plain = (re.sub(r"[\W_]", "", name.casefold()) for name in names)
    return next((i for i, name in enumerate(plain) if name and pattern.fullmatch(name)), None)
