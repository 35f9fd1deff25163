"""The core's build and label encoding, at sizes that reach their parallel paths."""

import numpy as np
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal

from dcmrank import Graph, InputError
from dcmrank._graphs.labels import encode_labels

N_EDGES = 400_000


def draw_ends(shape, n_nodes, rng):
    if shape == "star":
        return np.full(N_EDGES, n_nodes - 1)
    if shape == "skewed":
        return (n_nodes * rng.random(N_EDGES) ** 8).astype(np.int64)
    return rng.integers(n_nodes, size=N_EDGES)


@pytest.mark.parametrize("shape", ["uniform", "skewed", "star"])
@pytest.mark.parametrize(("n_nodes", "threads"), [(1, 2), (1000, 1), (2**16, 3), (2**23 + 5, 2)])
def test_build_is_a_stable_sort_by_target(shape, n_nodes, threads):
    rng = np.random.default_rng(n_nodes)
    sources, targets = draw_ends(shape, n_nodes, rng), draw_ends(shape, n_nodes, rng)
    weights = rng.normal(size=N_EDGES)
    graph = Graph.from_edges(sources, targets, weights, n_nodes=n_nodes, threads=threads)
    order = np.argsort(targets, kind="stable")
    assert np.array_equal(graph.edges(), (sources[order], targets[order]))
    assert np.array_equal(graph.weights, weights[order])
    assert np.array_equal(graph.out_degree, np.bincount(sources, minlength=n_nodes))


@pytest.mark.parametrize("n_nodes", [2**16 - 1, 2**16, 2**16 + 1, 2**17])
def test_few_edges_at_the_ends_of_buckets(n_nodes):
    targets = [n_nodes - 1, 0, 2**16 - 2, n_nodes - 1]
    graph = Graph.from_edges([1, 2, 3, 4], targets, n_nodes=n_nodes)
    assert_array_equal(graph.in_degree, np.bincount(targets))


@pytest.mark.parametrize(
    "spread",
    [
        pytest.param(lambda ids: ids % 1000, id="all of 0..n-1"),
        pytest.param(lambda ids: ids * 3 - 70_000, id="gaps"),
        pytest.param(lambda ids: ids << 40, id="sparse"),
        pytest.param(lambda ids: np.where(ids % 2, 2**63 - 1 - ids, -(2**63) + ids), id="extreme"),
        pytest.param(lambda ids: ids.astype(np.uint32) + 2**31, id="uint32"),
        pytest.param(lambda ids: ids.astype(np.uint64) << np.uint64(48), id="uint64"),
    ],
)
def test_integer_labels_agree_with_numpy(spread):
    ends = spread(np.random.default_rng(1).integers(60_000, size=(150_000, 2)))
    expected, codes = np.unique(ends.ravel(), return_inverse=True)
    labels, sources, targets = encode_labels(ends[:, 0], ends[:, 1], threads=3)
    assert labels.array.tolist() == expected.tolist()
    assert np.array_equal(np.column_stack([sources, targets]).ravel(), codes)


@pytest.mark.parametrize("kind", [pa.string(), pa.large_string()])
def test_chunked_and_sliced_strings_agree_with_python(kind):
    ids = np.random.default_rng(2).integers(20_000, size=60_001).tolist()
    names = ["", *(f"{'é😀z'[i % 3]}{i}" for i in ids)]
    whole = pa.array(names, kind)
    first = pa.chunked_array([whole[:7], whole[7:7], whole[7:30_001]])
    labels, sources, targets = encode_labels(first, whole[30_001:], threads=2)
    assert labels.array.tolist() == sorted(set(names))
    assert labels.array[np.append(sources, targets)].tolist() == names


def test_the_first_bad_edge_is_named_whichever_thread_meets_one():
    targets = np.zeros(N_EDGES, dtype=np.int32)
    targets[[131_000, 131_073, 399_999]] = -1
    with pytest.raises(InputError, match="target of edge 131000 is -1"):
        Graph.from_edges(np.zeros_like(targets), targets, n_nodes=5, threads=4)
