"""The true error never exceeds the bound, and the bound never exceeds `tol`."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dcmrank as dr
from dcmrank import _core
from dcmrank._ranking.matrix import pagerank_matrix
from reference import ranks
from reference.strategies import SIGNED, graphs, random_graph, vectors

TOLERANCES = st.sampled_from([1e-2, 1e-6, 1e-10])


@settings(max_examples=300)
@given(graphs(SIGNED), TOLERANCES, st.data())
def test_rank_with_signed_coefficients_and_personalization(graph, tol, data):
    coefficients = data.draw(vectors(graph.n_nodes, -0.99, 0.99)) / np.maximum(
        ranks.strengths(graph), 0.1
    )
    own = data.draw(vectors(graph.n_nodes, -2, 2))
    result = dr.rank(graph, coefficients, own, tol=tol)
    assert (
        ranks.true_error(result, ranks.rank(graph, coefficients, own)) <= result.error_bound <= tol
    )


@st.composite
def variants(draw):
    graph = draw(graphs() | graphs(SIGNED))
    shares = vectors(graph.n_nodes, 0, 1).filter(np.any)
    damping = draw(st.sampled_from([0.0, 0.5, 0.85, 0.99]) | vectors(graph.n_nodes, 0, 0.95))
    dangling = draw(st.sampled_from(["teleport", "uniform", "leak"]) | shares)
    return graph, damping, draw(st.none() | shares), dangling, draw(st.none() | shares)


@settings(max_examples=600)
@given(variants(), TOLERANCES)
def test_every_variant_of_pagerank(variant, tol):
    graph, damping, restart, dangling, start = variant
    result = dr.pagerank(
        graph,
        damping,
        personalization=restart,
        dangling=dangling,
        signed=True,
        tol=tol,
        start=start,
    )
    assert (
        ranks.true_error(result, ranks.pagerank(graph, damping, restart, dangling))
        <= result.error_bound
        <= tol
    )


def test_the_bound_on_rescaled_scores_where_it_is_attained():
    # Each node keeps its rank, so an excess on one is missing on the other after rescaling.
    loops = dr.Graph.from_edges([0, 1], [0, 1])
    matrix = pagerank_matrix(loops, np.array([0.5]), True, 1)._replace(normalized=True)
    scores = np.array([1e-3, 1.0])
    error = np.abs(scores / scores.sum() - [0, 1]).sum()
    bound = _core.ranking.error_bound(matrix, np.array([0, 0.5]), scores, 1)
    assert error <= bound <= 1.001 * error


def test_a_pickle_and_a_last_edge_keep_a_negative_weight_known():
    weights = np.ones(400_000)
    weights[-1] = -1
    ends = np.arange(len(weights)) % 1000
    graph = dr.Graph.from_edges(ends, ends[::-1], weights, threads=2)
    for same in (graph, pickle.loads(pickle.dumps(graph))):
        with pytest.raises(dr.InputError, match="999 -> 0 has the negative weight"):
            dr.pagerank(same)


@settings(max_examples=300)
@given(variants(), st.integers(0, 30))
def test_the_bound_after_given_iterations(variant, steps):
    graph, damping, restart, dangling, _ = variant
    result = dr.pagerank(
        graph, damping, personalization=restart, dangling=dangling, signed=True, iterations=steps
    )
    assert (
        ranks.true_error(result, ranks.pagerank(graph, damping, restart, dangling))
        <= result.error_bound
    )
    if np.isscalar(damping):
        moves, own = ranks.surfer(graph, damping, restart, dangling)
        x = np.full(graph.n_nodes, 1 / graph.n_nodes)
        for _ in range(steps):
            x = x @ moves + own
        assert result.scores == pytest.approx(x, abs=1e-14)


@given(graphs(SIGNED), st.integers(0, 6), st.floats(-3, 3))
def test_rank_iterates_exactly_from_the_start(graph, steps, start):
    coefficients = -0.9 / np.maximum(ranks.strengths(graph), 1)
    x = np.full(graph.n_nodes, start)
    for _ in range(steps):
        x = x @ (coefficients[:, None] * ranks.adjacency(graph)) + 0.25
    result = dr.rank(graph, coefficients, 0.25, start=start, iterations=steps)
    assert result.scores == pytest.approx(x, abs=1e-13)
    assert result.iterations == steps


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("damping", [0.85, 0.999])
def test_a_large_graph_has_the_same_bits_on_any_threads(weighted, damping):
    graph = random_graph(60_000, 700_000, weighted)
    first, *others = (dr.pagerank(graph, damping, threads=threads) for threads in (1, 2, 5))
    assert all(np.array_equal(first.scores, other.scores) for other in others)
    assert first.error_bound <= 1e-10
    assert ranks.residual_bound(graph, first, damping) <= 1e-10


@pytest.mark.parametrize("damping", [0.85, 0.99, 0.999])
@pytest.mark.parametrize("shape", ["path", "cycle", "star", "pairs"])
def test_shapes_that_are_slow_for_the_power_iteration(shape, damping):
    nodes = np.random.default_rng(1).permutation(200_000)
    hub = np.full(len(nodes) - 1, nodes[0])
    sources, targets = {
        "path": (nodes[:-1], nodes[1:]),
        "cycle": (np.append(nodes, nodes[0]), np.append(np.roll(nodes, 1), nodes[999])),
        "star": (np.append(hub, nodes[1:]), np.append(nodes[1:], hub)),
        "pairs": (
            np.append(nodes, nodes[::3]),
            np.append(nodes.reshape(-1, 2)[:, ::-1], nodes[::3] // 2),
        ),
    }[shape]
    graph = dr.Graph.from_edges(sources, targets, n_nodes=len(nodes))
    result = dr.pagerank(graph, damping)
    # NumPy's own sum over the hub's 200,000 edges is good to about 1e-11.
    assert ranks.residual_bound(graph, result, damping) <= 1e-10 + 1e-11 / (1 - damping)
    assert result.error_bound <= 1e-10
    if shape != "pairs":
        assert result.iterations <= 20


@pytest.mark.parametrize("steps", [(0, 1), (1, 2)])
def test_thick_cycles_are_no_slow_case(steps):
    nodes = np.random.default_rng(1).permutation(40_000)
    graph = dr.Graph.from_edges(
        np.tile(nodes, 2), np.concatenate([np.roll(nodes, k) for k in steps])
    )
    result = dr.pagerank(graph, 0.99, personalization={5: 1}, dangling="leak")
    # The power iteration needs 2,700.
    assert result.iterations < 270
    assert result.scores.sum() == pytest.approx(1, abs=1e-10)


@pytest.mark.parametrize("count", [1, 3, 8, 13])
@pytest.mark.parametrize("dangling", ["teleport", "uniform", "leak"])
def test_many_vectors_equal_single_calls(count, dangling):
    graph = random_graph(8000, 50_000, weighted=count == 8)
    restarts = np.random.default_rng(1).random((count, graph.n_nodes)) ** 200
    together = dr.pagerank(graph, personalization=restarts, dangling=dangling)
    assert together.scores.shape == restarts.shape
    for scores, restart in zip(together.scores, restarts, strict=True):
        single = dr.pagerank(graph, personalization=restart, dangling=dangling)
        assert (
            ranks.true_error(single, scores) <= single.error_bound + together.error_bound <= 2e-10
        )


@pytest.mark.parametrize("factor", [1e-320, 1e-200, 1e-45, 1e45, 1e200, 1e307])
def test_the_size_of_weights_does_not_matter(factor):
    plain = random_graph(30_000, 200_000)
    scaled = dr.Graph.from_edges(
        *plain.edges(), np.full(plain.n_edges, factor), n_nodes=plain.n_nodes
    )
    assert ranks.true_error(dr.pagerank(scaled), dr.pagerank(plain).scores) <= 2e-10


@pytest.mark.parametrize("factor", [0, 1e-300, 1e300])
def test_the_size_of_personalization_does_not_matter(factor):
    scores = dr.rank([(0, 1), (1, 0)], 0.5, [factor, 0]).scores
    assert scores == pytest.approx([4 / 3 * factor, 2 / 3 * factor], rel=1e-9, abs=0)


def test_a_warm_start_saves_sweeps():
    graph = random_graph(5000, 20_000)
    cold = dr.pagerank(graph, tol=1e-12)
    warm = dr.pagerank(graph, start=cold)
    assert warm.iterations == 1 < cold.iterations
    assert ranks.true_error(warm, cold.scores) <= 1e-10
