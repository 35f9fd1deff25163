import pickle
from itertools import permutations

import networkx as nx
import numpy as np
import pytest
from scipy import stats
from scipy.sparse import coo_array, csgraph

import dcmrank as dr
from reference import ranks


def planted(graph, rng):
    """The graph with rings added, each linked to from two of its nodes, and their members."""
    n, edges = graph.n_nodes, list(zip(*graph.edges(), strict=True))
    farm, clique, trap, cycle = (
        range(n + start, n + end) for start, end in ((0, 21), (21, 27), (27, 29), (29, 36))
    )
    linking = np.flatnonzero((graph.out_degree > 0) & (graph.in_degree > 0))
    edges += [pair for k in farm[1:] for pair in ((farm[0], k), (k, farm[0]))]
    edges += [*permutations(clique, 2), *permutations(trap, 2)]
    edges += zip(cycle, [*cycle[1:], cycle[0]], strict=True)
    edges += [(k, rng.choice(linking)) for k in (*clique[:4], farm[0], farm[0], cycle[3])]
    rings = farm, clique, trap, cycle
    edges += [(source, ring[0]) for ring in rings for source in rng.choice(linking, 2)]
    return dr.Graph.from_edges(*np.array(edges).T, n_nodes=n + 36), list(map(set, rings))


def members(rings):
    return [set(ring.nodes.tolist()) for ring in rings]


def test_planted_rings_are_all_that_a_random_graph_has():
    rng = np.random.default_rng(0)
    graph, rings = planted(dr.Graph.from_edges(*rng.integers(2000, size=(2, 20_000))), rng)
    assert sorted(members(dr.find_rings(graph)), key=min) == rings


@pytest.mark.parametrize("name", ["wiki-Vote.txt", "links.tsv"])
def test_planted_rings_are_among_the_first_ten_of_real_networks(public_data, name):
    graph, rings = planted(dr.read_graph(public_data / "real" / name), np.random.default_rng(0))
    first = members(dr.find_rings(graph)[:10])
    assert [ring for ring in rings if ring not in first] == []


@pytest.mark.parametrize("case", range(6))
def test_every_ring_has_its_figures_and_every_trap_is_found(case):
    rng = np.random.default_rng(case)
    sources = rng.integers(240, size=520)
    targets = np.where(
        rng.random(520) < 0.15, rng.integers(240, size=520), sources ^ rng.integers(4, size=520)
    )
    weights = rng.choice([0, 0.5, 1, 9], 520) if case % 2 else None
    graph = dr.Graph.from_edges(sources, targets, weights, n_nodes=240)
    moves, own = ranks.surfer(graph, 0.85, None, "leak")
    rank = ranks.solve(moves, 240 * own)
    flows, links = rank[:, None] * moves, nx.DiGraph(moves)
    rings = pickle.loads(pickle.dumps(dr.find_rings(graph)))
    for position, ring in enumerate(rings):
        inside = np.isin(np.arange(240), ring.nodes)
        assert ((rings.ring_of == position) == inside).all()
        assert nx.is_strongly_connected(links.subgraph(ring.nodes.tolist()))
        assert ring.retained == pytest.approx(flows[inside][:, inside].sum() / flows[inside].sum())
        alone = 0.15 * len(ring) + flows[~inside][:, inside].sum()
        assert ring.gain == pytest.approx(rank[inside].sum() / alone)
        assert ring.retained >= 0.6
    traps = [one for one in nx.attracting_components(links) if moves[list(one)].any()]
    assert 0 < len(traps) == rings.traps < len(rings)
    assert all(trap in members(rings) for trap in traps)
    assert (np.diff([ring.excess for ring in rings]) <= 0).all()
    assert rings.to_table().num_rows == sum(map(len, rings))


def test_a_farm_may_be_larger_than_max_size():
    edges = [pair for k in range(1, 500) for pair in ((0, k), (k, 0))] + [(0, 500), (500, 0)]
    edges += [(k, 500 + (k * step) % 2003) for k in range(500, 2503) for step in (3, 5, 7, 11)]
    assert members(dr.find_rings(edges, max_size=5))[0] == set(range(500))


def test_an_undirected_graph_has_its_islands_and_cliques_but_not_its_twigs():
    network = nx.random_regular_graph(6, 400, seed=0)
    network.add_edges_from([(400, 401), (0, 402), (402, 403), (1, 410)])
    network.add_edges_from(permutations(range(410, 416), 2))
    rings = dr.find_rings(network)
    assert [set(ring.labels) for ring in rings] == [set(range(410, 416)), {400, 401}]


def count_traps(sources, targets, n):
    count, part = csgraph.connected_components(
        coo_array((np.ones(len(sources)), (sources, targets)), (n, n)), connection="strong"
    )
    leaving = part[sources][part[sources] != part[targets]]
    closed = np.setdiff1d(part[sources], leaving)
    return np.sum(np.bincount(part, minlength=count)[closed] <= 50)


@pytest.mark.parametrize("shape", ["sparse", "giant hub", "undirected"])
def test_the_traps_to_expect_match_a_simulation(shape):
    rng, n = np.random.default_rng(0), 1500
    stubs = np.repeat(np.arange(n), rng.choice([1, 2, 6], n, p=[0.6, 0.25, 0.15]))
    stubs = stubs[: len(stubs) // 2 * 2]
    inward = rng.integers(n, size=len(stubs))
    if shape == "giant hub":
        stubs = np.where(stubs < 2, 2, stubs)
        stubs[:3] = 0, 1, 1
        inward[:600], inward[600:1500] = 0, 1

    def draw():
        if shape == "undirected":
            first, second = rng.permutation(stubs).reshape(2, -1)
            return np.r_[first, second], np.r_[second, first]
        return stubs, rng.permutation(inward)

    edges = np.array(draw()).T
    if shape == "undirected":
        graph = nx.MultiGraph(edges[: len(edges) // 2].tolist())
    else:
        graph = dr.Graph.from_edges(*edges.T, n_nodes=n)
    counts = [count_traps(*draw(), n) for _ in range(600)]
    allowed = stats.norm.isf(1e-4 / 2) * stats.sem(counts)
    assert dr.find_rings(graph).expected_traps == pytest.approx(np.mean(counts), abs=allowed)


def test_the_traps_to_expect_in_a_permutation_are_its_cycles():
    cycle = [(k, (k + 1) % 30) for k in range(30)]
    rings = dr.find_rings(cycle)
    assert (len(rings), rings.expected_traps) == (0, pytest.approx(np.sum(1 / np.arange(1, 30))))


@pytest.mark.parametrize("options", [{"max_size": 0}, {"min_retained": 0}, {"min_retained": "x"}])
def test_limits_are_checked(options):
    with pytest.raises(dr.InputError, match=next(iter(options))):
        dr.find_rings([(0, 1)], **options)


def test_a_graph_without_edges_has_no_rings():
    rings = dr.find_rings(dr.Graph.from_edges([], [], n_nodes=3))
    assert (list(rings), rings.expected_traps, rings.to_table().num_rows) == ([], 0, 0)
