"""A table with a row for each node, joined to a graph as its attributes."""

import re
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from dcmrank._base.checks import Integers
from dcmrank._base.errors import InputError, warn
from dcmrank._base.output import PathLike
from dcmrank._base.words import counted, listed, shown
from dcmrank._files.assemble import Reading, best_labels
from dcmrank._files.delimited import cells
from dcmrank._files.delimited.layout import find_layout
from dcmrank._files.delimited.sample import take_sample
from dcmrank._files.formats import parquet
from dcmrank._files.options import Options
from dcmrank._files.source import Source, open_source, split_name
from dcmrank._files.text import decode
from dcmrank._graphs.column_names import folded, id_space, is_row_number, plain_name
from dcmrank._graphs.graph import Graph, graph_from_indices, labels_of
from dcmrank._graphs.spellings import is_number
from dcmrank._graphs.values import Values, no_match_error, plain_values, spread

_KEY = re.compile(r"(node|vertex|page)?(label|id|name|url|key|index|address)?")
_PAJEK_DATA = re.compile(
    rb"(?:\s++|%[^\r\n]*+|\*(?:partition|vector)[^\r\n]*+)*+\*vertices.*", re.I
)


class NodeTable(NamedTuple):
    """The columns of a node table. Without a header they are named "1", "2" and so on."""

    file: str
    names: list[str]
    columns: list[cells.Cells]

    def keys(self, position: int) -> list[str]:
        """A column as text."""
        texts: list[str] = cells.as_text(self.columns[position]).to_pylist()
        return texts

    def attributes(self, key: int) -> dict[str, Values]:
        """All the columns but the one that names the nodes."""
        found: dict[str, Values] = {}
        for position, (name, column) in enumerate(zip(self.names, self.columns, strict=True)):
            name = plain_name(name)
            if position != key and name:
                found[f"{name} {position + 1}" if name in found else name] = cells.typed(column)
        return found


class NodeFinder:
    """Finds nodes by the text of their labels, or of the ids that those replaced."""

    def __init__(self, graph: Graph) -> None:
        spellings = [graph.labels.tolist()]
        if "id" in graph.attributes:
            spellings.append(plain_values(graph.attributes["id"]))
        self._tables = [
            {str(value): node for node, value in enumerate(values)} for values in spellings
        ]
        for table in self._tables:
            for text in [text for text in table if not text.isascii()]:
                table.setdefault(normalize("NFC", text), table[text])

    def knows(self, text: str) -> bool:
        """Whether this names a node."""
        return bool(self.find([text])[0] >= 0)

    def find(self, texts: list[str], space: str = "") -> Integers:
        """The node of each text, or -1, all by label or all by id: whichever finds more."""
        found = [
            np.fromiter((_look_up(table, prefix + text) for text in texts), np.int64)
            for table in self._tables
            for prefix in ([f"{space}:", ""] if space else [""])
        ]
        return max(found, key=lambda nodes: int(np.sum(nodes >= 0)))


def _read_table(source: Source, finder: NodeFinder, graph: Graph) -> NodeTable:
    """From Parquet, text, or Pajek's .clu and .vec files, which follow the order of the nodes."""
    if parquet.is_parquet(source):
        return NodeTable(source.name, *parquet.read_as_text(source))
    text = decode(source)
    if start := _PAJEK_DATA.match(text.data):
        values = text.data[start.end() :].decode().split()
        if len(values) != graph.n_nodes:
            raise InputError(
                f"{text.name} has {counted(len(values), 'value')} for {graph.n_nodes:,} nodes"
            )
        columns = [cells.from_texts(map(str, graph.labels.tolist())), cells.from_texts(values)]
        return NodeTable(text.name, ["label", split_name(source.name)[0]], columns)

    def is_header(fields: list[str]) -> bool:
        return any(map(_is_key, fields)) and not any(map(finder.knows, fields[:2]))

    sample = take_sample(text, "\t" if source.is_sheet else None, is_header)
    rows = sample.plain_rows()
    first = rows[0].fields if rows else []
    is_row = not first or is_number(first[0]) or any(map(finder.knows, first))
    layout = find_layout(sample, Options(header=None if is_row else True), is_header)
    blocks = [block.columns for block in layout.blocks(range(layout.width), 1)]
    return NodeTable(
        text.name,
        layout.names or [str(position + 1) for position in range(layout.width)],
        [cells.concatenated([block[at] for block in blocks]) for at in range(layout.width)],
    )


