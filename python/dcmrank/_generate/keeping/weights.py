"""Edges change places only with edges of about their weight, which keeps each in-strength."""

import numpy as np

from dcmrank._generate.keeping.rule import EdgeSorting, Rule, intersect
from dcmrank._graphs.graph import Graph

_MOST_EXACT_VALUES = 64
# Four bins to each power of two, so each is 19% wide. Mantissas run from 1/2 to 1.
_BIN_EDGES = (0.5946035575013605, 0.7071067811865476, 0.8408964152537145)


def _sort(sorting: EdgeSorting, graph: Graph, _given: bool) -> None:
    if graph.weights is None:
        if graph.directed:
            sorting.notices.append("the graph has no weights, so there are none to keep")
        return
    values, codes = np.unique(graph.weights, return_inverse=True)
    if len(values) > _MOST_EXACT_VALUES:
        mantissas, exponents = np.frexp(values)
        bins = 4 * exponents + np.searchsorted(_BIN_EDGES, mantissas)
        codes = np.where(values > 0, bins - bins.min() + 1, 0)[codes]
    sorting.edge_codes = intersect(sorting.edge_codes, codes.astype(np.int64))


def _concentration(graph: Graph) -> float:
    """Half the chi-square statistic for heavy edges going to the same nodes, on weights' ranks."""
    if graph.weights is None:
        return 0
    _, codes, counts = np.unique(graph.weights, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(counts) - counts / 2 - graph.n_edges / 2)[codes]
    lengths = graph.in_degree[graph.in_degree > 0]
    sums = np.add.reduceat(ranks, np.cumsum(lengths) - lengths)
    return float(np.sum(sums**2 / lengths) / (2 * ranks.var())) if len(counts) > 1 else 0


RULE = Rule("weights", _sort, "the weights into each node", _concentration)
