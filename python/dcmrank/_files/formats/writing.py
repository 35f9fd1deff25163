"""What the writers of formats with attributes share."""

import math
import re
from collections.abc import Callable, Collection, Iterator
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

import numpy as np

from dcmrank._base.errors import InputError
from dcmrank._base.words import shown
from dcmrank._graphs.graph import Graph
from dcmrank._graphs.values import Values, plain_values

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_XML_SPELLINGS = {'"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}


class Attribute(NamedTuple):
    """An attribute as a file holds it, with None where a node has no value."""

    name: str
    kind: str
    """One of boolean, long, double and string."""
    values: list[Any]


def label_texts(graph: Graph) -> list[str]:
    """The labels as a file spells them."""
    return list(map(str, graph.labels.tolist()))


def node_attributes(
    graph: Graph, reserved: Collection[str], spell: Callable[[str], str] = str
) -> list[Attribute]:
    """A name that the format needs for itself gets an underscore behind it."""
    taken, found = set(reserved), []
    for name, values in graph.attributes.items():
        name = spell(name)
        while name in taken:
            name += "_"
        taken.add(name)
        found.append(Attribute(name, *_typed(values)))
    return found


def values_of(attributes: list[Attribute], node: int) -> Iterator[tuple[int, Attribute, Any]]:
    """The number, the attribute and the value of each that a node has."""
    for number, attribute in enumerate(attributes):
        if attribute.values[node] is not None:
            yield number, attribute, attribute.values[node]


def xml_text(value: object) -> str:
    """A value as XML holds it, in an element or between double quotes."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and math.isinf(value):
        return "Infinity" if value > 0 else "-Infinity"  # as Java, and so Gephi, reads it
    if _NOT_XML.search(text := str(value)):
        raise InputError(f"XML cannot hold the text {shown(text)}; write GML or JSON")
    return escape(text, _XML_SPELLINGS)


def _typed(values: Values) -> tuple[str, list[Any]]:
    entries = plain_values(values)
    kinds = {type(entry) for entry in entries if entry is not None}
    if values.dtype.kind == "f":
        return "double", [None if entry is None else float(entry) for entry in entries]
    if kinds == {bool}:
        return "boolean", entries
    if values.dtype.kind in "iu" and np.all(values < 2**63 - 1):
        return "long", entries
    return "string", [None if entry is None else str(entry) for entry in entries]
