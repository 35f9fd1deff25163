import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from dcmrank import InputError, as_graph
from reference.graphs import counts_of, edge_counts

NAMES = ["b", "NA", "b", "é"], ["NA", "007", "NA", "é"]
IDS = [2**53 + 1, 5, 5, 2**53], [5, 2**53, 2**53, 0]
TABLES = [pd.DataFrame, pl.DataFrame, pa.table, pa.record_batch]


def in_pandas(dtype):
    return lambda a, b: pd.DataFrame({"a": pd.array(a, dtype), "b": pd.array(b, dtype)})


def in_polars(dtype):
    return lambda a, b: pl.DataFrame({"a": a, "b": b}, schema={"a": dtype, "b": dtype})


def in_arrow(convert):
    """Chunks that are slices, and for dictionaries each with its own."""

    def column(values):
        return pa.chunked_array([convert(values[:2]), convert(values[1:])[1:]])

    return lambda a, b: pa.table({"a": column(a), "b": column(b)})


COLUMN_TYPES = [
    *((NAMES, in_pandas(dtype)) for dtype in (object, "category", "string[python]")),
    *((NAMES, in_pandas(dtype)) for dtype in ("string[pyarrow]", pd.ArrowDtype(pa.string()))),
    *((IDS, in_pandas(dtype)) for dtype in (object, "Int64", "UInt64", "int64[pyarrow]")),
    *((NAMES, in_polars(dtype)) for dtype in (pl.String, pl.Categorical, pl.Object)),
    (NAMES, in_polars(pl.Enum(["unused", "é", "b", "007", "NA"]))),
    *((IDS, in_polars(dtype)) for dtype in (pl.Int64, pl.UInt64)),
    (NAMES, in_arrow(lambda values: pa.array(values, pa.string()))),
    (NAMES, in_arrow(lambda values: pa.array(values, pa.string_view()))),
    (NAMES, in_arrow(lambda values: pa.array(values).dictionary_encode())),
    (IDS, in_arrow(pa.array)),
    (IDS, in_arrow(lambda values: pa.array(values).dictionary_encode())),
]


@pytest.mark.parametrize(("ends", "make"), COLUMN_TYPES)
def test_every_column_type_gives_the_same_graph(ends, make):
    graph = as_graph(make(*ends))
    assert edge_counts(graph) == counts_of(*ends)
    assert graph.labels.tolist() == sorted({*ends[0], *ends[1]})


@pytest.mark.parametrize(("ends", "make"), COLUMN_TYPES)
def test_a_null_names_its_row(ends, make):
    with pytest.raises(InputError, match="target of edge 3 is missing"):
        as_graph(make(ends[0], [*ends[1][:3], None]))


def test_categories_that_no_row_uses_are_not_nodes():
    table = pd.DataFrame({"a": [5, 7, 9], "b": ["x", "y", "z"]}, dtype="category")[::2]
    assert as_graph(table).labels.tolist() == [5, 9, "x", "z"]


@pytest.mark.parametrize("make", TABLES)
def test_choice_of_columns(make):
    table = make({"Weight": [0.5], "To": ["t"], "From": ["f"], "cost": [4], "via": ["v"]})
    for options, edge in [
        ({}, ("f", "t", 0.5)),
        ({"weight": False}, ("f", "t", 1)),
        ({"weight": None}, ("f", "t", 1)),
        ({"weight": "cost", "target": "via"}, ("f", "v", 4)),
        ({"source": 2, "target": 3, "weight": 4}, ("t", "f", 4)),
    ]:
        assert edge_counts(as_graph(table, **options)) == {edge: 1}
    for options, message in [
        ({"source": "nowhere"}, "the columns are 'Weight', 'To'"),
        ({"source": 0}, "position from 1"),
        ({"source": "To"}, "both the source and the target"),
        ({"weight": "via"}, "weight of edge 0 .* is 'v'"),
    ]:
        with pytest.raises(InputError, match=message):
            as_graph(table, **options)


@pytest.mark.parametrize("make", TABLES)
def test_tables_without_telling_names(make):
    assert edge_counts(as_graph(make({"x": [1], "y": [2], "time": [9]}))) == {(1, 2, 1): 1}
    assert edge_counts(as_graph(make({"weight": [9], "x": [1], "y": [2]}))) == {(1, 2, 9): 1}
    assert as_graph(make({"x": [], "y": []})).n_nodes == 0
    with pytest.raises(InputError, match="needs a source and a target"):
        as_graph(make({"x": [1]}))
    with pytest.raises(InputError, match="weight of edge 1"):
        as_graph(make({"x": [1, 2], "y": [2, 1], "weight": [1, None]}))


def test_numbers_that_are_column_names_are_not_positions():
    assert edge_counts(as_graph(pd.DataFrame([[7, 8, 9]]), source=1, target=0)) == {(8, 7, 1): 1}


def test_structured_arrays_are_tables():
    records = np.array([(1, 2, 0.5)], [("dst", "u1"), ("src", "i8"), ("weight", "f4")])
    assert edge_counts(as_graph(records)) == {(2, 1, 0.5): 1}


def test_tuples():
    edges = [("a", (0, 1), 2), ("a", "a"), ["a", "a", {"weight": 3}]]
    assert edge_counts(as_graph(edges)) == counts_of("aaa", [(0, 1), "a", "a"], [2, 1, 3])
    assert as_graph(edges, weight=False).weights is None
    assert edge_counts(as_graph(zip([1, 2], [2, 3], strict=True))) == counts_of([1, 2], [2, 3])
    assert as_graph([]).n_nodes == 0


@pytest.mark.parametrize(
    ("obj", "message"),
    [
        ([(0, 1), "ab"], "edge 1 is 'ab'"),
        ([(0, 1, 2, 3)], "edge 0 is"),
        ((np.arange(2), np.arange(2)), "from_edges"),
        (np.eye(2), "adjacency matrix or a list of edges"),
        ([[0, 1, 0], [0, 0, 1], [1, 0, 0]], "adjacency matrix or a list of edges"),
        (pd.DataFrame(np.eye(4)), "adjacency matrix"),
        (pd.DataFrame(np.eye(3), index=[*"abc"], columns=[*"abd"]), "adjacency matrix"),
        (pl.LazyFrame({"a": [1], "b": [2]}), "collect"),
        ("edges.csv", "read_graph"),
        ({0: [1]}, "type dict"),
        (None, "type NoneType"),
    ],
)
def test_what_is_not_a_graph_gets_advice(obj, message):
    with pytest.raises(InputError, match=message):
        as_graph(obj)
