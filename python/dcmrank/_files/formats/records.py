"""Nodes and edges as records with named fields, as GraphML, GML, GEXF, JSON and DOT have them."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from dcmrank import _core
from dcmrank._base.checks import Array, Mask
from dcmrank._base.errors import SKIP_MISSING, InputError, LimitError, listed, option, shown
from dcmrank._columns.choice import say_undirected
from dcmrank._files.content import Content, Nodes, Reading, require_attribute_room
from dcmrank._files.delimited import cells
from dcmrank._files.delimited.cells import Blame, Cells
from dcmrank._files.filters import filter_whole, is_on_weight
from dcmrank._files.source import Text
from dcmrank._graphs.building import Edges
from dcmrank._graphs.tables import check_unused

Fields = dict[str, Callable[[], Cells]]
"""Columns that are made when they are asked for. A record that lacks the field has ""."""

# A look at more of the fields of edges would cost more than reading the graph.
_FIELDS_TO_SAMPLE, _ROWS_TO_SAMPLE = 20, 1000
TEXT = _core.text.TEXT_FIELD
XML_PROLOGUE = rb"(?:\s++|<\?[^>]*+>|<!--(?:[^-]++|-(?!->))*+-->|<!DOCTYPE[^>\[]*+>)*+"
"""What may precede the root element."""

_BYTES_PER_CHARACTER = 6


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

    # Very many records may share one dict.
    names = dict.fromkeys(name for one in {id(x): x for x in records}.values() for name in one)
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
    cells.require(~cells.equals(ids, ""), nodes.blame, "the node has no id")
    complete = ~cells.equals(ends[0], "") & ~cells.equals(ends[1], "")
    if not options.skip_missing:
        problem = f"the edge needs a source and a target; leave it out with {SKIP_MISSING}"
        cells.require(complete, edges.blame, problem)
    weight = _weight_field(content, edges)
    kept = _matching(content, edges, weight)
    kept = kept[complete[kept]]

    blame = cells.among(kept, edges.blame)

    if len(kept) < edges.count:
        ends = ends[0].take(kept), ends[1].take(kept)
        undirected = undirected if isinstance(undirected, bool) else undirected[kept]
    sources, targets = _resolve(content, ids, nodes.blame, ends, blame)
    weights = cells.Weights("the weight", advice=f"; mend it, or pass {option('weight', False)}")
    if weight is not None and options.weight is not False:
        column = edges.get(weight).take(kept)
        weights.add_some(column, cells.equals(column, ""), blame)
    used = {weight, *(edges.key(str(condition.column)) for condition in options.where)}
    others = [name for name in edges.fields if name not in used][:_FIELDS_TO_SAMPLE]
    some = kept[:: len(kept) // _ROWS_TO_SAMPLE + 1]
    unused = [(name, cells.as_text(edges.get(name).take(some)).to_pylist()) for name in others]
    found = Edges(sources, targets, weights.if_any(), undirected)
    for name, fields in unused:
        if say_undirected(fields) and not np.all(undirected):
            marked = cells.matches(edges.get(name).take(kept), r"(?i)^\s*undirected\s*$")
            found = found._replace(undirected=marked | undirected, mirrored=True)
    reading = content.assemble(_named(content, nodes, ids), found)
    check_unused(content.name, reading.graph, list(unused), options.weight)
    return reading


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
    return key


def _matching(content: Content, edges: Records, weight: str | None) -> Array:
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
    content: Content, ids: Cells, node_blame: Blame, ends: tuple[Cells, Cells], edge_blame: Blame
) -> tuple[Array, Array]:
    labels, sources, targets, declared = content.number_labels([ends[0]], [ends[1]], [ids])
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


def _named(content: Content, nodes: Records, ids: Cells) -> Nodes:
    """A node's label or name stands for it, if all are unique."""
    require_attribute_room(content.name, nodes.count, len(nodes.fields), len(content.text.data))
    has_label = nodes.key("label") is not None
    names = either(nodes.pop("label"), nodes.get("name"))
    found = Nodes.named(cells.as_text(names).to_pylist(), cells.as_text(ids).to_pylist())
    if not has_label and found.details:
        found = found._replace(attributes={})
    elif not has_label:
        nodes.pop("name")
    return found.having(
        {name: cells.typed(make(), name in nodes.textual) for name, make in nodes.fields.items()}
    )


