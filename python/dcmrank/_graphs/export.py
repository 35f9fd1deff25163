"""A graph in the types of other libraries."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from dcmrank._base.resources import require_memory

if TYPE_CHECKING:
    from dcmrank._graphs.graph import Graph

_BLOCK = 1 << 16


def to_networkx(graph: "Graph") -> Any:
    """See `Graph.to_networkx`."""
    import networkx as nx

    _require_room(graph, "NetworkX", bytes_each=600)
    result = nx.MultiDiGraph()
    result.add_nodes_from(graph.labels.tolist())
    if graph.weights is None:
        result.add_edges_from(labelled_edges(graph))
    else:
        weighted = zip(labelled_edges(graph), graph.weights.tolist(), strict=True)
        result.add_edges_from((*ends, {"weight": weight}) for ends, weight in weighted)
    return result


def to_igraph(graph: "Graph") -> Any:
    """See `Graph.to_igraph`."""
    import igraph

    _require_room(graph, "igraph", bytes_each=200)
    sources, targets = graph.edges()
    edges = zip(sources.tolist(), targets.tolist(), strict=True)
    result = igraph.Graph(n=graph.n_nodes, edges=list(edges), directed=True)
    labels = graph.labels
    if labels.dtype == object or (labels != np.arange(graph.n_nodes)).any():
        result.vs["name"] = labels.tolist()
    if graph.weights is not None:
        result.es["weight"] = graph.weights.tolist()
    return result


def to_scipy(graph: "Graph") -> Any:
    """See `Graph.to_scipy`."""
    from scipy import sparse

    _require_room(graph, "SciPy", bytes_each=32)
    weights = np.ones(graph.n_edges) if graph.weights is None else graph.weights
    index = np.int32 if graph.n_edges < 2**31 else np.int64
    columns = weights, graph._csr.sources.astype(index), graph._csr.offsets.astype(index)
    matrix = sparse.csc_array(columns, shape=(graph.n_nodes, graph.n_nodes)).tocsr()
    matrix.sum_duplicates()
    return matrix


def labelled_edges(graph: "Graph") -> Iterator[tuple[Any, Any]]:
    """The two labels of each edge as plain Python values, in the order of `edges()`."""
    labels = graph.labels.astype(object)
    sources, targets = graph.edges()
    for start in range(0, graph.n_edges, _BLOCK):
        block = slice(start, start + _BLOCK)
        yield from zip(labels[sources[block]], labels[targets[block]], strict=True)


def _require_room(graph: "Graph", library: str, bytes_each: int) -> None:
    require_memory(
        bytes_each * (graph.n_nodes + graph.n_edges),
        f"a copy of {graph.n_nodes:,} nodes and {graph.n_edges:,} edges in {library}",
        "work with the Graph itself, or write it to a file with write_graph",
    )
