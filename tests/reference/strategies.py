"""Small graphs for Hypothesis, with loops, parallel edges, dangling and isolated nodes."""

import numpy as np
from hypothesis import strategies as st

import dcmrank as dr

POSITIVE = st.sampled_from([0.0, 0.25, 1.0, 3.0, 1e-3, 1e4])
SIGNED = st.sampled_from([0.0, -0.5, 1.0, 3.0, -2.0])


@st.composite
def graphs(draw, weights=POSITIVE):
    n_nodes = draw(st.integers(1, 12))
    node = st.integers(0, n_nodes - 1)
    edges = draw(st.lists(st.tuples(node, node, weights), max_size=40))
    sources, targets, values = np.array(edges).reshape(-1, 3).T
    return dr.Graph.from_edges(
        sources, targets, values if draw(st.booleans()) else None, n_nodes=n_nodes
    )


def vectors(size, low, high):
    entry = st.integers(round(100 * low), round(100 * high)).map(
        lambda hundredths: hundredths / 100
    )
    return st.lists(entry, min_size=size, max_size=size).map(np.array)


def random_graph(n_nodes, n_edges, weighted=False, seed=1):
    """Large enough for the threaded paths. A tenth of its nodes dangle."""
    random = np.random.default_rng(seed)
    sources = random.integers(n_nodes * 9 // 10, size=n_edges)
    targets = (n_nodes * random.random(n_edges) ** 2).astype(int)
    weights = random.exponential(size=n_edges) if weighted else None
    return dr.Graph.from_edges(sources, targets[::-1] * 7 % n_nodes, weights, n_nodes=n_nodes)
