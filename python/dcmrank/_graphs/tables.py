"""Graphs from rows of edges: pandas, Polars and Arrow tables, and lists of tuples."""

import numbers
from collections.abc import Callable, Hashable, Iterable
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from dcmrank._base.errors import InputError
from dcmrank._base.words import listed, shown
from dcmrank._graphs.columns import find_endpoints, find_weight
from dcmrank._graphs.containers import is_instance
from dcmrank._graphs.graph import Graph


class Table(NamedTuple):
    """The names of a table's columns, and a way to get the one at a position."""

    names: list[Hashable]
    column: Callable[[int], Any]


def table_columns(obj: Any) -> Table | None:
    """The columns of `obj`, or None if it is not a table."""
    if is_instance(obj, "pandas", "DataFrame"):
        # A short edge table without a header has rows and columns 0, 1, 2 by chance.
        if obj.index.equals(obj.columns) and (len(obj) > 3 or obj.columns.dtype.kind == "O"):
            raise InputError(
                "this table has the same names for rows and columns, like an adjacency matrix; "
                "pass scipy.sparse.csr_array(table) if it is one, or else only its edge columns"
            )
        return Table(list(obj.columns), lambda position: obj.iloc[:, position])
    if is_instance(obj, "polars", "DataFrame"):
        return Table(obj.columns, obj.to_series)
    if is_instance(obj, "pyarrow", "Table", "RecordBatch"):
        return Table(obj.schema.names, obj.column)
    if isinstance(obj, np.ndarray) and obj.dtype.names:
        names = obj.dtype.names
        return Table(list(names), lambda position: obj[names[position]])
    return None


def from_table(
    table: Table, weight: Hashable, source: str | int | None, target: str | int | None
) -> Graph:
    """A graph with an edge for each row."""
    names = table.names
    if isinstance(weight, bool):
        weights = find_weight(names) if weight else None
    else:
        weights = _position(names, weight, "weight")
    sources, targets = _endpoints(names, source, target, weights)
    return Graph.from_edges(
        table.column(sources),
        table.column(targets),
        None if weights is None else table.column(weights),
    )


def from_tuples(edges: Iterable[Any], weighted: bool) -> Graph:
    """A graph from (source, target) and (source, target, weight); a weight left out is 1."""
    rows = list(edges)
    kinds = set(map(type, rows))
    are_rows = all(issubclass(kind, tuple | list) for kind in kinds)
    if not are_rows or not (widths := set(map(len, rows))) <= {2, 3}:
        edge = next(
            position
            for position, row in enumerate(rows)
            if not isinstance(row, tuple | list) or len(row) not in (2, 3)
        )
        raise InputError(
            f"edge {edge} is {shown(rows[edge])}, not (source, target) or (source, target, "
            "weight); for separate arrays of ends, use Graph.from_edges(sources, targets)"
        )
    if (
        kinds == {list}
        and widths == {len(rows)}
        and all(isinstance(entry, numbers.Real) for row in rows for entry in row)
    ):
        raise InputError(
            "a square list of lists could be an adjacency matrix or a list of edges; pass "
            "scipy.sparse.csr_array(rows) for the first, or a list of tuples"
        )
    weights = [_weight_of(row) for row in rows] if weighted and 3 in widths else None
    return Graph.from_edges(map(itemgetter(0), rows), map(itemgetter(1), rows), weights)


def _weight_of(row: Any) -> Any:
    if len(row) == 2:
        return 1
    return row[2].get("weight", 1) if type(row[2]) is dict else row[2]


def _endpoints(
    names: list[Hashable], source: str | int | None, target: str | int | None, weights: int | None
) -> tuple[int, int]:
    others = [position for position in range(len(names)) if position != weights]
    usual = find_endpoints(names) or others[:2]
    if len(usual) < 2:
        raise InputError(f"an edge table needs a source and a target column, not {shown(names)}")
    sources = usual[0] if source is None else _position(names, source, "source")
    targets = usual[1] if target is None else _position(names, target, "target")
    if sources == targets:
        raise InputError(
            f"column {shown(names[sources])} would be both the source and the target; "
            "choose two columns with source= and target="
        )
    return sources, targets


def _position(names: list[Hashable], choice: object, option: str) -> int:
    """A name wins over a position, since pandas may name its columns 0, 1, 2."""
    if isinstance(choice, Hashable) and not isinstance(choice, bool):
        matches = [position for position, name in enumerate(names) if name == choice]
        if len(matches) > 1:
            raise InputError(f"{option}={shown(choice)} names {len(matches)} columns; rename them")
        if matches:
            return matches[0]
        if isinstance(choice, numbers.Integral) and 1 <= int(choice) <= len(names):
            return int(choice) - 1
    raise InputError(
        f"{option}={shown(choice)} is neither the name of a column nor a position from 1; "
        f"the columns are {listed(names, 30)}"
    )
