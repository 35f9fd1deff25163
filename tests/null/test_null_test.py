import tracemalloc

import numpy as np
import pytest
from scipy import stats

import dcmrank as dr
from reference import pairings, ranks
from reference.laws import Z, share_is, zeta_model
from reference.strategies import random_graph

pytestmark = pytest.mark.filterwarnings("ignore:the resolution of")

EDGES = [(0, 1), (1, 0), (1, 3), (2, 0), (2, 3), (3, 2)]
SMALL = dr.as_graph(EDGES)


def leaking(edges, damping, restart):
    graph = dr.Graph.from_edges(*np.array(edges, int).reshape(-1, 2).T, n_nodes=4)
    return 4 * ranks.pagerank(graph, damping, restart, "leak")


@pytest.mark.parametrize("kind", ["multigraph", "erased", "repeated", "simple"])
@pytest.mark.parametrize(
    ("damping", "restart"),
    [(0.85, None), (np.array([0.3, 0.9, 0.5, 0.7]), np.array([1.0, 0, 2, 5]))],
)
def test_against_the_list_of_all_graphs(kind, damping, restart):
    law = pairings.multigraphs(SMALL.in_degree, SMALL.out_degree)
    if kind in ("repeated", "simple"):
        law = dict.fromkeys(filter(pairings.is_simple, law), 1)
    erase = (lambda edges: [e for e in set(edges) if e[0] != e[1]]) if kind == "erased" else list
    null = np.array([leaking(erase(edges), damping, restart) for edges in law])
    chances = np.array(list(law.values())) / sum(law.values())
    observed, count = leaking(EDGES, damping, restart), 20_000
    result = dr.null_test(SMALL, count, kind=kind, damping=damping, personalization=restart, seed=1)

    def agrees(found, values):
        spread = np.sqrt(chances @ (values - chances @ values) ** 2)
        return (np.abs(found - chances @ values) <= Z * spread / np.sqrt(count) + 1 / count).all()

    assert result.observed == pytest.approx(observed)
    assert agrees(result.expected, null)
    assert agrees(result.p_high, null >= observed - 1e-9)
    assert agrees(result.p_low, null <= observed + 1e-9)
    assert not agrees(result.p_high, null > observed + 1e-9)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("damping", [0.85, 0.999])
def test_against_a_loop_over_configuration_graphs(weighted, damping):
    graph = random_graph(25, 60, weighted)
    null = np.array(
        [
            25 * ranks.pagerank(dr.configuration_graph(graph, seed=seed), damping, None, "leak")
            for seed in range(1500)
        ]
    )
    result = dr.null_test(graph, 1500, damping=damping, seed=1)
    # Shares, unlike means, have a known error: at high damping a rare closed cycle holds all rank.
    reached = np.mean(null >= result.observed * (1 - 1e-5), axis=0)
    assert result.p_high == pytest.approx(reached, abs=Z * np.sqrt(0.25 * 2 / 1500))
    linked = graph.in_degree > 0
    inside = (result.lower * (1 - 1e-6) <= null) & (null <= result.upper * (1 + 1e-6))
    assert inside[:, linked].mean() == pytest.approx(0.95, abs=0.02)


@pytest.mark.parametrize("kind", ["multigraph", "erased", "simple", "tree"])
@pytest.mark.filterwarnings("ignore:a simple null")
def test_ties_count_against_significance(kind):
    graph = random_graph(300, 500)
    result, alone = dr.null_test(graph, 99, kind=kind, seed=1), graph.in_degree == 0
    assert alone.any()
    assert {*result.ratio[alone], *result.p_high[alone], *result.p_low[alone]} == {1}
    assert min(result.p_high.min(), result.p_low.min()) > 0
    assert result.q_high == pytest.approx(stats.false_discovery_control(result.p_high))
    assert result.q_low == pytest.approx(stats.false_discovery_control(result.p_low))


@pytest.mark.parametrize("kind", ["multigraph", "simple", "tree"])
@pytest.mark.parametrize("n_nodes", [7, 30_000])
def test_in_a_regular_graph_every_rank_is_a_tie(kind, n_nodes):
    nodes = np.arange(n_nodes)
    graph = dr.Graph.from_edges(
        np.tile(nodes, 3), np.concatenate([np.roll(nodes, k) for k in (1, 2, 3)])
    )
    result = dr.null_test(graph, 5, kind=kind, seed=1)
    assert {*result.p_high, *result.p_low} == {1}


