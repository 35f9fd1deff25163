"""The immutable directed multigraph."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dcmrank import _core
from dcmrank._base.checks import Floats, Integers, as_count, as_floats, as_integers, frozen
from dcmrank._base.resources import resolve_threads
from dcmrank._graphs.labels import Labels, encode_labels


class Graph:
    """An immutable directed multigraph with labelled nodes and optional edge weights."""

    def __init__(self, csr: _core.graph.Graph, labels: Labels) -> None:
        self._csr = csr
        self._labels = labels

    @staticmethod
    def from_edges(
        sources: ArrayLike,
        targets: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        n_nodes: int | None = None,
        threads: int | None = None,
    ) -> "Graph":
        """A graph from the two ends of each edge."""
        if n_nodes is None:
            labels, sources, targets = encode_labels(sources, targets)
        else:
            labels = Labels(as_count(n_nodes, "n_nodes"))
        return graph_from_indices(labels, sources, targets, weights, threads)

    @property
    def n_nodes(self) -> int:
        """The number of nodes."""
        return self._csr.n_nodes

    @property
    def n_edges(self) -> int:
        """The number of directed edges; each loop and each parallel edge counts."""
        return self._csr.n_edges

    @property
    def labels(self) -> NDArray[Any]:
        """The label of each node. Every per-node array is in this order."""
        return self._labels.array

    @cached_property
    def in_degree(self) -> Integers:
        """The number of edges into each node, whatever their weights."""
        return frozen(np.diff(self._csr.offsets))

    @property
    def out_degree(self) -> Integers:
        """The number of edges out of each node, whatever their weights."""
        return self._csr.out_degree

    @property
    def weights(self) -> Floats | None:
        """The weight of each edge in the order of `edges()`, or None without weights."""
        weights = self._csr.weights
        return weights if weights.size else None

    def edges(self) -> tuple[Integers, Integers]:
        """The source and the target of each edge as indices into `labels`, grouped by target."""
        targets = np.repeat(np.arange(self.n_nodes, dtype=np.int64), self.in_degree)
        return self._csr.sources.astype(np.int64), targets


def graph_from_indices(
    labels: Labels,
    sources: ArrayLike,
    targets: ArrayLike,
    weights: ArrayLike | None = None,
    threads: int | None = None,
) -> Graph:
    """A graph on all the nodes of `labels`, from edges whose ends are indices into them."""
    csr = _core.graph.build(
        len(labels),
        as_integers(sources, "sources"),
        as_integers(targets, "targets"),
        as_floats(() if weights is None else weights, "weights"),
        resolve_threads(threads),
    )
    return Graph(csr, labels)
