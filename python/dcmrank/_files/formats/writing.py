"""What the writers share: rows of edges, attributes of nodes, and escaped text."""

import html.entities
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from string import Formatter
from typing import IO, Any, NamedTuple

import numpy as np

from dcmrank._base.errors import InputError, shown
from dcmrank._base.lazy import arrow_csv, pa, pc
from dcmrank._graphs.building import Edges
from dcmrank._graphs.graph import Graph, csr_of, labels_of, listed_edges
from dcmrank._graphs.values import Values, plain_values

_EDGES_PER_BATCH = 1 << 18
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_XML_SPELLINGS = str.maketrans({'"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"})
MIRRORED = "# Each undirected edge is listed in both directions."
"""The comment by which a list keeps its direction, and still suits a reader of directed edges."""

_ENTITY = re.compile(r"&(?:#([0-9]{1,7})|#[xX]([0-9a-fA-F]{1,6})|[A-Za-z][A-Za-z0-9]{1,30});")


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


def write_edges(
    graph: Graph,
    stream: IO[bytes],
    names: Iterable[str],
    line: str,
    weighs: str,
    separator: str = "",
) -> None:
    """Writes `line` for each edge, with its {number}, and the `names` of its {source} and {target}.

    {weighs} stands for `weighs`, which holds the {weight}, or for nothing without weights.
    """

    sources, targets, weights, *_ = listed_edges(graph)
    template = separator + line.replace("{weighs}", "" if weights is None else weighs)
    text = pa.large_string()
    spelled = pa.array(names, text)
    for start in range(0, len(sources), _EDGES_PER_BATCH):
        batch = np.arange(start, min(start + _EDGES_PER_BATCH, len(sources)))
        fields = {"source": spelled.take(sources[batch]), "target": spelled.take(targets[batch])}
        fields["number"] = pa.array(batch).cast(text)
        if weights is not None:
            # Without a point, GML and JSON would take a weight for an integer.
            digits = pa.array(weights[batch]).cast(text)
            fields["weight"] = pc.replace_substring_regex(digits, r"^(-?\d+)(e|$)", r"\1.0\2")
        parts = []
        for literal, field, *_ in Formatter().parse(template):
            parts += [pa.scalar(literal, text), *([fields[field]] if field else [])]
        lines = pc.binary_join_element_wise(*parts, pa.scalar("", text))
        size = pc.sum(pc.binary_length(lines)).as_py()
        stream.write(lines.buffers()[2][0 if start else len(separator) : size])


def xml_text(value: object) -> str:
    """A value as XML holds it, in an element or between double quotes."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and np.isinf(value):
        return "Infinity" if value > 0 else "-Infinity"  # as Java, and so Gephi, reads it
    if _NOT_XML.search(text := str(value)):
        raise InputError(f"XML cannot hold the text {shown(text)}; write GML or JSON")
    return html.escape(text, quote=False).translate(_XML_SPELLINGS)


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


def write_numbered(edges: Edges, stream: IO[bytes]) -> None:
    """A line for each edge, with its nodes counted from 1, as Matrix Market and Pajek have it."""

    weights = {} if edges.weights is None else {"weight": edges.weights}
    rows = pa.table({"source": edges.sources + 1, "target": edges.targets + 1, **weights})
    arrow_csv.write_csv(rows, stream, arrow_csv.WriteOptions(include_header=False, delimiter=" "))


def edge_batches(graph: Graph) -> Iterator[Any]:
    """The edges as Arrow tables of labels and weights."""

    labels, csr = labels_of(graph).to_arrow(), csr_of(graph)
    for begin in range(0, max(graph.n_edges, 1), _EDGES_PER_BATCH):
        edges = slice(begin, min(begin + _EDGES_PER_BATCH, graph.n_edges))
        targets = np.searchsorted(csr.offsets, np.arange(edges.start, edges.stop), side="right") - 1
        weights = {} if graph.weights is None else {"weight": graph.weights[edges]}
        yield pa.table(
            {"source": labels.take(csr.sources[edges]), "target": labels.take(targets), **weights}
        )


def escape(text: str) -> str:
    """Printable ASCII without quotes."""
    return re.sub(r'[^ -~]|["&]', lambda match: f"&#{ord(match[0])};", text)


def escape_sparingly(text: str) -> str:
    """Only what a quoted name cannot hold, since other programs read Pajek's entities as text."""
    needed = r'["\x00-\x1f\x7f-\x9f\u2028\u2029]|&(?=#?\w+;)|\\(?=\\|$)|^\s|\s$'
    return re.sub(needed, lambda match: f"&#{ord(match[0])};", text)


def unescape(text: str) -> str:
    """Only whole entities: the '&copy=1' of a URL stays."""
    return _ENTITY.sub(_character, text) if "&" in text else text


def _character(match: re.Match[str]) -> str:
    if not match[1] and not match[2]:
        return html.entities.html5.get(match[0][1:], match[0])
    code = int(match[1]) if match[1] else int(match[2], 16)
    return chr(code) if code < 0x110000 and not 0xD800 <= code < 0xE000 else match[0]
