"""Statistics of a graph, in a module that a newly started worker process can import."""

import dcmrank as dr


def sources(graph):
    return graph.edges()[0]


def broken(graph):
    """Works on the network, and fails on its random graphs."""
    return 1 / (not isinstance(graph, dr.RandomGraph))
