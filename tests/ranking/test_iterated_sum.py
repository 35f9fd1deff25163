import math
from fractions import Fraction

import numpy as np

import dcmrank as dr


def test_the_bound_of_an_iteration_holds_where_damping_varies():
    """On a star, rounding in the hub's long sum moves the total a little in each step."""
    n = 10_000
    leaves, hub = np.arange(1, n), np.zeros(n - 1, int)
    edges = np.append(leaves, hub), np.append(hub, leaves)
    graph, damping = dr.Graph.from_edges(*edges), np.where(np.arange(n) % 2, 0.5, 0.85)
    ranking = dr.pagerank(graph, damping[graph.labels], iterations=1000)
    of_leaves = sum(map(Fraction, damping[1:]))
    centre = (1 + of_leaves) / (1 - Fraction(0.85) * of_leaves / (n - 1))
    leaf = 1 + Fraction(0.85) * centre / (n - 1)
    exact = np.where(
        graph.labels == 0, *(float(x / (centre + (n - 1) * leaf)) for x in (centre, leaf))
    )
    assert math.fsum(np.abs(ranking.scores - exact)) <= ranking.error_bound < 1e-10
