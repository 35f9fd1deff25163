"""Seed sets from the test's own null must give no more findings than their level."""

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import dcmrank as dr

pytestmark = pytest.mark.slow


def giant_hubs(directed):
    """Clustered and heavy-tailed, with three more hubs that reach much of the graph."""
    rng, network = np.random.default_rng(0), nx.powerlaw_cluster_graph(1500, 2, 0.5, seed=0)
    for hub, size in enumerate((750, 300, 150)):
        network.add_edges_from((hub, node) for node in rng.choice(1500, size).tolist())
    if not directed:
        return dr.as_graph(network)
    edges = np.array(network.edges)
    flipped = np.where(rng.random((len(edges), 1)) < 0.7, edges[:, ::-1], edges)
    return dr.Graph.from_edges(*flipped.T, n_nodes=1500)


def by_degree(graph, count, rng):
    return rng.choice(graph.n_nodes, count, replace=False, p=graph.out_degree / graph.n_edges)


def is_at_most(shares, level):
    return np.mean(shares) <= level + stats.norm.isf(1e-4) * stats.sem(shares)


@pytest.mark.parametrize(("directed", "weighted"), [(False, False), (True, False), (False, True)])
def test_null_seed_sets_find_nothing(directed, weighted):
    graph, rng, runs = giant_hubs(directed), np.random.default_rng(1), 150
    bins = dr.seed_test(graph, [0], 1, seed=0).bins
    used, counts = np.unique(bins[by_degree(graph, 30, rng)], return_counts=True)
    weights = rng.lognormal(size=30) if weighted else np.ones(30)
    tests = []
    for run in range(runs):
        draws = zip(used, counts, strict=True)
        seeds = np.concatenate([rng.permutation(np.flatnonzero(bins == b))[:k] for b, k in draws])
        tests.append(dr.seed_test(graph, dict(zip(seeds, weights, strict=True)), 399, seed=run))
    assert sum(s.q_high.min() <= 0.05 for s in tests) <= stats.binom.isf(1e-4, runs, 0.05)
    for level in (0.05, 1e-2, 1e-3, 1e-4):
        assert is_at_most([np.mean(s.p_high <= level) for s in tests], level)


def test_matching_removes_the_bias_toward_hubs():
    """Hubs link mostly to hubs here, so that seeds of high degree favour them."""
    network = nx.random_regular_graph(3, 1500, seed=0)
    network.add_edges_from(nx.gnp_random_graph(150, 0.15, seed=0).edges)
    graph = dr.as_graph(network)
    rng, hubs = np.random.default_rng(2), np.argsort(graph.in_degree)[-75:]
    shares = {"degree": [], "uniform": []}
    for run in range(40):
        seeds = by_degree(graph, 60, rng)
        for match, found in shares.items():
            p = dr.seed_test(graph, seeds, 199, match=match, seed=run).p_high
            found.append(np.mean(p[hubs] <= 0.05))
    assert is_at_most(shares["degree"], 0.05)
    assert is_at_most(np.negative(shares["degree"]), -0.05)
    assert not is_at_most(shares["uniform"], 0.25)
