"""The rank on the edges of one node: an edge i -> j of weight w carries R[i] C[i] w."""

from dataclasses import dataclass

import numpy as np

from dcmrank._base.checks import Floats, Integers, Mask
from dcmrank._ranking.problem import RankProblem


@dataclass(frozen=True, eq=False)
class NeighbourFlows:
    """An entry for each distinct neighbour on one side of a node, the largest flow first."""

    nodes: Integers
    flows: Floats
    links: Integers
    """How many parallel edges lead there."""
    ranks: Floats
    """The neighbour's own rank."""


def inflows_of(problem: RankProblem, node: int) -> NeighbourFlows:
    """What each in-neighbour passes to the node. Reads only the node's own edges."""
    csr = problem.matrix.csr
    edges = np.arange(csr.offsets[node], csr.offsets[node + 1])
    return _by_neighbour(problem, edges, csr.sources[edges].astype(np.int64))


def outflows_of(problem: RankProblem, node: int) -> NeighbourFlows:
    """What the node passes to each out-neighbour. Reads all edges once."""
    csr = problem.matrix.csr
    edges = np.flatnonzero(csr.sources == node)
    return _by_neighbour(problem, edges, np.searchsorted(csr.offsets, edges, side="right") - 1)


def are_feeders(problem: RankProblem, inflows: NeighbourFlows) -> Mask:
    """Which in-neighbours have no in-link themselves, and link nowhere else."""
    graph, nodes = problem.graph, inflows.nodes
    return np.asarray((graph.in_degree[nodes] == 0) & (graph.out_degree[nodes] == inflows.links))


def mean_flow(problem: RankProblem) -> float:
    """What the average edge carries."""
    matrix = problem.matrix
    passed_on = problem.ranks * matrix.coefficients * matrix.strengths
    return float(passed_on.sum()) / max(problem.graph.n_edges, 1)


def _by_neighbour(problem: RankProblem, edges: Integers, ends: Integers) -> NeighbourFlows:
    csr = problem.matrix.csr
    sources = csr.sources[edges]
    shares = problem.matrix.coefficients[sources] * (csr.weights[edges] if csr.weighted else 1)
    nodes, places, links = np.unique(ends, return_inverse=True, return_counts=True)
    flows = np.bincount(places, problem.ranks[sources] * shares, len(nodes)).astype(float)
    order = np.argsort(-flows, kind="stable")
    return NeighbourFlows(nodes[order], flows[order], links[order], problem.ranks[nodes[order]])
