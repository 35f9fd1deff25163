"""Laws of small random graphs, by listing every pairing."""

from collections import Counter, defaultdict
from itertools import permutations, product

import numpy as np


def edge_set(graph):
    return tuple(sorted(zip(*(ends.tolist() for ends in graph.edges()), strict=True)))


def stubs(degrees):
    return np.repeat(np.arange(len(degrees)), degrees).tolist()


def multigraphs(in_degree, out_degree):
    """Each multigraph, and the number of pairings that give it."""
    targets = stubs(in_degree)
    return Counter(
        tuple(sorted(zip(order, targets, strict=True))) for order in permutations(stubs(out_degree))
    )


def is_simple(edges):
    return len(set(edges)) == len(edges) and all(source != target for source, target in edges)


def simple_graphs_by_degrees(n_nodes):
    """Every simple graph on so many nodes, under its (in-degrees, out-degrees)."""
    pairs = list(permutations(range(n_nodes), 2))
    found = defaultdict(list)
    for present in product((False, True), repeat=len(pairs)):
        edges = tuple(pair for pair, there in zip(pairs, present, strict=True) if there)
        degrees = (
            tuple(sum(edge[end] == node for edge in edges) for node in range(n_nodes))
            for end in (1, 0)
        )
        found[tuple(degrees)].append(edges)
    return found
