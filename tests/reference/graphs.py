"""Graphs as plain Python values, to compare with."""

from collections import Counter


def edge_counts(graph):
    """How often a Graph has each (source label, target label, weight)."""
    labels = graph.labels.tolist()
    weights = [1] * graph.n_edges if graph.weights is None else graph.weights.tolist()
    return Counter(
        (labels[source], labels[target], weight)
        for source, target, weight in zip(*graph.edges(), weights, strict=True)
    )


def counts_of(sources, targets, weights=None):
    """The same count, straight from lists."""
    weights = [1] * len(sources) if weights is None else weights
    return Counter(zip(sources, targets, weights, strict=True))
