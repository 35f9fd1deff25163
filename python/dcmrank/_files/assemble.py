"""From what a reader found to a `Graph`."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dcmrank._base.checks import Floats
from dcmrank._base.errors import LimitError
from dcmrank._files.delimited.cells import (
    PLAIN_INTEGER,
    Cells,
    Mask,
    as_text,
    from_texts,
    joined,
    typed,
)
from dcmrank._files.options import Options
from dcmrank._graphs.graph import Graph, graph_from_indices, require_room
from dcmrank._graphs.labels import Labels, encode_labels, label_array
from dcmrank._graphs.values import Attributes

# A file may declare this many nodes whatever its size, and beyond that a few for each of its bytes.
FREE_NODES = 10**8


class Reading(NamedTuple):
    """A graph, and a few words on where in the file it was."""

    graph: Graph
    details: tuple[str, ...] = ()


class Edges(NamedTuple):
    """Edges as a file lists them."""

    sources: NDArray[Any]
    targets: NDArray[Any]
    weights: Floats | None = None
    undirected: Mask | bool = False


class Nodes(NamedTuple):
    """The nodes of a file, and a few words on how they are named."""

    labels: Labels
    attributes: Attributes = {}
    details: tuple[str, ...] = ()


def assemble(nodes: Nodes | Labels, edges: Edges, options: Options, *details: str) -> Reading:
    """An undirected edge counts both ways, and an undirected loop once."""
    labels, attributes, naming = Nodes(nodes) if isinstance(nodes, Labels) else nodes
    details += naming
    sources, targets, weights, undirected = edges
    if options.directed is not None:
        undirected = not options.directed
    directed = not (np.all(undirected) and np.size(undirected))
    if np.any(undirected):
        back = (sources != targets) & undirected
        sources, targets = np.append(sources, targets[back]), np.append(targets, sources[back])
        weights = None if weights is None else np.append(weights, weights[back])
        details = (*details, "undirected edges both ways")
    graph = graph_from_indices(
        labels, sources, targets, weights, options.threads, directed=directed, attributes=attributes
    )
    return Reading(graph, details)


def number_labels(
    sources: list[Cells], targets: list[Cells], declared: list[Cells], threads: int
) -> tuple[Labels, NDArray[Any], NDArray[Any]]:
    """The sorted labels of both ends and of declared nodes, and the ends as indices."""
    n_edges = sum(map(len, targets))
    require_room(0, n_edges, weighted=False, extra_per_edge=16)
    columns: list[Any] = [sources + declared, targets]
    if all(isinstance(cells, np.ndarray) for column in columns for cells in column):
        narrow = all(
            not len(c) or (c.min() >= 0 and c.max() < 2**31) for column in columns for c in column
        )
        columns = [joined(column, np.int32 if narrow else np.int64) for column in columns]
    else:
        import pyarrow as pa

        columns = [pa.chunked_array(list(map(as_text, column)), pa.string()) for column in columns]
    sources.clear()
    targets.clear()
    labels, from_, to = encode_labels(columns[0], columns[1], threads)
    if len(labels) and isinstance(labels.at(0), str) and _are_integers(labels.array):
        numbers = label_array(map(int, labels.array))
        order = np.argsort(numbers)
        places = np.argsort(order).astype(np.uint32)
        labels, from_, to = Labels(numbers[order]), places[from_], places[to]
    return labels, from_[:n_edges], to


def best_labels(names: Sequence[str | None], ids: Sequence[str]) -> Nodes:
    """Names win over ids when they are unique, and the ids stay as an attribute.

    A node without a name goes by its id.
    """
    chosen = [name or id_ for name, id_ in zip(names, ids, strict=True)]
    if len(set(chosen)) < len(chosen):
        attributes = {"label": typed(from_texts(name or "" for name in names))}
        return Nodes(_typed(ids), attributes, ("nodes by id, since their labels repeat",))
    return Nodes(_typed(chosen), {} if chosen == list(ids) else {"id": _typed(ids).array})


def require_declarable(n_nodes: int, file_size: int, place: str) -> None:
    """Refuse a count of nodes before anything of its size is allocated."""
    if n_nodes > max(FREE_NODES, 4 * file_size):
        raise LimitError(
            f"{place}: {n_nodes:,} nodes are declared, over the limit of {FREE_NODES:,} for a "
            "file of this size; mend the count, or read the edges as a plain edge list"
        )
    require_room(n_nodes, 0, weighted=False)


def _are_integers(texts: Any) -> bool:
    return all(map(PLAIN_INTEGER.fullmatch, texts))


def _typed(texts: Sequence[str]) -> Labels:
    return Labels(label_array(map(int, texts) if _are_integers(texts) else texts))
