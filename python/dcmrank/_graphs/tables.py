"""Graphs from typed tables (pandas, Polars, Arrow and Parquet), and from lists of tuples."""

import numbers
from collections.abc import Callable, Hashable, Iterable, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dcmrank._base.errors import InputError, warn
from dcmrank._base.words import shown
from dcmrank._graphs.building import require_room
from dcmrank._graphs.column_names import find_endpoints, find_weight
from dcmrank._graphs.columns import EdgeColumns, Header, choose_columns
from dcmrank._graphs.containers import is_instance
from dcmrank._graphs.directions import Edges, build_graph
from dcmrank._graphs.edge_types import EdgeTypes, as_arrow_text
from dcmrank._graphs.edges import as_weights
from dcmrank._graphs.graph import Graph
from dcmrank._graphs.labels import Labels, encode_labels, label_array
from dcmrank._graphs.relations import MANY_ROWS, has_relation_column
from dcmrank._graphs.spellings import merge_spellings, warn_of_lookalikes
from dcmrank._graphs.values import as_values, plain_values

_SUBJECT = "the table"
_ROWS_TO_JUDGE = 1000


class Table(NamedTuple):
    """The names of a table's columns, and a way to get the one at a position.

    The levels of a pandas index come last, as in Parquet, and `levels` has their positions.
    """

    names: list[Hashable]
    column: Callable[[int], Any]
    n_rows: int
    levels: Sequence[int] = ()

    def header(self, subject: str) -> Header:
        """An index leads if it has several levels, if it is needed, or if it holds nodes."""
        skipped = (*self.levels, find_weight(self.names))
        others = [at for at in range(len(self.names)) if at not in skipped]
        leads = bool(self.levels) and not find_endpoints(self.names)
        if leads and len(self.levels) == 1 and len(others) > 1:
            index, first = (set(map(str, self.top(at))) for at in (self.levels[0], others[0]))
            is_key = len(index) == min(self.n_rows, _ROWS_TO_JUDGE)
            counts_rows = is_key and all(map(str.isdigit, index))
            leads = self.names[self.levels[0]] != "" and not counts_rows and bool(index & first)
        return Header(subject, self.names, len(self.names), self.levels if leads else ())

    def top(self, position: int, n_rows: int = _ROWS_TO_JUDGE, step: int = 1) -> list[Any]:
        """The first values of a column, so many rows apart."""
        column = self.column(position)
        return plain_values(as_values(getattr(column, "iloc", column)[: n_rows * step : step]))


def table_columns(obj: Any) -> Table | None:
    """The columns of `obj`, or None if it is not a table."""
    if is_instance(obj, "pandas", "DataFrame"):
        return _pandas_columns(obj)
    if is_instance(obj, "polars", "DataFrame"):
        return Table(obj.columns, obj.to_series, len(obj))
    if is_instance(obj, "pyarrow", "Table", "RecordBatch"):
        return Table(obj.schema.names, obj.column, len(obj), stored_index(obj.schema))
    if isinstance(obj, np.ndarray) and obj.dtype.names:
        names = obj.dtype.names
        return Table(list(names), lambda position: obj[names[position]], obj.size)
    return None


def stored_index(schema: Any) -> list[int]:
    """The columns of an Arrow schema that were the index of a pandas frame."""
    try:
        levels = (schema.pandas_metadata or {}).get("index_columns", ())
        return [schema.names.index(level) for level in levels if level in schema.names]
    except (ValueError, TypeError, AttributeError):
        return []


def from_table(table: Table, weight: Hashable, source: Hashable, target: Hashable) -> Graph:
    """A graph with an edge for each row, or for each entry of a labelled matrix."""
    if source is None and target is None and (matrix := labelled_matrix(table, _SUBJECT)):
        labels, edges = matrix
        return build_graph(labels, edges._replace(weights=None) if weight is False else edges)
    columns = choose_columns(
        table.header(_SUBJECT), source, target, None if weight is True else weight
    )
    if any(table.names[level] != "" for level in table.levels):
        columns.warn_if_guessed()
    check_shape(table, columns)
    require_room(0, table.n_rows, columns.weight is not None, extra_per_edge=8)
    labels, sources, targets = table_ends(table.column, columns)
    weights, types = None, EdgeTypes()
    if columns.weight is not None:
        weights = as_weights(table.column(columns.weight), lambda edge: f"edge {edge} of the table")
    if columns.kind is not None and (texts := as_arrow_text(table.column(columns.kind))):
        types.add(texts)
        types.warn_of_resources(_SUBJECT, "keep only the rows whose Type is {0!r}")
    warn_of_lookalikes(_SUBJECT, labels)
    return build_graph(labels, Edges(sources, targets, weights, types.undirected()))


