"""Edges change places only with edges of about their weight, which keeps each in-strength."""

import numpy as np

from dcmrank._generate.keeping.rule import EdgeSorting, Rule, intersect
from dcmrank._graphs.graph import Graph
from dcmrank._graphs.weight_classes import weight_classes


def _sort(sorting: EdgeSorting, graph: Graph, _given: bool) -> None:
    if graph.weights is None:
        if graph.directed:
            sorting.notices.append("the graph has no weights, so there are none to keep")
        return
    sorting.edge_codes = intersect(sorting.edge_codes, weight_classes(graph.weights, graph.weights))


def _concentration(graph: Graph, _threads: int) -> float:
    """Half the chi-square statistic for heavy edges going to the same nodes, on weights' ranks."""
    if graph.weights is None:
        return 0
    _, codes, counts = np.unique(graph.weights, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(counts) - counts / 2 - graph.n_edges / 2)[codes]
    lengths = graph.in_degree[graph.in_degree > 0]
    sums = np.add.reduceat(ranks, np.cumsum(lengths) - lengths)
    return float(np.sum(sums**2 / lengths) / (2 * ranks.var())) if len(counts) > 1 else 0


RULE = Rule("weights", _sort, "the weights into each node", _concentration)
