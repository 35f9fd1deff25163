"""Nodes and edges as records with named fields, as GraphML, GML, GEXF, JSON and DOT have them."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dcmrank._base.checks import Floats
from dcmrank._base.errors import InputError, LimitError, warn
from dcmrank._base.words import listed, option, shown
from dcmrank._files.assemble import Nodes, Reading, assemble, best_labels, number_labels
from dcmrank._files.content import Content
from dcmrank._files.delimited import cells
from dcmrank._files.delimited.cells import Blame, Cells, Mask
from dcmrank._files.filters import filter_whole, is_on_weight
from dcmrank._graphs.directions import Edges

Fields = dict[str, Callable[[], Cells]]
"""Columns that are made when they are asked for. A record that lacks the field has ""."""

# Each attribute takes an entry for every node, so a file in which each node has its own attribute
# names needs quadratic memory. That is limited here.
FREE_ATTRIBUTE_CELLS = 10**7


@dataclass
class Records:
    """The nodes or the edges of a file."""

    count: int
    fields: Fields
    blame: Blame
    textual: Collection[str] = ()
    """The fields that are declared to be text, even if it looks like numbers."""

    def key(self, wanted: str) -> str | None:
        """The field of exactly this name or, only if there is none, in another letter case."""
        alike = (name for name in self.fields if name.casefold() == wanted.casefold())
        return wanted if wanted in self.fields else next(alike, None)

    def get(self, wanted: str) -> Cells:
        """A column, which is all blank if no record has the field."""
        key = self.key(wanted)
        return scatter(self.count, [], np.zeros(0, int)) if key is None else self.fields[key]()

    def pop(self, wanted: str) -> Cells:
        """Like `get`, for a field that is structure and not an attribute."""
        column = self.get(wanted)
        self.fields.pop(self.key(wanted) or "", None)
        return column


def scatter(count: int, rows: Any, values: Cells, default: str = "") -> Cells:
    """A column with these values in these rows, of which the last wins."""
    places = np.full(count, len(values))
    places[rows] = np.arange(len(values))
    if (places == len(values)).any():
        values = cells.concatenated([values, cells.from_texts([default])])
    return values.take(places)


def either(first: Cells, second: Cells) -> Cells:
    """The first cell of each pair, unless it is blank."""
    blank = cells.equals(first, "")
    if blank.all() or not blank.any():
        return second if blank.any() else first
    both = cells.concatenated([first, second])
    return both.take(np.arange(len(first)) + len(first) * blank)


def from_dicts(
    records: Sequence[Mapping[str, Any]], blame: Blame, spell: Callable[[Any], str] = str
) -> Records:
    """From a dict for each record. `spell` gives the text of a value."""

    def column(name: str) -> Cells:
        return cells.from_texts(spell(one[name]) if name in one else "" for one in records)

    names = dict.fromkeys(name for record in records for name in record)
    return Records(len(records), {name: partial(column, name) for name in names}, blame)


def assemble_records(
    content: Content,
    nodes: Records,
    ids: Cells,
    edges: Records,
    ends: tuple[Cells, Cells],
    undirected: Mask | bool,
) -> Reading:
    """Nodes keep the order in which they were declared. The ends of edges are their ids."""
    options = content.options
    cells.require(~cells.equals(ids, ""), nodes.blame, lambda _: "the node has no id")
    complete = ~cells.equals(ends[0], "") & ~cells.equals(ends[1], "")
    cells.require(complete, edges.blame, lambda _: "the edge needs a source and a target")
    weight = _weight_field(content, edges)
    kept = _matching(content, edges, weight)

    def blame(index: int, problem: str) -> InputError:
        return edges.blame(int(kept[index]), problem)

    if options.where:
        ends = ends[0].take(kept), ends[1].take(kept)
        undirected = undirected if isinstance(undirected, bool) else undirected[kept]
    sources, targets = _resolve(ids, nodes.blame, ends, blame, options.threads)
    weights = None
    if weight is not None and options.weight is not False:
        weights = _weights(edges.get(weight).take(kept), blame)
    found = Edges(sources, targets, weights, undirected)
    return assemble(_named(content, nodes, ids), found, options)


def _weight_field(content: Content, edges: Records) -> str | None:
    wanted = content.options.weight
    if type(wanted) is int:
        raise InputError(
            f"{option('weight')} must name an attribute of the edges in {content.name}"
        )
    name = wanted if isinstance(wanted, str) else "weight"
    key = edges.key(name)
    if wanted and edges.count and key is None:
        raise _no_such_field(content, edges, name)
    if wanted is None and key is None and edges.key("value"):
        warn(
            f"{content.name}: the edges' attribute 'value' is not used; if it holds weights, pass "
            f"{option('weight', 'value')}"
        )
    return key


def _matching(content: Content, edges: Records, weight: str | None) -> NDArray[Any]:
    if not content.options.where or not edges.count:
        return np.arange(edges.count)
    columns = []
    for condition in content.options.where:
        key = edges.key(str(condition.column)) or (weight if is_on_weight(condition) else None)
        if key is None:
            raise _no_such_field(content, edges, condition.column)
        column = edges.get(key)
        columns.append(cells.fill(column, cells.equals(column, "") & (key == weight), "1"))
    return np.asarray(filter_whole(content.name, content.options.where, columns, edges.blame))


def _no_such_field(content: Content, edges: Records, name: object) -> InputError:
    return InputError(
        f"no edge of {content.name} has the attribute {shown(name)}; they have "
        f"{listed(sorted(edges.fields)) or 'none'}"
    )


def _resolve(
    ids: Cells, node_blame: Blame, ends: tuple[Cells, Cells], edge_blame: Blame, threads: int
) -> tuple[NDArray[Any], NDArray[Any]]:
    labels, sources, targets, declared = number_labels([ends[0]], [ends[1]], [ids], threads)
    order, places = np.arange(len(declared), dtype=np.int32), np.full(len(labels), -1, np.int32)
    places[declared[::-1]] = order[::-1]
    cells.require(
        places[declared] == order,
        node_blame,
        lambda node: f"the id {shown(cells.cell(ids, node))} is used twice",
    )
    sources, targets = places[sources], places[targets]

    def undeclared(edge: int) -> str:
        id_ = cells.cell(ends[int(sources[edge] >= 0)], edge)
        return f"no node with the id {shown(id_)} is declared"

    cells.require((sources >= 0) & (targets >= 0), edge_blame, undeclared)
    return sources, targets


def _weights(column: Cells, blame: Blame) -> Floats | None:
    blank = cells.equals(column, "")
    numbers = cells.Numbers("the weight", advice=f"; mend it, or pass {option('weight', False)}")
    numbers.add(cells.fill(column, blank, "1"), blame)
    return None if blank.all() else numbers.finish()


def _named(content: Content, nodes: Records, ids: Cells) -> Nodes:
    """A node's label or name stands for it, if all are unique."""
    if nodes.count * len(nodes.fields) > max(FREE_ATTRIBUTE_CELLS, len(content.text.data)):
        raise LimitError(
            f"{content.name}: {len(nodes.fields):,} attributes of {nodes.count:,} nodes are over "
            f"the limit of {FREE_ATTRIBUTE_CELLS:,} values for a file of this size"
        )
    has_label = nodes.key("label") is not None
    names = either(nodes.pop("label"), nodes.get("name"))
    found = best_labels(cells.as_text(names).to_pylist(), cells.as_text(ids).to_pylist())
    if not has_label and found.details:
        found = found._replace(attributes={})
    elif not has_label:
        nodes.pop("name")
    return found.having(
        {name: cells.typed(make(), name in nodes.textual) for name, make in nodes.fields.items()}
    )