@dataclass
class Elements:
    """Elements of one name, by their numbers in the document. They ascend."""

    text: Text
    document: _core.text.Document
    tag: str
    numbers: Array

    def __len__(self) -> int:
        return len(self.numbers)

    def everywhere(self, tag: str) -> "Elements":
        """All elements of the document with this name."""
        number = self.document.tags.get(tag, len(self.document.tags))
        numbers = np.flatnonzero(self.document.tag_numbers == number)
        return Elements(self.text, self.document, tag, numbers)

    def where(self, mask: Mask) -> "Elements":
        """Some of these."""
        return Elements(self.text, self.document, self.tag, self.numbers[mask])

    def children(self, tag: str, any_case: bool = False) -> "Elements":
        """Those of this name just inside these. With `any_case`, "Node" will do for "node"."""
        found = self.everywhere(tag)
        found = found.where(self.rows(found.parents) >= 0)
        if any_case and not len(found):
            others = (name for name in self.document.tags if name.casefold() == tag)
            return next(filter(len, map(self.children, others)), found)
        return found

    @property
    def parents(self) -> Array:
        """The number of the element around each."""
        return self.document.parents.take(self.numbers)

    def rows(self, numbers: Array) -> Array:
        """The place of each element among these, or -1."""
        return self._rows.take(numbers)

    def get(self, name: str, default: str = "") -> Cells:
        """The value of a field in each element."""
        field = self.document.fields.get(self.tag, {}).get(name)
        if field is None:
            return scatter(len(self), [], np.zeros(0, int), default)
        rows, values = self.rows(field.owners), cells.from_core(field.values)
        if len(rows) == len(self) and np.array_equal(field.owners, self.numbers):
            return values
        owned = np.flatnonzero(rows >= 0)
        return scatter(len(self), rows[owned], values.take(owned), default)

    def texts(self, name: str) -> list[str]:
        """`get` as Python strings."""
        return list(cells.as_text(self.get(name)).to_pylist())

    def records(self, convert: Callable[[Cells], Cells] = lambda column: column) -> Records:
        """Their own fields."""

        def column(name: str) -> Cells:
            return convert(self.get(name))

        present = self.document.fields.get(self.tag, {}).items()
        names = [name for name, field in present if (self.rows(field.owners) >= 0).any()]
        fields: Fields = {name: partial(column, name) for name in names if name != TEXT}
        return Records(len(self), fields, self.error)

    def keyed_fields(
        self,
        rows: Array,
        keys: Cells,
        values: Cells,
        names: Mapping[str, str],
        defaults: Mapping[str, str],
    ) -> Fields:
        """Fields from (row, key, value) triples. `names` has the name of each declared key."""
        encoded = cells.as_text(keys).dictionary_encode()
        codes, given = np.asarray(encoded.indices), ~cells.equals(values, "")
        distinct = encoded.dictionary.to_pylist()
        groups: dict[str, list[int]] = {name: [] for name in defaults}
        for code in np.flatnonzero(np.bincount(codes[given])).tolist():
            groups.setdefault(names.get(distinct[code], distinct[code]), []).append(code)

        def column(name: str) -> Cells:
            owned = np.flatnonzero(np.isin(codes, groups[name]) & given)
            return scatter(len(self), rows[owned], values.take(owned), defaults.get(name, ""))

        return {name: partial(column, name) for name in groups}

    def error(self, row: int, problem: str) -> InputError:
        """An error about one of them."""
        return self.text.error(int(self.document.offsets[self.numbers[row]]), problem)

    def require_one(self, what: str) -> "Elements":
        """These, if they are the one graph of a file of the kind `what`."""
        if not len(self):
            raise InputError(f"{self.text.name} is not {what}: it has no {self.tag}")
        if len(self) > 1:
            raise self.error(1, "a second graph begins here; save each in a file of its own")
        return self

    @cached_property
    def _rows(self) -> Array:
        rows = np.full(len(self.document.parents), -1, np.int32)
        rows[self.numbers] = np.arange(len(self), dtype=np.int32)
        return rows


def parse(text: Text, parser: Callable[[Array], _core.text.Document]) -> Elements:
    """The element that stands for the whole text."""
    text.require_room(_BYTES_PER_CHARACTER)
    document = parser(np.frombuffer(text.data, np.uint8))
    if document.problem:
        kind = LimitError if document.over_limit else InputError
        raise kind(f"{text.place(document.problem_offset)}: {document.problem}")
    return Elements(text, document, "", np.zeros(1, np.intp))


def xml_root(text: Text, tag: str) -> Elements:
    """The outermost element, which must have this name."""
    whole = parse(text, _core.text.parse_xml)
    document = whole.document
    if len(document.parents) < 2:
        raise InputError(f"{text.name} is empty: it has no element")
    if document.tag_numbers[1] != document.tags.get(tag):
        found = next(name for name, one in document.tags.items() if one == document.tag_numbers[1])
        raise text.error(
            int(document.offsets[1]),
            f"this is XML of the kind {shown(found)}, not {tag}; export the network as GraphML "
            "or GEXF",
        )
    return whole.children(tag)
