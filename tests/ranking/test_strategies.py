"""Each strategy of the solver, forced at a small size, and the rules that choose among them."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dcmrank as dr
from dcmrank import _core
from dcmrank._ranking.matrix import Matrix, pagerank_matrix
from reference import ranks
from reference.strategies import SIGNED, graphs, random_graph, vectors

Strategy = _core.ranking.Strategy
NO_START = np.zeros(0)


def matrix_of(graph, damping=0.85):
    nonnegative = graph.weights is None or graph.weights.min() >= 0
    return pagerank_matrix(graph, np.array([damping]), bool(nonnegative), 1)


def solve(matrix, given, strategy=Strategy.AUTOMATIC, tol=1e-10, threads=1):
    return _core.ranking.solve(matrix, given, NO_START, tol, threads, None, strategy=strategy)


def error_by_scipy(graph, matrix, given, scores):
    """A bound on the relative error, from a residual that the core had no part in."""
    residual = graph.to_scipy().T @ (matrix.coefficients * scores) + given - scores
    return np.abs(residual).sum() / (1 - matrix.norm) / np.abs(scores).sum()


def error_by_twin(graph, matrix, given, scores):
    exact = ranks.rank(graph, matrix.coefficients, given)
    return np.abs(scores - exact).sum() / max(np.abs(scores).sum(), 1e-300)


def undirected(ends, other_ends, weights=None):
    both = None if weights is None else np.tile(weights, 2)
    return dr.Graph.from_edges(np.append(ends, other_ends), np.append(other_ends, ends), both)


def grid(side, weighted=False, diagonals=False):
    random = np.random.default_rng(1)
    node = random.permutation(side * side).reshape(side, side)
    pairs = [(node[1:], node[:-1]), (node[:, 1:], node[:, :-1])]
    pairs += [(node[1:, 1:], node[:-1, :-1])] * diagonals
    ends, other_ends = (np.concatenate([pair[k].ravel() for pair in pairs]) for k in (0, 1))
    return undirected(ends, other_ends, random.lognormal(0, 2, len(ends)) if weighted else None)


def chained_components(sizes, weighted=False):
    """Cycles of these sizes with chords and loops, and edges from each to later ones."""
    random = np.random.default_rng(1)
    n_nodes, edges = sum(sizes), []
    for size, end in zip(sizes, np.cumsum(sizes), strict=True):
        members = np.arange(end - size, end)
        edges += [(members, np.roll(members, 1)), random.choice(members, (2, 2 * size))]
        edges += [(members, random.integers(end - 1, n_nodes, size))]
    ends = random.permutation(n_nodes)[np.hstack(edges)]
    return dr.Graph.from_edges(*ends, random.uniform(0.1, 3, ends.shape[1]) if weighted else None)


def citations(n_nodes, reversed_share=0.0):
    random = np.random.default_rng(1)
    citing = random.integers(1, n_nodes, 8 * n_nodes)
    ends = np.array([citing, (citing * random.random(len(citing)) ** 0.3).astype(int)])
    ends = np.where(random.random(len(citing)) < reversed_share, ends[::-1], ends)
    return dr.Graph.from_edges(*random.permutation(n_nodes)[ends], n_nodes=n_nodes)


@settings(max_examples=200)
@given(graphs() | graphs(SIGNED), st.sampled_from([Strategy.COMPONENTS, Strategy.TILES]), st.data())
def test_forced_strategies_on_any_small_graph(graph, strategy, data):
    strengths = ranks.strengths(graph)
    coefficients = data.draw(vectors(graph.n_nodes, -0.99, 0.99)) / np.maximum(strengths, 0.1)
    matrix = Matrix(graph._csr, coefficients, 0.99, False, strengths)
    given = data.draw(vectors(graph.n_nodes, -2, 2))
    found = solve(matrix, given, strategy)
    assert error_by_twin(graph, matrix, given, found.scores) <= found.error_bounds[0] <= 1e-10


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("damping", [0.3, 0.99])
def test_components_of_every_size_need_no_refinement(weighted, damping):
    graph = chained_components([1, 2, 1, 32, 33, 1, 5, 150, 1, 3, 70], weighted)
    matrix, given = matrix_of(graph, damping), np.linspace(0, 1, graph.n_nodes)
    found = solve(matrix, given)
    assert found.strategy is Strategy.COMPONENTS
    assert error_by_twin(graph, matrix, given, found.scores) <= found.error_bounds[0] <= 1e-10


@pytest.mark.parametrize("weighted", [False, True])
def test_a_dense_graph_is_swept_as_one_group_with_its_small_components(weighted):
    random, edges = np.random.default_rng(1), chained_components([1, 3, 700, 2, 40, 1]).edges()
    sources, targets = random.permutation(np.tile(edges, 3), axis=1)
    weights = random.uniform(0.1, 3, len(sources)) if weighted else None
    graph = dr.Graph.from_edges(sources, targets, weights)
    matrix, given = matrix_of(graph), np.linspace(0, 1, graph.n_nodes)
    found = solve(matrix, given)
    assert found.strategy is Strategy.COMPONENTS
    assert not np.array_equal(found.scores, solve(matrix, given, Strategy.COMPONENTS).scores)
    assert error_by_twin(graph, matrix, given, found.scores) <= found.error_bounds[0] <= 1e-10


def test_a_citation_graph_takes_one_pass_and_one_for_the_proof():
    graph = citations(70_000)
    assert dr.pagerank(graph).iterations == 2
    restarts = np.random.default_rng(1).random((5, graph.n_nodes))
    together = dr.pagerank(graph, personalization=restarts, threads=2)
    assert together.iterations == 2
    assert np.array_equal(
        together.scores[4], dr.pagerank(graph, personalization=restarts[4]).scores
    )


@pytest.mark.parametrize("shape", [{}, {"weighted": True}, {"diagonals": True}])
@pytest.mark.parametrize("side", [80, 260])
def test_meshes_are_over_relaxed_to_the_same_bits_on_any_threads(side, shape):
    graph = grid(side, **shape)
    matrix, given = matrix_of(graph, 0.99), np.random.default_rng(1).random(graph.n_nodes)
    found = solve(matrix, given)
    assert found.strategy is Strategy.OVER_RELAXATION
    assert error_by_scipy(graph, matrix, given, found.scores) <= 1e-10
    assert np.array_equal(found.scores, solve(matrix, given, threads=3).scores)


@pytest.mark.parametrize("damping", [1e-200, 1e-30, 1e-9, 0.3, 0.85])
def test_a_mesh_is_solved_at_any_damping(damping):
    graph = grid(80)
    matrix, given = matrix_of(graph, damping), np.random.default_rng(1).random(graph.n_nodes)
    found = solve(matrix, given)
    assert error_by_scipy(graph, matrix, given, found.scores) <= 1e-10
    assert found.strategy is Strategy.OVER_RELAXATION or damping < 0.3


def test_single_precision_is_left_out_where_it_would_round_the_leak_away():
    # No node dangles, so that next to nothing leaks.
    targets = np.random.default_rng(1).integers(3000, size=30_000)
    graph = dr.Graph.from_edges(np.arange(30_000) % 3000, targets)
    sweeps = [
        solve(matrix_of(graph, damping), np.ones(3000), Strategy.SWEEPS, tol=1e-5).sweeps
        for damping in (0.999, 1 - 1e-8)
    ]
    assert sweeps[1] <= 2 * sweeps[0]


def test_many_vectors_on_a_mesh_leave_unreachable_nodes_at_zero():
    sources, targets = grid(60).edges()
    graph = dr.Graph.from_edges(np.append(sources, [3600, 3601]), np.append(targets, [3601, 3600]))
    matrix, given = matrix_of(graph, 0.95), np.eye(11, graph.n_nodes)
    found = solve(matrix, given, threads=2)
    assert found.strategy is Strategy.OVER_RELAXATION
    for scores, one in zip(found.scores.reshape(given.shape), given, strict=True):
        assert error_by_scipy(graph, matrix, one, scores) <= 1e-10
        assert not scores[3600:].any()


def test_a_graph_that_only_looks_undirected_is_still_solved():
    # The first edge into each node has its reverse, but a heavy current runs one way round.
    nodes = np.arange(3000)
    sources = np.concatenate([np.roll(nodes, 1), np.roll(nodes, -1), np.roll(nodes, -3)])
    graph = dr.Graph.from_edges(sources, np.tile(nodes, 3), np.repeat([1, 1, 50.0], len(nodes)))
    matrix, given = matrix_of(graph, 0.99), np.random.default_rng(1).random(len(nodes))
    found = solve(matrix, given)
    assert found.strategy is Strategy.SWEEPS
    assert error_by_scipy(graph, matrix, given, found.scores) <= 1e-10


@pytest.mark.parametrize(
    ("lengths", "strategy"),
    [([99_000], Strategy.OVER_RELAXATION), (range(100, 5000, 123), Strategy.SWEEPS)],
)
def test_chunks_that_share_an_edge_are_not_over_relaxed_at_once(lengths, strategy):
    # Faint one-way cycles through node 0, and a heavy loop at each node that passes for undirected.
    # Each cycle ends with an edge from the first chunk, which for some falls within one wave.
    nodes = np.arange(sum(lengths) + 1)
    cycles = [np.append(0, part) for part in np.split(nodes[1:], np.cumsum(lengths)[:-1])]
    sources = np.concatenate([nodes, *cycles])
    targets = np.concatenate([nodes, *(np.roll(cycle, 1) for cycle in cycles)])
    graph = dr.Graph.from_edges(sources, targets, np.where(sources == targets, 1e6, 1))
    matrix, given = matrix_of(graph, 0.99), np.random.default_rng(1).random(len(nodes))
    found = solve(matrix, given, threads=2)
    assert found.strategy is strategy
    assert error_by_scipy(graph, matrix, given, found.scores) <= 1e-10


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("tol", [1e-10, 2e-14])
def test_either_summation_bounds_an_error_that_is_only_rounding(weighted, tol):
    # Leaves feed one hub, so exact fractions give the answer. Their number fills runs unevenly.
    random, leaves = np.random.default_rng(1), np.arange(1, 1004)
    weights = random.lognormal(0, 3, len(leaves)) if weighted else None
    matrix = matrix_of(dr.Graph.from_edges(leaves, 0 * leaves, weights))
    given = random.lognormal(0, 3, len(leaves) + 1)
    found = solve(matrix, given, tol=tol)
    factors = zip(matrix.coefficients[1:], given[1:], matrix.strengths[1:], strict=True)
    hub = Fraction(given[0]) + sum(math.prod(map(Fraction, three)) for three in factors)
    assert np.array_equal(found.scores[1:], given[1:])
    assert abs(Fraction(found.scores[0]) - hub) / found.norms[0] <= found.error_bounds[0] <= tol


def test_a_small_world_is_no_mesh():
    graph = undirected(*np.random.default_rng(1).integers(0, 3000, (2, 9000)))
    assert solve(matrix_of(graph, 0.99), np.ones(graph.n_nodes)).strategy is Strategy.COMPONENTS


@pytest.mark.parametrize(("weighted", "damping"), [(False, 0.85), (True, 0.85), (False, 0.9999)])
def test_tiles_over_several_blocks_with_loops_and_a_hub(weighted, damping):
    random, n_nodes = np.random.default_rng(1), 9 * 2**15 + 5
    sources, targets = random.integers(0, n_nodes, (2, 3 * n_nodes))
    targets[:50_000], targets[-9000:] = n_nodes - 1, sources[-9000:]
    weights = random.uniform(0.5, 2, len(sources)) if weighted else None
    graph = dr.Graph.from_edges(sources, targets, weights, n_nodes=n_nodes)
    matrix, given = matrix_of(graph, damping), random.random(n_nodes)
    found = solve(matrix, given, Strategy.TILES, tol=1e-8)
    assert found.strategy is Strategy.TILES
    assert error_by_scipy(graph, matrix, given, found.scores) <= 1e-8
    assert np.array_equal(found.scores, solve(matrix, given, Strategy.TILES, 1e-8, 3).scores)


def test_closed_pairs_cost_threads_no_more_sweeps_than_they_cost_one():
    random, n_nodes = np.random.default_rng(1), 80_000
    node = random.permutation(n_nodes)
    pairs, others = node[:8000], node[8000:]
    sources = np.append(pairs, random.choice(others, 600_000))
    targets = np.append(pairs.reshape(-1, 2)[:, ::-1], random.choice(node, 600_000))
    graph = dr.Graph.from_edges(sources, targets, n_nodes=n_nodes)
    matrix, given = matrix_of(graph), np.ones(n_nodes)
    shared = solve(matrix, given, Strategy.SWEEPS, threads=2)
    assert error_by_scipy(graph, matrix, given, shared.scores) <= 1e-10
    # Each block of twelve vectors is swept by one thread, in one sequence.
    assert shared.sweeps <= solve(matrix, np.ones((12, n_nodes)), Strategy.SWEEPS).sweeps + 2
    assert solve(matrix, given).strategy is Strategy.SWEEPS
    assert solve(matrix_of(graph, 0.99), given).strategy is Strategy.COMPONENTS


def test_blocks_of_vectors_that_run_at_once_have_the_same_bits_on_any_threads():
    graph = random_graph(40_000, 480_000)
    matrix, given = matrix_of(graph), np.random.default_rng(1).random((13, graph.n_nodes))
    first, *others = (solve(matrix, given, tol=1e-6, threads=k).scores for k in (1, 2, 3))
    assert all(np.array_equal(first, other) for other in others)


@pytest.mark.parametrize("warm", [False, True])
@pytest.mark.parametrize(
    ("damping", "tol"), [(0.3, 1e-3), (0.85, 1e-7), (0.99, 1e-7), (0.85, 1e-13)]
)
@pytest.mark.parametrize(
    "make",
    [
        lambda: random_graph(40, 150),
        lambda: random_graph(400, 6000),
        lambda: random_graph(400, 900, weighted=True),
        lambda: chained_components([1, 2, 40, 1, 7, 200], weighted=True),
        lambda: citations(400, reversed_share=0.01),
        lambda: grid(18),
    ],
)
def test_the_solver_for_replicates_against_the_twin(make, damping, tol, warm):
    graph = make()
    matrix, given = matrix_of(graph, damping), np.random.default_rng(1).random(graph.n_nodes)
    start = np.ones(graph.n_nodes) if warm else NO_START
    scores = _core.ranking.light_solve(matrix, given, start, tol)
    assert error_by_twin(graph, matrix, given, scores) <= tol
