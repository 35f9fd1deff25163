import copy
import pickle
import tracemalloc
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from dcmrank import Graph, InputError, LimitError
from dcmrank._graphs.labels import Labels
from reference.graphs import counts_of, edge_counts

SOURCES, TARGETS = [3, 1, 1, 7, 7], [1, 3, 3, 7, 0]


class Tagged(Graph):
    pass


@pytest.mark.parametrize("n_nodes", [None, 9])
@pytest.mark.parametrize(
    "dtype", ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", ">i4", ">u8", "f2", "f4", "g", "O"]
)
def test_every_dtype_and_layout_gives_the_same_graph(dtype, n_nodes):
    backwards = np.array(SOURCES[::-1], dtype)[::-1]
    backwards.setflags(write=False)
    unaligned = np.zeros(5, [("pad", "u1"), ("end", dtype)])["end"]
    unaligned[:] = TARGETS
    graph = Graph.from_edges(backwards, unaligned, backwards, n_nodes=n_nodes)
    assert edge_counts(graph) == counts_of(SOURCES, TARGETS, SOURCES)
    assert graph.labels.dtype == np.int64
    assert graph.labels.tolist() == ([0, 1, 3, 7] if n_nodes is None else list(range(9)))


@pytest.mark.parametrize(
    ("sources", "targets", "labels"),
    [
        (["b", "007"], ["7", "b"], ["007", "7", "b"]),
        ([1, "1"], ["1", 2.0], [1, "1", 2]),
        ([(0, 1), (0, 0)], [(0, 0), (1, 0)], [(0, 0), (0, 1), (1, 0)]),
        ([2**63, 2**63 + 1], [-1, 2**70], [-1, 2**63, 2**63 + 1, 2**70]),
        (np.array([2**64 - 1], np.uint64), np.array([-1]), [-1, 2**64 - 1]),
        (np.array([2**32 - 1], np.uint32), np.array([-1], np.int32), [-1, 2**32 - 1]),
        ([2**53 + 1, 2.0], [2**53, np.int8(2)], [2, 2**53, 2**53 + 1]),
        (np.array(["a\0b", "a\0c"]), [np.str_("a"), "\ud800"], ["a", "a\0b", "a\0c", "\ud800"]),
        (np.array([1, 2]), np.array(["1", "2"]), [1, 2, "1", "2"]),
        (range(2), {5: 0, 6: 0}.keys(), [0, 1, 5, 6]),
        ([], [], []),
    ],
)
def test_labels_are_neither_merged_nor_changed(sources, targets, labels):
    graph = Graph.from_edges(sources, targets)
    assert repr(graph.labels.tolist()) == repr(labels)
    assert edge_counts(graph) == counts_of(list(sources), list(targets))


def test_dates_stay_dates():
    days = np.array(["2020-01-02", "2020-01-01"], "datetime64[ns]")
    assert list(Graph.from_edges(days, days).labels) == [days[1], days[0]]


@pytest.mark.parametrize(
    ("targets", "message"),
    [
        (["a", "a", None], "target of edge 2 is missing"),
        ([1, 1, float("nan")], "target of edge 2 is missing"),
        (np.array([1, np.nan, 2]), "target of edge 1 is missing"),
        (np.ma.array([1, 2, 3], mask=[0, 1, 0]), "target of edge 1 is missing"),
        (np.array([1, 2, 2.5]), "edge 2 is 2.5, not a whole number"),
        ([1, np.inf, 2], "edge 1 is inf"),
        (np.array([1, 2.0**53, 2]), "edge 1 .* may have been rounded"),
        (np.array([1, 2, 2**24], np.float32), "edge 2 .* may have been rounded"),
        ([1, True, 2], "edge 1 is True"),
        ([1, 2, [3]], r"edge 2 is \[3\]"),
        (np.ones(3, complex), "edge 0"),
        (np.ones((3, 1)), "one-dimensional"),
        ([1, 2], "have 3 and 2"),
        ("abc", "array or a list"),
        ({1, 2, 3}, "array or a list"),
        (np.array(3), "array or a list"),
    ],
)
@pytest.mark.parametrize("n_nodes", [None, 4])
def test_bad_ends_are_refused(targets, message, n_nodes):
    with pytest.raises(InputError, match=message):
        Graph.from_edges([0, 1, 2], targets, n_nodes=n_nodes)


@pytest.mark.parametrize("index", [-1, 4, 2**32 + 1, 2**63, 2**80, "1"])
def test_an_index_out_of_range_is_named(index):
    with pytest.raises(InputError, match=f"source of edge 2 is {index!r}, but with n_nodes=4"):
        Graph.from_edges([0, 0, index], [0, 1, 2], n_nodes=4)


@pytest.mark.parametrize(
    ("weight", "spelled"),
    [(np.nan, "NaN"), (-np.inf, "-inf"), (None, "None"), ("2", "'2'"), (1j, "1j"), (10**400, "10")],
)
def test_a_bad_weight_names_its_edge(weight, spelled):
    with pytest.raises(InputError, match=rf"weight of edge 1 \('b' -> 'c'\) is {spelled}"):
        Graph.from_edges(["a", "b"], ["b", "c"], [1, weight])


