"""How many closed traps a random graph with given degrees has, on average."""

import math

import numpy as np

from dcmrank._base.checks import Floats, Integers
from dcmrank._graphs.graph import Graph

# Beyond this length the factorials below overflow.
_LONGEST_CYCLE = 150
_MOST_ITERATIONS = 2000
_HUBS = 64


def expected_traps(graph: Graph, max_size: int) -> float:
    """The mean number of small closed sets under a uniform pairing of the stubs."""
    longest = min(max_size, _LONGEST_CYCLE, graph.n_nodes - 1)
    if not graph.n_edges or not longest:
        return 0.0
    if graph.directed:
        single = graph.in_degree[graph.out_degree == 1]
        return _cycles(single, graph.n_edges, longest) + _branching_traps(graph, longest)
    sources, targets = graph.edges()
    # An undirected graph's own loops stay in place.
    degrees = np.bincount(sources[sources != targets], minlength=graph.n_nodes)
    lone_loops = int(np.sum((degrees == 0) & (graph.out_degree > 0)))
    return lone_loops + (_small_components(degrees[degrees > 0], longest) if degrees.any() else 0)


def _cycles(in_degrees: Integers, n_edges: int, longest: int) -> float:
    """Cycles of nodes with one out-link, exactly.

    With m edges, and e_k the k-th elementary symmetric polynomial of those nodes' in-degrees, the
    mean number of cycles of length k is (k - 1)! e_k / (m (m - 1) ... (m - k + 1)).
    """
    lengths = np.arange(1, min(longest, n_edges) + 1)
    symmetric = np.ones(1)  # e_k / m^k
    with np.errstate(under="ignore"):
        for degree, count in zip(*np.unique(in_degrees, return_counts=True), strict=True):
            steps = np.maximum(count - lengths + 1, 0) / lengths * (degree / n_edges)
            symmetric = np.convolve(symmetric, np.cumprod([1, *steps]))[: len(lengths) + 1]
        orders = np.cumprod(lengths * (n_edges / (n_edges - lengths + 1))) / lengths
        return float(np.sum(symmetric[1:] * orders[: len(symmetric) - 1]))


def _branching_traps(graph: Graph, longest: int) -> float:
    """Traps that are not plain cycles, each counted at its member v of the highest in-degree.

    If the links from v unfold as a tree, one of them comes back with the least chance x that
    solves x = a[v] + sum over later nodes j of a[j] x^D[j], with a the shares of in-links. All D[v]
    come back with chance x^D[v]. Below the largest hubs, only the terms with D[j] = 1 matter.
    """
    nodes = np.flatnonzero((graph.out_degree > 0) & (graph.in_degree > 0))
    nodes = nodes[np.argsort(-graph.in_degree[nodes], kind="stable")]
    shares, links = graph.in_degree[nodes] / graph.n_edges, graph.out_degree[nodes]
    single = np.where(links == 1, shares, 0)
    by_chains = shares / (1 - (single.sum() - np.cumsum(single)))
    back = by_chains.copy()
    powers = np.arange(longest + 1)
    later = np.bincount(links, shares, longest + 1)[: longest + 1]
    with np.errstate(under="ignore"):
        for hub in range(min(_HUBS, len(nodes))):
            later[powers == links[hub]] -= shares[hub]
            back[hub] = _least_fixed_point(np.append(shares[hub], later[1:]), powers)
        return max(float(np.sum(back**links - np.where(links == 1, by_chains, 0))), 0)


def _least_fixed_point(coefficients: Floats, powers: Integers) -> float:
    """The least x in [0, 1] that equals the sum of coefficients[k] x^powers[k]."""
    x = 0.0
    for _ in range(_MOST_ITERATIONS):
        before, x = x, float(np.sum(coefficients * x**powers))
        if math.isclose(before, x, rel_tol=1e-12):
            break
    return x


def _small_components(degrees: Integers, longest: int) -> float:
    """Trees outside the giant component, and cycles of nodes of degree 2, for a large graph.

    An edge leads to a finite tree with the least chance u that solves u = G1(u), and the trees
    number their nodes less their edges (Newman, Strogatz and Watts, 2001).
    """
    values, counts = np.unique(degrees, return_counts=True)
    stubs = float(degrees.sum())
    with np.errstate(under="ignore"):
        finite = _least_fixed_point(values * counts / stubs, values - 1)
        trees = float(np.sum(counts * finite**values)) - stubs * finite**2 / 2
    onward = 2 * int(np.sum(degrees == 2)) / stubs
    return trees + sum(onward**length / (2 * length) for length in range(1, longest + 1))