def check_shape(table: Table, columns: EdgeColumns) -> None:
    """Where the first two columns were taken for want of names, but do not look like edges."""
    subject, width = columns.header.subject, len(table.names)
    if not columns.guessed or (columns.source, columns.target) != (0, 1) or width < 3:
        return
    if table.n_rows == width > 3:
        entries = [as_values(table.column(position)) for position in range(width)]
        if all(one.dtype.kind in "biuf" for one in entries):
            values = np.array(entries, np.float64)
            if np.isin(values, (0, 1)).all() or not values.diagonal().any() or width > MANY_ROWS:
                raise InputError(
                    f"{subject} is square, like an adjacency matrix; name its rows as its columns "
                    "if it is one, or else choose its edge columns with source= and target="
                )
    if columns.weight != 2 and table.n_rows > 1:
        step = table.n_rows // _ROWS_TO_JUDGE + 1
        spread = [map(str, table.top(position, step=step)) for position in range(3)]
        if has_relation_column(list(map(list, zip(*spread, strict=True)))):
            warn(
                f"{subject}: {columns.header.spelled(1)} was taken for the targets, but looks like "
                f"a relation; if {columns.header.spelled(2)} holds them, name it with target="
            )


def table_ends(
    column: Callable[[int], Any], columns: EdgeColumns, threads: int | None = None
) -> tuple[Labels, NDArray[Any], NDArray[Any]]:
    """The labels, and both ends of each row as indices into them."""
    ends = column(columns.source), column(columns.target)
    labels, sources, targets = merge_spellings(*encode_labels(*ends, threads))
    if spaces := columns.id_spaces:
        sides = zip(spaces, (sources, targets), strict=True)
        return encode_labels(
            *(label_array(f"{space}{one}" for one in labels.array)[end] for space, end in sides)
        )
    return labels, sources, targets


def labelled_matrix(table: Table, subject: str) -> tuple[Labels, Edges] | None:
    """The edges from row to column, if the index or the first column repeats the header."""
    if not 2 <= table.n_rows < 2 * len(table.names) or find_endpoints(table.names):
        return None
    for heads in [*table.levels[:1], 0]:
        others = [at for at in range(len(table.names)) if at != heads and at not in table.levels]
        rows, names = table.top(heads, table.n_rows), [str(table.names[at]) for at in others]
        places = {str(row): place for place, row in enumerate(rows)}
        shared = len(places.keys() & names)
        corner = table.names[heads]
        if (
            not isinstance(corner, str)
            or len(places) < len(rows)
            or shared < max(2, len(names) / 2)
        ):
            continue
        entries = [as_values(table.column(at)) for at in others]
        if not all(one.dtype.kind in "biuf" or not any(one) for one in entries):
            continue
        if not shared == len(rows) == len(names):
            # A table with the default column names 0, 1, 2 can match its row numbers by chance,
            # without being a matrix.
            if len(names) <= 3 and all(map(str.isdigit, names)):
                continue
            raise InputError(
                f"{subject} looks like an adjacency matrix, but its rows and its columns name "
                "different nodes; give it a row and a column for each, or choose two columns of "
                "edges with source= and target="
            )
        values = np.array(entries, np.float64).T
        sources, columns = np.nonzero((values != 0) & ~np.isnan(values))
        weights = values[sources, columns]
        targets = np.array([places[name] for name in names])[columns]
        edges = Edges(sources, targets, None if (weights == 1).all() else weights)
        return Labels(label_array(rows)), edges
    return None


def _pandas_columns(frame: Any) -> Table:
    names, index = list(frame.columns), frame.index
    numbered = any(is_instance(axis, "pandas", "RangeIndex") for axis in (index, frame.columns))
    # A short edge table without a header has rows and columns 0, 1, 2 by chance.
    if numbered and len(frame) > 3 and index.equals(frame.columns):
        raise InputError(
            "this table has the same numbers for rows and columns, like an adjacency matrix; "
            "pass scipy.sparse.csr_array(table) if it is one, or else only its edge columns"
        )
    if index.names == [None]:
        is_square = len(index) == len(names) and set(map(str, index)) == set(map(str, names))
        by_chance = numbered and not all(isinstance(name, str) for name in names)
        levels = [""] if index.dtype.kind not in "iu" or (is_square and not by_chance) else []
    else:
        levels = ["" if name is None or name in names else name for name in index.names]

    def column(position: int) -> Any:
        level = position - len(names)
        return frame.iloc[:, position] if level < 0 else index.get_level_values(level)

    return Table(names + levels, column, len(frame), range(len(names), len(names) + len(levels)))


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
