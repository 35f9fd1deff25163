"""From arrays of edges to the core's graph: compressed sparse rows (CSR), by target."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from dcmrank import _core
from dcmrank._base.checks import Floats
from dcmrank._base.errors import InputError, LimitError
from dcmrank._base.resources import require_memory, resolve_threads
from dcmrank._base.words import counted, shown
from dcmrank._graphs.edges import as_indices, as_weights, require_finite, require_in_range
from dcmrank._graphs.labels import Labels


def build_csr(
    labels: Labels, sources: Any, targets: Any, weights: Any, threads: int | None = None
) -> _core.graph.Graph:
    """The edges, whose ends are indices into `labels`. An error names the edge at fault."""
    n_nodes, threads = len(labels), resolve_threads(threads)
    require_room(n_nodes, count_edges(sources, targets, weights), weights is not None)
    sources = as_indices(sources, "source", n_nodes, threads)
    targets = as_indices(targets, "target", n_nodes, threads)

    def require_known_ends() -> None:
        require_in_range(sources, "source", n_nodes)
        require_in_range(targets, "target", n_nodes)

    def name_edge(edge: int) -> str:
        require_known_ends()
        source, target = (shown(labels.at(int(ends[edge]))) for ends in (sources, targets))
        return f"edge {edge} ({source} -> {target})"

    weights = np.zeros(0) if weights is None else as_weights(weights, name_edge)
    try:
        return _core.graph.build(n_nodes, sources, targets, weights, threads)
    except LimitError:
        raise
    except InputError:
        # The core found a bad value as it copied. Search for the edge, so as to name it.
        require_known_ends()
        require_finite(weights, name_edge)
        raise


def csr_from_rows(
    labels: Labels, in_degree: NDArray[Any], sources: NDArray[Any], weights: Floats | None
) -> _core.graph.Graph:
    """The edges of a pickled graph, checked and built anew, since the kernels trust them."""
    if type(labels) is not Labels or in_degree.shape != (len(labels),):
        raise InputError("its labels do not match its nodes")
    if not labels.are_distinct():
        raise InputError("its labels are not distinct")
    if in_degree.dtype.kind != "u" or in_degree.sum(dtype=np.float64) != len(sources):
        raise InputError("its degrees do not match its edges")
    targets = np.repeat(np.arange(len(labels), dtype=np.uint32), in_degree.astype(np.intp))
    return build_csr(labels, sources, targets, weights)


def require_room(n_nodes: int, n_edges: int, weighted: bool, extra_per_edge: int = 0) -> None:
    """Refuse a graph that cannot be built, before anything of its size is allocated."""
    per_edge = 6 + 8 * weighted + extra_per_edge
    nodes = f"{counted(n_nodes, 'node')} and " if n_nodes else ""
    advice = (
        "to keep only the nodes that have edges, use Graph.from_edges without n_nodes"
        if n_nodes > 2 * n_edges
        else "use a part of it or a larger machine"
    )
    work = f"a graph of {nodes}{counted(n_edges, 'edge')}"
    require_memory(18 * n_nodes + per_edge * n_edges, work, advice)
    if n_nodes > _core.graph.MAX_NODES:
        raise LimitError(f"{work} is over the limit of {_core.graph.MAX_NODES:,} nodes; {advice}")


def count_edges(sources: Any, targets: Any, weights: Any) -> int:
    """The common length of the columns."""
    for name, column in (("targets", targets), ("weights", weights)):
        if column is not None and len(column) != len(sources):
            raise InputError(
                f"sources and {name} must have the same length, one entry for each edge, "
                f"but have {len(sources):,} and {len(column):,}"
            )
    return len(sources)