def test_weights_of_any_real_type():
    graph = Graph.from_edges([0] * 4, [1] * 4, [Decimal("0.5"), True, -2, 0])
    assert graph.weights.tolist() == [0.5, 1, -2, 0]
    with pytest.raises(InputError, match="have 1 and 0"):
        Graph.from_edges([0], [1], [])


def test_large_ids_take_no_room():
    graph = Graph.from_edges([912345678], [87654321])
    assert graph.labels.tolist() == [87654321, 912345678]
    assert repr(graph) == "<Graph: 2 nodes, 1 edge>"


def test_native_arrays_are_not_copied():
    ends = np.zeros((10**6, 2), np.int32)
    tracemalloc.start()
    Graph.from_edges(ends[:, 0], ends[:, 1])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < ends.nbytes / 10


def test_what_cannot_fit_is_refused():
    with pytest.raises(LimitError, match=r"1,000,000,000,000 nodes.*without n_nodes"):
        Graph.from_edges([0], [1], n_nodes=10**12)
    with pytest.raises(LimitError, match="10,000,000,000,000 edges"):
        Graph.from_edges(range(10**13), np.broadcast_to(0, 10**13))


@pytest.mark.parametrize("labels", [[0, 1], [5, 9], ["a", "b"]])
def test_no_array_is_a_way_into_the_graph(labels):
    sources, targets, weights = np.array(labels), np.array(labels[::-1]), np.array([1.0, 2.0])
    graph = Graph.from_edges(sources, targets, weights)
    for array in (sources, targets, weights, *graph.edges()):
        array[0] = array[1]
    for name in ("labels", "in_degree", "out_degree", "weights"):
        with pytest.raises(ValueError, match="WRITEABLE"):
            getattr(graph, name).setflags(write=True)
        assert getattr(graph, name) is not getattr(graph, name)
    assert edge_counts(graph) == counts_of(labels, labels[::-1], [1, 2])


@pytest.mark.parametrize("arguments", [(), ([0], [1]), ([(0, 1)],), ([0], [1], [2.0])])
def test_a_direct_call_points_to_from_edges(arguments):
    with pytest.raises(InputError, match="from_edges"):
        Graph(*arguments)


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda g: pickle.loads(pickle.dumps(g))])
def test_a_copy_keeps_order_class_and_attributes(clone):
    plain = Graph.from_edges(["c", "a", "b"], ["a", "a", "b"], [3, 1, 2])
    graph = Tagged(plain._csr, plain._labels)
    graph.seed = 7
    twin = clone(graph)
    assert (type(twin), twin.seed) == (Tagged, 7)
    assert np.array_equal(twin.edges(), graph.edges())
    assert edge_counts(twin) == edge_counts(graph)
    assert not twin.labels.flags.writeable
    assert clone(Graph.from_edges([], [], n_nodes=3)).n_nodes == 3


def test_a_pickle_is_compact():
    graph = Graph.from_edges(*np.random.default_rng(0).integers(1000, size=(2, 10**5)))
    assert len(pickle.dumps(graph)) < 2.1 * graph.n_edges


@pytest.mark.parametrize(
    ("field", "value"),
    [
        (0, 2),
        (1, Labels(3)),
        (1, Labels(np.array([4, 4]))),
        (1, None),
        (2, np.array([2, 1], np.uint8)),
        (2, np.array([3, -1])),
        (3, np.array([0, 2], np.uint8)),
        (3, None),
        (4, np.array([1.0])),
        (4, np.array([1.0, np.nan])),
    ],
)
def test_a_damaged_pickle_is_refused(field, value):
    state = list(Graph.from_edges([0, 1], [1, 0]).__getstate__())
    state[field] = value
    with pytest.raises(InputError, match="pickled graph"):
        Graph.__new__(Graph).__setstate__(tuple(state))


LABELS = (
    st.integers() | st.text("a1\0é😀", max_size=2) | st.tuples(st.integers(0, 2), st.text("a1"))
)


@given(st.lists(st.tuples(LABELS, LABELS, st.floats(-1e300, 1e300)), max_size=8))
def test_any_labelled_edges_survive(edges):
    columns = [[edge[i] for edge in edges] for i in range(3)]
    graph = pickle.loads(pickle.dumps(Graph.from_edges(*columns)))
    assert edge_counts(graph) == counts_of(*columns)
    assert graph.n_nodes == len({*columns[0], *columns[1]})


@given(st.data(), arrays.array_shapes(min_dims=0, max_dims=2, min_side=0, max_side=3))
def test_odd_arrays_are_kept_exactly_or_refused(data, shape):
    odd = arrays.arrays(arrays.scalar_dtypes() | arrays.unicode_string_dtypes(), shape)
    sources, weights = data.draw(odd), data.draw(st.none() | odd)
    n_nodes = data.draw(st.sampled_from([None, 0, 300]))
    try:
        graph = Graph.from_edges(sources, np.zeros(shape, int), weights, n_nodes=n_nodes)
    except InputError:
        return
    given_ = list(sources) if sources.dtype.kind in "mM" else sources.tolist()
    assert graph.labels[graph.edges()[0]].tolist() == given_