@pytest.mark.parametrize(
    "kind", ["multigraph", "simple", pytest.param("tree", marks=pytest.mark.slow)]
)
def test_calibration_on_graphs_from_the_null(kind):
    sequence = zeta_model(4, 0.85, alpha=2.1).sample(300, seed=1)
    drawn = "simple" if kind == "simple" else "multigraph"
    results = [
        dr.null_test(dr.configuration_graph(sequence, drawn, seed=seed), 39, kind=kind, seed=seed)
        for seed in range(40)
    ]
    for side in ("p_high", "p_low"):
        shares = [np.mean(getattr(result, side) <= 0.05) for result in results]
        assert np.mean(shares) <= 0.05 + Z * stats.sem(shares)
        assert np.mean(shares) >= 0.04
    assert sum(result.q_high.min() <= 0.05 for result in results) <= stats.binom.isf(1e-4, 40, 0.05)


@pytest.mark.slow
def test_false_discoveries_stay_at_their_rate_where_the_resolution_allows_them():
    sequence = zeta_model(3, 0.85, alpha=2.5).sample(60, seed=1)
    found = [
        dr.null_test(dr.configuration_graph(sequence, seed=seed), 1999, seed=seed).q_high.min()
        <= 0.05
        for seed in range(500)
    ]
    assert any(found)
    assert np.mean(found) <= 0.05 or share_is(found, 0.05)


@pytest.mark.parametrize("kind", ["multigraph", "tree"])
def test_a_link_farm_comes_out_on_top(kind):
    sources, targets = dr.configuration_graph(
        zeta_model(8, 0.85).sample(5000, seed=1), seed=1
    ).edges()
    helpers, page = np.arange(5001, 5021), np.full(20, 5000)
    graph = dr.Graph.from_edges(
        np.concatenate([sources, helpers, page]), np.concatenate([targets, page, helpers])
    )
    result = dr.null_test(graph, kind=kind, seed=1)
    assert 5000 in [label for label, _ in result.overranked(2)]
    assert result.p_high[5000] <= 0.001
    assert result.ratio[5000] > 3
    assert result.unresolved[5000] == (result.q_high[5000] > 0.05)
    assert ("resolution" in repr(result)) == result.unresolved.any() == bool(result.notices)


def test_pooling_resolves_below_one_over_the_replicates():
    sources, targets = dr.configuration_graph(
        dr.Model(stats.poisson(3), 3).sample(3000, seed=1), seed=1
    ).edges()
    result = dr.null_test(dr.Graph.from_edges(sources, targets), 19, seed=1)
    assert result.p_high.min() < 0.005


def test_a_result_that_resolution_limits_beyond_chance_warns():
    farms = [
        (hub, helper)
        for hub in range(0, 5000, 100)
        for helper in range(hub + 1, hub + 2 + hub // 100)
    ]
    background = (
        dr.configuration_graph(dr.Model(3, 3).sample(30_000, seed=1), seed=1).edges()[end] + 10_000
        for end in (0, 1)
    )
    graph = [*farms, *(edge[::-1] for edge in farms), *zip(*background, strict=True)]
    with pytest.warns(dr.DcmrankWarning, match="resolution of 49 replicates"):
        dr.null_test(graph, 49, seed=1)


def test_a_simple_null_tests_the_simplified_network():
    with pytest.warns(dr.DcmrankWarning, match="1 loops and with 2 parallel edges merged"):
        result = dr.null_test([*EDGES, (0, 0), (0, 1), (0, 1)], 50, kind="simple", seed=1)
    assert np.array_equal(result.p_high, dr.null_test(EDGES, 50, kind="simple", seed=1).p_high)


@pytest.mark.parametrize("kind", ["multigraph", "erased", "tree"])
@pytest.mark.filterwarnings("ignore:a simple null")
def test_threads_change_no_bit(kind):
    graph = random_graph(400, 2000, weighted=True)
    first, *others = (
        dr.null_test(graph, 600, kind=kind, seed=1, threads=count).to_table() for count in (1, 2, 5)
    )
    assert all(first.equals(other) for other in others)


def test_memory_does_not_grow_with_the_replicates():
    def peak(replicates):
        tracemalloc.start()
        dr.null_test(random_graph(100, 300), replicates, seed=1)
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(1000) * 1.1 > peak(20_000)
