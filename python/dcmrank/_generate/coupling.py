"""A configuration graph together with its thorny branching tree."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from dcmrank import _core
from dcmrank._base.checks import Integers, as_count, as_rank
from dcmrank._base.errors import warn
from dcmrank._base.resources import available_memory, resolve_threads
from dcmrank._base.seeds import Seed, resolve_seed, stream_key
from dcmrank._generate.kinds import MULTIGRAPH
from dcmrank._generate.random_graphs import RandomGraph, RandomGraphs, random_graph
from dcmrank._models.sequence import as_sequence, graph_on

_BYTES_PER_TREE_NODE = 100
_MOST_TREE_NODES = 1e8


@dataclass(frozen=True, eq=False)
class ThornyTree:
    """The coupled tree: one entry of each array for each of its nodes, root first."""

    parent: Integers
    """The position of the parent, and -1 for the root."""
    generation: Integers
    node: Integers
    """The node of the degree sequence whose attributes (N, D, C, Q) it has."""
    thorns: Integers
    """Its outbound stubs that stay unpaired: D for the root, and D - 1 for the others."""

    def __len__(self) -> int:
        return len(self.parent)

    def __repr__(self) -> str:
        return f"<ThornyTree: {len(self):,} nodes, down to generation {self.generation[-1]}>"


@dataclass(frozen=True, eq=False, repr=False)
class Coupling:
    """What `couple` returns."""

    graph: RandomGraph
    root: int
    """The index of the node from which the exploration began."""
    tree: ThornyTree
    tree_rank: float
    """The rank of the tree's root. If tau >= generations, so many iterations give the graph's."""
    tau: float
    """The generation whose stub first drew label 2 or 3; infinity if the tree died out first."""
    generations: int
    seed: int

    def __repr__(self) -> str:
        return (
            f"<Coupling: root {self.root} of {self.graph.n_nodes:,} nodes, tau={self.tau}, "
            f"tree of {len(self.tree):,} nodes with rank {self.tree_rank:.6g}, seed={self.seed}>"
        )


def couple(
    sequence: Any,
    generations: int | None = None,
    *,
    start: float = 1.0,
    seed: Seed = None,
    threads: int | None = None,
) -> Coupling:
    """Draw a graph and its branching tree together, breadth first from a uniform root.

    The graph is a uniform pairing, and the tree's nodes are independent draws of outbound stubs.
    The two agree until generation `tau`. Takes time linear in the edges plus the tree's size, which
    grows as (sum of N D / sum of D) to the power of `generations`.

    Parameters
    ----------
    sequence : DegreeSequence or graph
        An undirected one is taken as directed, with a warning.
    generations : int, optional
        How far the tree is kept; floor(ln n) by default. The graph and tau do not depend on it.
    start : float
        The rank of the tree's last generation.
    seed : int or numpy.random.Generator, optional
    threads : int, optional

    Returns
    -------
    Coupling

    Raises
    ------
    LimitError
        If the graph or the tree cannot fit.

    Examples
    --------
    >>> import dcmrank as dr
    >>> len(dr.couple(dr.Model(2, 2).sample(100, seed=1), generations=3, seed=1).tree)
    15
    """
    sequence, seed = as_sequence(sequence), resolve_seed(seed)
    if not sequence.directed:
        warn(
            "the paper's coupling is for directed graphs, so each undirected edge counts as two "
            "directed ones that are paired apart; configuration_graph and limit_law keep them whole"
        )
    if generations is None:
        generations = default_generations(sequence.n_nodes)
    generations, start = as_count(generations, "generations"), as_rank(start, "start")
    RandomGraphs(sequence).require_room(extra_per_edge=16)
    drawn = _core.generate.couple(
        sequence,
        generations,
        start,
        room_for_tree(),
        stream_key(seed, "coupling"),
        resolve_threads(threads),
    )
    node = drawn.node.astype(np.int64)
    thorns = sequence.out_degree[node] - (drawn.parent >= 0)
    return Coupling(
        graph=random_graph(graph_on(sequence, drawn.graph), MULTIGRAPH, seed),
        root=int(node[0]),
        tree=ThornyTree(drawn.parent, drawn.generation, node, thorns),
        tree_rank=drawn.tree_rank,
        tau=math.inf if drawn.tau is None else drawn.tau,
        generations=generations,
        seed=seed,
    )


def default_generations(n_nodes: int) -> int:
    """The paper's k_n."""
    return math.floor(math.log(n_nodes))


def room_for_tree() -> float:
    """The most nodes that a stored tree may have."""
    return min(available_memory() / _BYTES_PER_TREE_NODE, _MOST_TREE_NODES)