def with_node_table(graph: Graph, path: PathLike) -> Graph:
    """The graph with the table's columns as attributes. Its nodes stay as they are."""
    finder = NodeFinder(graph)
    table = _read_table(open_source(path, of_nodes=True), finder, graph)
    key, nodes = _match(graph, table, finder)
    if len(table.names) < 2:
        raise InputError(f"{table.file} has only one column, so it says nothing of the nodes")
    if (unknown := np.flatnonzero(nodes < 0)).size:
        keys = table.keys(key)
        warn(
            f"{table.file}: left out {counted(len(unknown), 'row')} for nodes that are not in the "
            f"network, having no edge ({listed((keys[row] for row in unknown), 3)})"
        )
    found = table.attributes(key)
    return graph.with_attributes(
        **{name: spread(values, nodes, graph.n_nodes) for name, values in found.items()}
    )


def with_bundled_nodes(graph: Graph, source: Source) -> Reading:
    """The graph on all the nodes of a table that came with it, under that table's labels."""
    finder = NodeFinder(graph)
    table = _read_table(source, finder, graph)
    key, nodes = _match(graph, table, finder)
    ids, keys = list(map(str, graph.labels.tolist())), table.keys(key)
    space, taken = id_space(table.names[key]), set(ids)
    if space and any(id_.startswith(f"{space}:") for id_ in ids):
        keys = [f"{space}:{one}" for one in keys]
    for row in np.flatnonzero(nodes < 0).tolist():
        if keys[row] and keys[row] not in taken:
            nodes[row] = len(ids)
            ids.append(keys[row])
            taken.add(keys[row])
    attributes = {name: spread(one, nodes, len(ids)) for name, one in table.attributes(key).items()}
    names = [""] * len(ids)
    headings = list(map(folded, table.names))
    # Neo4j's :LABEL is the kind of a node, not its name.
    if "label" in headings and not table.names[headings.index("label")].startswith(":"):
        for node, name in zip(nodes.tolist(), table.keys(headings.index("label")), strict=True):
            if node >= 0:
                names[node] = name
        attributes.pop(plain_name(table.names[headings.index("label")]), None)
    labels, more, details = best_labels(names, ids)
    graph = graph_from_indices(
        labels,
        *graph.edges(),
        graph.weights,
        directed=graph.directed,
        attributes={**more, **attributes},
    )
    return Reading(graph, ("nodes from its node table", *details))


def _match(graph: Graph, table: NodeTable, finder: NodeFinder) -> tuple[int, Integers]:
    """The column that names the nodes, and the node of each row.

    Other columns of integers match labels by chance, so those named like labels are tried first.
    """
    names, everything = table.names, range(len(table.names))
    first = int(len(names) > 1 and is_row_number(names[0]) and _counts_rows(table))
    likely = [at for at in everything if _is_key(names[at])] + [first]
    likely += [at for at in everything if folded(names[at]).endswith("id")]
    others = [at for at in everything if not at or not isinstance(table.columns[at], np.ndarray)]
    repeated = None
    if (
        first
        and not _is_key(names[0])
        and not any(map(_is_key, names))
        and not folded(names[1]).endswith("id")
    ):
        likely.append(0)  # pandas' index may be the ids themselves
    for candidates in (likely, others):
        found = {at: finder.find(table.keys(at), id_space(names[at])) for at in candidates}
        counts = {at: np.bincount(nodes[nodes >= 0], minlength=1) for at, nodes in found.items()}
        best = max(counts, key=lambda at: np.count_nonzero(counts[at]))
        if counts[best].max() == 1 or not graph.n_nodes:
            return best, found[best]
        if counts[best].any() and repeated is None:
            repeated = labels_of(graph).at(int(counts[best].argmax()))
            if candidates is likely and (best == first or _is_key(names[best])):
                break
    if repeated is not None:
        raise InputError(f"{table.file} lists the node {shown(repeated)} twice; keep one row")
    raise no_match_error(
        f"{table.file}, column {shown(names[likely[0]])},", table.keys(likely[0]), labels_of(graph)
    )


def _counts_rows(table: NodeTable) -> bool:
    column = table.columns[0]
    return isinstance(column, np.ndarray) and bool((np.diff(column) == 1).all())


def _is_key(name: str) -> bool:
    return bool(folded(name) and _KEY.fullmatch(folded(name)))


def _look_up(table: dict[str, int], text: str) -> int:
    """Also an id that pandas wrote as 7.0, and a label under the apostrophe of our CSV files."""
    if text in table:
        return table[text]
    spellings = normalize("NFC", text), text.removesuffix(".0"), text.removeprefix("'")
    return next((table[spelling] for spelling in spellings if spelling in table), -1)
