"""Small sets of nodes that hold on to rank, and how many a random graph has."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, overload

import numpy as np

from dcmrank import _core
from dcmrank._base import checks
from dcmrank._base.checks import Floats, Integers, LabelArray, Mask, NodeNumbers, Personalization
from dcmrank._base.errors import InputError, counted, listed
from dcmrank._base.lazy import ArrowTable
from dcmrank._base.resources import require_memory
from dcmrank._graphs.convert import GraphLike, as_graph
from dcmrank._graphs.graph import Graph, labels_of
from dcmrank._graphs.labels import Labels
from dcmrank._graphs.weight_classes import is_table_of_flows
from dcmrank._ranking.problem import RankProblem

_MAX_SIZE = 50
_LARGEST_MAX_SIZE = 1000
# A department of 40 that keeps two thirds of its e-mail is a community, and no finding. A farm has
# about two links for each member, and a clique links most of its pairs.
_LARGEST_GROUP, NEARLY_CLOSED, _LINKS_IN_FARM, _PAIRS_IN_CLIQUE = 20, 0.9, 3, 0.8
# Rank comes back along every undirected edge, so that a mere twig of two nodes retains about 0.7.
_LEAST_RETAINED = {"directed": 0.6, "undirected": 0.75}
# Beyond this length the factorials below overflow.
_LONGEST_CYCLE = 150
_MOST_ITERATIONS = 2000
_HUBS = 64


@dataclass(frozen=True, eq=False, repr=False)
class Ring:
    """A strongly connected set of nodes that keeps most of the rank that its members pass on.

    Attributes
    ----------
    labels : LabelArray
        The members, the highest rank first.
    nodes : Integers
        The same, as indices into the graph's labels.
    rank : float
        The total rank of the members.
    retained : float
        The share of what the members pass on that stays inside.
    gain : float
        `rank` over what it would be if nothing passed between members, and as much came in.
    excess : float
        The difference between the two: the rank that members receive from members.
    closed : bool
        Whether nothing leaves along an edge. Such a ring is a trap.
    lift : float
        The share of their flow that its members keep, over the share of all flow that goes to
        them, self-loops aside. It is about 1 for a set without a bond, and 0 for a single node.

    Examples
    --------
    >>> import dcmrank as dr
    >>> dr.find_rings([("x", "a"), ("a", "b"), ("b", "a")])[0]
    <Ring: 2 nodes ('a', 'b'), retains 100%, gain 6.67>
    """

    labels: LabelArray
    nodes: Integers
    rank: float
    retained: float
    gain: float
    excess: float
    closed: bool
    lift: float = math.nan

    def __len__(self) -> int:
        return len(self.nodes)

    def __repr__(self) -> str:
        return (
            f"<Ring: {counted(len(self), 'node')} ({listed(self.labels, 3)}), "
            f"retains {self.retained:.0%}, gain {self.gain:.3g}>"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Rings(Sequence[Ring]):
    """What `find_rings` returns: a sequence of `Ring`, the largest `excess` first.

    Attributes
    ----------
    ring_of : Integers
        For each node of the graph, the position of its ring in this sequence, or -1.
    expected_traps : float
        About how many closed rings a random graph with these degrees has by chance.

    Examples
    --------
    >>> import dcmrank as dr
    >>> rings = dr.find_rings([("x", "a"), ("a", "b"), ("b", "a")])
    >>> len(rings), rings.traps, rings.ring_of.tolist()
    (1, 1, [0, 0, -1])
    """

    ring_of: Integers
    expected_traps: float
    _members: Integers
    _starts: Integers
    _ranks: Floats
    _inside: Floats
    _leaving: Floats
    _labels: Labels
    # The default is for pickles of earlier releases.
    _lifts_and_scores: Floats | None = None

    @property
    def sizes(self) -> Integers:
        """The number of nodes in each ring."""
        return np.diff(self._starts)

    @property
    def closed(self) -> Mask:
        """Which rings are closed."""
        return np.asarray(self._leaving == 0)

    @property
    def scores(self) -> Floats:
        """How unlikely each ring is in a random graph, on a log scale; about 0 or less by chance.

        For m of the n nodes with k links among them, where a random pairing expects e, it is
        k log(k / e) - k + e - m log(n / m). The last term counts twice in an undirected graph.
        That undervalues a large farm in a very sparse graph, so it is at least s log(k / e) -
        2 log n, where s counts the links beyond a spanning tree. A single node has minus infinity,
        and so has a community: over 20 nodes that are neither a farm, a clique nor nearly closed.
        """
        return self._judged(1)

    @property
    def tightest(self) -> Integers:
        """The positions of the rings by falling `gain`, and rings of one node last."""
        return np.lexsort((-self._figures(np.arange(len(self)))["gain"], self.sizes == 1))

    def _judged(self, row: int) -> Floats:
        figures = self._lifts_and_scores
        return np.full(len(self), np.nan) if figures is None else figures[row]

    @property
    def traps(self) -> int:
        """How many of the rings are closed."""
        return int(self.closed.sum())

    def to_table(self) -> ArrowTable:
        """An Arrow table with a row for each member of a ring.

        Returns
        -------
        pyarrow.Table
            With the member's `label` and `ring`, and that ring's `size`, `rank`, `retained`,
            `gain`, `excess` and `closed`.

        Examples
        --------
        >>> import dcmrank as dr
        >>> dr.find_rings([("x", "a"), ("a", "b"), ("b", "a")]).to_table()["label"].to_pylist()
        ['a', 'b']
        """

        ring = self.ring_of[self._members]
        columns = {"size": self.sizes[ring], **self._figures(ring)}
        return self._labels.table({"ring": ring, **columns}, self._members)

    def __len__(self) -> int:
        return len(self._ranks)

    @overload
    def __getitem__(self, index: int) -> Ring: ...
    @overload
    def __getitem__(self, index: slice) -> list[Ring]: ...
    def __getitem__(self, index: int | slice) -> Ring | list[Ring]:
        if isinstance(index, slice):
            return [self[at] for at in range(len(self))[index]]
        at = range(len(self))[index]
        nodes = self._members[self._starts[at] : self._starts[at + 1]]
        figures = {name: value.item() for name, value in self._figures(at).items()}
        return Ring(self._labels.array[nodes], nodes, **figures)

    def __repr__(self) -> str:
        return (
            f"<Rings: {len(self):,} found, {self.traps:,} of them closed; "
            f"about {self.expected_traps:,.1f} closed ones by chance>"
        )

    def _figures(self, rings: int | Integers) -> dict[str, Any]:
        rank, inside, leaving = self._ranks[rings], self._inside[rings], self._leaving[rings]
        return {
            "rank": rank,
            "retained": inside / (inside + leaving),
            "gain": rank / (rank - inside),
            "excess": inside,
            "closed": leaving == 0,
            "lift": self._judged(0)[rings],
        }


def find_rings(
    graph: GraphLike,
    damping: NodeNumbers = 0.85,
    *,
    personalization: Personalization | None = None,
    max_size: int = _MAX_SIZE,
    min_retained: float | None = None,
    threads: int | None = None,
) -> Rings:
    """Find small sets that hold on to rank: traps, farms, cliques and cycles.

    All closed traps up to `max_size` are found. Rings that leak come from a local search, which
    can miss some. In a dense table of flows, cartels of up to eight are also found by their `lift`,
    if they keep a quarter of their flow. No node is in two rings. A ring is a shape, and says
    nothing of intent.

    Parameters
    ----------
    graph
        A `Graph`, or anything that `as_graph` takes, such as a NetworkX or igraph graph or a list
        of (source, target) pairs. Its weights are used.
    damping
        The chance that the surfer follows a link and does not restart, in [0, 1): one number, or
        one for each node as an array or a dict by label.
    personalization
        Where the surfer restarts: an array, a dict by label, or a list of labels. By default
        everywhere alike.
    max_size
        The most members, up to 1,000. Helpers, which link only to one member that links back, do
        not count, so that a farm may have any size.
    min_retained
        The least share that a ring must retain: 0.6 by default, or 0.75 in an undirected graph. For
        a set to which a share a of all edges point, the bar rises to a + (1 - a) min_retained.
    threads
        By default, all the cores that this process may use. The result does not depend on it.

    Returns
    -------
    Rings
        The worst first: by the rank that members receive from members.

    Raises
    ------
    InputError
        If the graph is empty, a weight is negative, or a limit is out of range.

    Examples
    --------
    >>> import dcmrank as dr
    >>> farm = [("shop", k) for k in "abc"] + [(k, "shop") for k in "abcx"]
    >>> ring = dr.find_rings(farm)[0]
    >>> ring.labels.tolist(), ring.retained, round(ring.gain, 2)
    (['shop', 'a', 'b', 'c'], 1.0, 6.67)
    """
    max_size = checks.as_count(max_size, "max_size", 1, _LARGEST_MAX_SIZE)
    if min_retained is not None and not 0 < checks.as_number(min_retained, "min_retained") <= 1:
        raise InputError(f"min_retained must be above 0 and at most 1, not {min_retained:g}")
    problem = RankProblem(as_graph(graph), damping, personalization, threads)
    return rings_of(problem, max_size, min_retained)


def rings_of(
    problem: RankProblem,
    max_size: int = _MAX_SIZE,
    min_retained: float | None = None,
    starts: Integers | None = None,
    max_clique: int = 0,
    is_random: bool = False,
) -> Rings:
    """The rings of a rank problem. With `starts`, leaking ones are sought only from those nodes.

    Cliques and closed traps may have up to `max_clique` nodes, if that is more than `max_size`.
    A graph that `is_random` is spared the estimate of traps in random graphs.
    """
    graph, matrix, ranks = problem.graph, problem.matrix, problem.ranks
    require_memory(
        160 * graph.n_nodes + 24 * graph.n_edges,
        f"finding rings among {graph.n_edges:,} edges",
        "use a part of the graph or a larger machine",
    )
    least = min_retained or _LEAST_RETAINED["directed" if graph.directed else "undirected"]
    starts = np.zeros(0, np.int64) if starts is None else starts
    by_lift = min_retained is None and is_table_of_flows(graph)
    found = _core.explain.find_rings(
        matrix.csr, matrix.coefficients, ranks, max_size, least, starts, by_lift, max_clique
    )
    order = np.argsort(-found.inside, kind="stable")
    # The appended entry maps "no ring" to itself.
    ring_of = np.append(np.argsort(order), -1)[found.ring_of]
    members = np.flatnonzero(ring_of >= 0)
    members = members[np.lexsort((-ranks[members], ring_of[members]))]
    sizes = np.bincount(ring_of[members], minlength=len(order))
    links, retained = found.links[order], (found.inside / (found.inside + found.leaving))[order]
    is_loose = (links > _LINKS_IN_FARM * sizes) & (links < _PAIRS_IN_CLIQUE * sizes * (sizes - 1))
    is_community = is_loose & (sizes > _LARGEST_GROUP) & (retained < NEARLY_CLOSED)
    scores = _scores(graph, sizes, links, found.links_by_chance[order])
    scores[is_community] = -np.inf
    return Rings(
        ring_of=checks.frozen(ring_of),
        expected_traps=np.nan if is_random else expected_traps(graph, max_size),
        _members=checks.frozen(members),
        _starts=np.searchsorted(ring_of[members], np.arange(len(order) + 1)),
        _ranks=np.bincount(ring_of[members], ranks[members], len(order)).astype(float),
        _inside=found.inside[order],
        _leaving=found.leaving[order],
        _labels=labels_of(graph),
        _lifts_and_scores=np.array([found.lift[order], scores]),
    )


def _scores(graph: Graph, sizes: Integers, links: Floats, by_chance: Floats) -> Floats:
    """See `Rings.scores`."""
    ways, n_nodes = 1 if graph.directed else 2, graph.n_nodes
    excess = np.log(np.divide(links, by_chance, out=np.ones(len(links)), where=links > by_chance))
    # There are about (n / m)^m sets of m nodes among which chance could have made the ring.
    as_set = links * excess - links + by_chance - ways * sizes * np.log(n_nodes / sizes)
    as_cycles = (links / ways - sizes + 1) * excess - 2 * np.log(n_nodes)
    return np.where(sizes > 1, np.maximum(as_set, as_cycles), -np.inf)


def expected_traps(graph: Graph, max_size: int) -> float:
    """The mean number of small closed sets under a uniform pairing of the stubs."""
    longest = min(max_size, _LONGEST_CYCLE, graph.n_nodes - 1)
    if not graph.n_edges or not longest:
        return 0.0
    if graph.directed:
        single = graph.in_degree[graph.out_degree == 1]
        return _cycles(single, graph.n_edges, longest) + _branching_traps(graph, longest)
    sources, targets = graph.edges()
    # An undirected graph's own loops stay in place.
    degrees = np.bincount(sources[sources != targets], minlength=graph.n_nodes)
    lone_loops = int(np.sum((degrees == 0) & (graph.out_degree > 0)))
    return lone_loops + (_small_components(degrees[degrees > 0], longest) if degrees.any() else 0)


def _cycles(in_degrees: Integers, n_edges: int, longest: int) -> float:
    """Cycles of nodes with one out-link, exactly.

    With m edges, and e_k the k-th elementary symmetric polynomial of those nodes' in-degrees, the
    mean number of cycles of length k is (k - 1)! e_k / (m (m - 1) ... (m - k + 1)).
    """
    lengths = np.arange(1, min(longest, n_edges) + 1)
    symmetric = np.ones(1)  # e_k / m^k
    with np.errstate(under="ignore"):
        for degree, count in zip(*np.unique(in_degrees, return_counts=True), strict=True):
            steps = np.maximum(count - lengths + 1, 0) / lengths * (degree / n_edges)
            symmetric = np.convolve(symmetric, np.cumprod([1, *steps]))[: len(lengths) + 1]
        orders = np.cumprod(lengths * (n_edges / (n_edges - lengths + 1))) / lengths
        return float(np.sum(symmetric[1:] * orders[: len(symmetric) - 1]))


def _branching_traps(graph: Graph, longest: int) -> float:
    """Traps that are not plain cycles, each counted at its member v of the highest in-degree.

    If the links from v unfold as a tree, one of them comes back with the least chance x that
    solves x = a[v] + sum over later nodes j of a[j] x^D[j], with a the shares of in-links. All D[v]
    come back with chance x^D[v]. Below the largest hubs, only the terms with D[j] = 1 matter.
    """
    nodes = np.flatnonzero((graph.out_degree > 0) & (graph.in_degree > 0))
    nodes = nodes[np.argsort(-graph.in_degree[nodes], kind="stable")]
    shares, links = graph.in_degree[nodes] / graph.n_edges, graph.out_degree[nodes]
    single = np.where(links == 1, shares, 0)
    by_chains = shares / (1 - (single.sum() - np.cumsum(single)))
    back = by_chains.copy()
    powers = np.arange(longest + 1)
    later = np.bincount(links, shares, longest + 1)[: longest + 1]
    with np.errstate(under="ignore"):
        for hub in range(min(_HUBS, len(nodes))):
            later[powers == links[hub]] -= shares[hub]
            back[hub] = _least_fixed_point(np.append(shares[hub], later[1:]), powers)
        return max(float(np.sum(back**links - np.where(links == 1, by_chains, 0))), 0)


def _least_fixed_point(coefficients: Floats, powers: Integers) -> float:
    """The least x in [0, 1] that equals the sum of coefficients[k] x^powers[k]."""
    x = 0.0
    for _ in range(_MOST_ITERATIONS):
        before, x = x, float(np.sum(coefficients * x**powers))
        if math.isclose(before, x, rel_tol=1e-12):
            break
    return x


def _small_components(degrees: Integers, longest: int) -> float:
    """Trees outside the giant component, and cycles of nodes of degree 2, for a large graph.

    An edge leads to a finite tree with the least chance u that solves u = G1(u), and the trees
    number their nodes less their edges (Newman, Strogatz and Watts, 2001).
    """
    values, counts = np.unique(degrees, return_counts=True)
    stubs = float(degrees.sum())
    with np.errstate(under="ignore"):
        finite = _least_fixed_point(values * counts / stubs, values - 1)
        trees = float(np.sum(counts * finite**values)) - stubs * finite**2 / 2
    onward = 2 * int(np.sum(degrees == 2)) / stubs
    return trees + sum(onward**length / (2 * length) for length in range(1, longest + 1))
