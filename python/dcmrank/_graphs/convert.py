"""Graphs from the types of other libraries."""

from dcmrank._base.errors import InputError
from dcmrank._graphs.graph import Graph


def as_graph(graph: object) -> Graph:
    """A `Graph` as it is."""
    if isinstance(graph, Graph):
        return graph
    raise InputError(f"cannot make a graph from {type(graph).__name__}")
