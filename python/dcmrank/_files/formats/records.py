"""Nodes and edges with attributes, as GML and GraphML both have them."""

import math
from array import array
from collections.abc import Mapping

import numpy as np

from dcmrank._base.errors import InputError, warn
from dcmrank._base.words import listed, shown
from dcmrank._files.assemble import Edges, Reading, assemble, best_labels
from dcmrank._files.delimited.cells import from_texts, is_number, typed
from dcmrank._files.edge_columns import require_match
from dcmrank._files.options import Options, option
from dcmrank._files.text import Text

MAX_NESTING = 200


class Records:
    """Collects a file's records. Attribute names are in lower case; an offset finds the line."""

    def __init__(self, text: Text, options: Options) -> None:
        options.refuse("GML or GraphML", "source", "target", "header", "delimiter")
        if type(options.weight) is int:
            raise InputError(
                f"{option('weight')} must name an attribute of the edges in {text.name}"
            )
        self._text, self._options = text, options
        self._weight = options.weight.casefold() if isinstance(options.weight, str) else "weight"
        self._where = {str(key).casefold(): value for key, value in options.where.items()}
        self._numbers: dict[str, int] = {}
        self._names: dict[str, str | None] = {}
        self._first_use: dict[str, int] = {}
        self._ends, self._weights, self._undirected = array("I"), array("d"), array("b")
        self._attributes: set[str] = set()
        self._n_edges = 0
        self._nodes: list[Mapping[str, str]] = []

    def add_node(self, id_: str | None, attributes: Mapping[str, str], offset: int) -> None:
        """Its label or name will stand for it, if all are unique."""
        if id_ is None or id_ in self._names:
            raise self._text.error(
                offset,
                "the node has no id" if id_ is None else f"the id {shown(id_)} is used twice",
            )
        self._nodes.append(attributes)
        self._names[id_] = attributes.get("label") or attributes.get("name")

    def add_edge(
        self,
        source: str | None,
        target: str | None,
        attributes: Mapping[str, str],
        undirected: bool | None,
        offset: int,
    ) -> None:
        """Its nodes may be declared later, and so may its direction if that is None."""
        if source is None or target is None:
            raise self._text.error(offset, "the edge needs a source and a target")
        self._n_edges += 1
        self._attributes.update(attributes)
        if any(attributes.get(key) != value for key, value in self._where.items()):
            return
        for end in (source, target):
            self._ends.append(self._numbers.setdefault(end, len(self._numbers)))
            self._first_use.setdefault(end, offset)
        self._undirected.append(-1 if undirected is None else undirected)
        if self._options.weight is not False:
            self._weights.append(self._as_weight(attributes.get(self._weight, "1").strip(), offset))

    def finish(self, undirected_by_default: bool = False) -> Reading:
        """Nodes keep the order in which they were declared."""
        name, wanted = self._text.name, self._options.weight
        places = {id_: place for place, id_ in enumerate(self._names)}
        for id_, offset in self._first_use.items():
            if id_ not in places:
                raise self._text.error(offset, f"no node with the id {shown(id_)} is declared")
        require_match(name, self._options, self._n_edges, len(self._undirected))
        weighted = wanted is not False and self._weight in self._attributes
        if wanted and self._n_edges and not weighted:
            raise InputError(
                f"no edge of {name} has the attribute {shown(self._weight)}; they have "
                f"{listed(sorted(self._attributes)) or 'none'}"
            )
        if wanted is None and not weighted and "value" in self._attributes:
            warn(
                f"{name}: the edges' attribute 'value' is not used; if it holds weights, pass "
                f"{option('weight', 'value')}"
            )
        ends = np.array([places[id_] for id_ in self._numbers], np.uint32)[
            np.array(self._ends, np.intp)
        ]
        weights = np.array(self._weights) if weighted else None
        stated = np.array(self._undirected)
        edges = Edges(
            ends[::2], ends[1::2], weights, np.where(stated < 0, undirected_by_default, stated > 0)
        )
        nodes = best_labels(list(self._names.values()), list(self._names))
        attributes = {
            key: typed(from_texts(node.get(key, "") for node in self._nodes))
            for key in dict.fromkeys(key for node in self._nodes for key in node)
            if key not in ("id", "label")
        }
        nodes = nodes._replace(attributes={**nodes.attributes, **attributes})
        return assemble(nodes, edges, self._options)

    def _as_weight(self, value: str, offset: int) -> float:
        if (
            is_number(value)
            and not set(value) & set(",dD")
            and math.isfinite(weight := float(value))
        ):
            return weight
        raise self._text.error(
            offset,
            f"the weight {shown(value)} is not a finite number; mend it, or pass "
            f"{option('weight', False)}",
        )
