"""The nodes and the rings that an analysis names, each with its reason."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from dcmrank import _core
from dcmrank._analysis.ladder import rung_names
from dcmrank._base.checks import Codes, Floats, Integers, LabelArray, Mask, stream_key
from dcmrank._base.resources import Report
from dcmrank._explain.flows import mean_flow
from dcmrank._explain.reasons import in_ring, reasons
from dcmrank._explain.rings import NEARLY_CLOSED, Ring, Rings, rings_of
from dcmrank._generate.null import MULTIGRAPH, Null
from dcmrank._generate.random_graphs import compare
from dcmrank._graphs.graph import Graph, with_only
from dcmrank._null.result import NullTest
from dcmrank._ranking.problem import RankProblem
from dcmrank._ranking.result import highest
from dcmrank._statistics.samples import LEVEL

SIGNIFICANT, SMALL, NOT_SIGNIFICANT = "significant", "significant but small", "not significant"
EXPLAINED = "explained"
MIN_RATIO = 1.25
"""One large plant shifts every other node's ratio by up to a tenth, and significantly so."""
# The most nodes that are named for each status and side, and the most that are named only for the
# size of their ratio.
_MOST_NAMED, _NAMED_ANYWAY = 500, 3
# So few strong rings are the exception in their network. They lead the list whatever their ratios,
# if there is little else, or if they score so high that the other findings may be their doing.
_FEW, _OVERWHELMING_SCORE = 5, 50
# A later rung explains a node if it leaves at most this much of its log ratio.
_LEFT_UNEXPLAINED = 0.5
_LEAST_LOG_RATIO = 0.005
# A ring that beats so many graphs has a p-value of 0.05, however many rings the network has.
_RANDOM_GRAPHS = 19
# The hubs of a random graph can form a leaking ring that outscores any closed circle. So closed
# rings are judged apart, and each kind against twice as many graphs, where those are cheap.
_CHEAP_EDGES = 500_000
# Searching from every node of a large graph would take longer than all the replicates.
_SEARCHES = 20_000
# Loose rings of this size are communities, but a clique is still a finding.
_MAX_CLIQUE = 256
# Where a network has more rings than this, they are its usual structure and a rung may keep them.
_MOST_SET_ASIDE = 100
# The leading journals of a field keep most of their citations because they get most of everyone's.
# Below this lift a leaking ring is such a core, and is not listed.
_LEAST_LIFT = 2
# Rings of one shape differ in score by rounding alone.
_TIE = 1e-6
# Ranks only guide the search, and do not enter a score.
_TOLERANCE = 1e-3


@dataclass(frozen=True, eq=False, repr=False)
class Outlier:
    """A node, or a ring of nodes, whose rank stands out. Its figures are those of `label`.

    Attributes
    ----------
    label : Hashable
        The node; in a ring, the member with the most rank above its expectation.
    labels : LabelArray
        That node, and the other members of its ring that share its reason.
    nodes : Integers
        The same, as indices into the graph's labels. The first is that of `label`.
    high : bool
        Whether it ranks above its expectation.
    status : str
        "significant" if it stands out on the top rung of the ladder, or is a ring that random
        graphs seldom match; "significant but small" if its ratio is within `min_ratio`; "explained"
        by a rung, though significant for degrees alone; or else "not significant".
    rank : float
        Its observed rank, on the scale of null tests.
    expected : float
        Its expected rank on the top rung.
    q : float
        Its q-value on the top rung, or the p-value of its ring if that is smaller.
    ratios : tuple[float, ...]
        Observed over expected, on each rung.
    reason : str
        Why, in a few words.
    name : str or None
        The name of the node, if the graph has names.

    Examples
    --------
    >>> import dcmrank as dr
    >>> web = [(page, (7 * page + link) % 300) for page in range(300) for link in range(3)]
    >>> outlier = dr.analyze([*web, (5, 300), (300, 300)], 99, seed=1).outliers[0]
    >>> outlier.label, outlier.reason
    (300, 'its only link is to itself')
    """

    label: Hashable
    labels: LabelArray
    nodes: Integers
    high: bool
    status: str
    rank: float
    expected: float
    q: float
    ratios: tuple[float, ...]
    reason: str
    name: str | None = None

    def __repr__(self) -> str:
        others = f" and {len(self.nodes) - 1:,} more" if len(self.nodes) > 1 else ""
        ratios = ", ".join(f"{ratio:.3g}" for ratio in self.ratios)
        return f"<Outlier: {self.label!r}{others}, ratio {ratios}, {self.status}: {self.reason}>"


def standing(test: NullTest, min_ratio: float) -> Codes:
    """For each node, 1 if it stands out as too high, -1 as too low, and else 0."""
    varying = test.ratio[test.lower < test.upper]
    median = np.median(varying) if len(varying) else 1
    high = (test.q_high <= LEVEL) & (test.ratio >= min_ratio * median)
    return high.astype(np.int8) - ((test.q_low <= LEVEL) & (test.ratio <= median / min_ratio))


def by_status(ladder: Sequence[NullTest], min_ratio: float, high: bool) -> dict[str, Mask]:
    """The nodes that are significant on this side of the first or the top rung, by status."""
    first, top = ((one.q_high if high else one.q_low) <= LEVEL for one in (ladder[0], ladder[-1]))
    stands_out = standing(ladder[-1], min_ratio) == (1 if high else -1)
    distances = _distances(ladder, high)
    explained = first & ~stands_out & (distances[-1] <= _LEFT_UNEXPLAINED * distances[0])
    return {
        SIGNIFICANT: stands_out,
        SMALL: top & ~stands_out & ~explained,
        NOT_SIGNIFICANT: first & ~top & ~explained,
        EXPLAINED: explained,
    }


def find_outliers(
    problem: RankProblem,
    ladder: list[NullTest],
    rings: Rings,
    ring_p: Floats,
    min_ratio: float,
    listed: Mask,
) -> tuple[Outlier, ...]:
    """The over-ranked and then the under-ranked; in each, by status and then by ratio."""
    strong = np.flatnonzero(ring_p <= LEVEL)
    strong = strong[highest(rings.scores[strong], _MOST_NAMED)]
    outliers: list[Outlier] = []
    for high in (True, False):
        side, unnamed = _Side(problem, ladder, rings, high), listed.copy()
        allowed = listed & (standing(ladder[-1], min_ratio) != (-1 if high else 1))
        as_rings = [
            one for at in strong.tolist() for one in side.ring(rings[at], ring_p[at], allowed)
        ]
        for one in as_rings:
            unnamed[one.nodes] = False
        statuses = by_status(ladder, min_ratio, high)
        others = unnamed & ~np.any(list(statuses.values()), axis=0)
        largest = highest(side.distances[-1] * others, _NAMED_ANYWAY)
        is_off = others[largest] & (side.distances[-1, largest] > _LEAST_LOG_RATIO)
        statuses[NOT_SIGNIFICANT][largest[is_off]] = True
        for status, members in statuses.items():
            found = side.nodes(np.flatnonzero(members & unnamed), status)
            if status == SIGNIFICANT:
                rings_lead = len(found) <= _FEW or rings.scores.max(initial=0) > _OVERWHELMING_SCORE
                found = as_rings + found
                if len(strong) > _FEW or not rings_lead:
                    found.sort(key=lambda one: -side.distances[-1, one.nodes[0]])
            outliers += found
    return tuple(outliers)


def _distances(ladder: Sequence[NullTest], high: bool) -> Floats:
    """By rung and node, the log ratio toward this side."""
    with np.errstate(divide="ignore"):
        logs = np.log([rung.ratio for rung in ladder]).clip(-700, 700)
    return np.asarray(logs if high else -logs)


class _Side:
    """Makes the outliers of the high side, or of the low one."""

    def __init__(
        self, problem: RankProblem, ladder: list[NullTest], rings: Rings, high: bool
    ) -> None:
        self.problem, self.ladder, self.rings, self.high = problem, ladder, rings, high
        self.distances = _distances(ladder, high)

    def ring(self, ring: Ring, p: float, allowed: Mask) -> list[Outlier]:
        """The ring as one finding, if it lies on this side.

        It is on the low side only if every rung expects more of it.
        """
        members, nodes = ring.nodes, ring.nodes[allowed[ring.nodes]]
        gaps = np.array([one.observed[members] - one.expected[members] for one in self.ladder])
        is_core = ring.lift < _LEAST_LIFT and ring.retained < NEARLY_CLOSED
        if is_core or not len(nodes) or self.high != (gaps.sum(axis=1).max() > 0):
            return []
        gap = gaps[gaps.sum(axis=1).argmax()][allowed[members]]
        nodes = nodes[np.argsort(-gap if self.high else gap, kind="stable")]
        why = in_ring(ring, int(nodes[0]), self.problem.labels)
        if not self.high:
            why += f"; the ring lifts its rank {ring.gain:.1f}-fold, but its links predict more"
        return [self._outlier(nodes, SIGNIFICANT, why, p)]

    def nodes(self, candidates: Integers, status: str) -> list[Outlier]:
        """The furthest of them. Members of one ring are named together if it is their reason."""
        at, labels = 0 if status == EXPLAINED else -1, self.problem.labels
        rung, names = self.ladder[at], rung_names([one.null for one in self.ladder])
        furthest = candidates[highest(self.distances[at, candidates], _MOST_NAMED)]
        loops_kept = rung.null.loops or rung.null.strengths or not self.problem.graph.directed
        whys = reasons(self.problem, furthest, rung.expected, self.rings, loops_kept=loops_kept)
        why_of, together = dict(zip(furthest.tolist(), whys, strict=True)), defaultdict(list)
        for node, why in why_of.items():
            ring = int(self.rings.ring_of[node])
            shares_reason = ring >= 0 and why == in_ring(self.rings[ring], node, labels)
            together[ring if shares_reason else -1 - node].append(node)
        found = []
        for members in together.values():
            members.sort(key=lambda node: rung.expected[node] - rung.observed[node])
            why = why_of[members[0]]
            if status == EXPLAINED:
                by_rung = 1 + int(np.argmin(np.diff(self.distances[:, members[0]])))
                why = f"explained by {names[by_rung]}: {why}"
            found.append(self._outlier(np.array(members), status, why))
        return found

    def _outlier(self, nodes: Integers, status: str, why: str, ring_p: float = 1) -> Outlier:
        lead, top, labels = int(nodes[0]), self.ladder[-1], self.problem.labels
        return Outlier(
            label=labels.at(lead),
            labels=top.labels[nodes],
            nodes=nodes,
            high=self.high,
            status=status,
            rank=float(top.observed[lead]),
            expected=float(top.expected[lead]),
            q=float(min((top.q_high if self.high else top.q_low)[lead], ring_p)),
            ratios=tuple(float(rung.ratio[lead]) for rung in self.ladder),
            reason=why,
            name=None if labels.names is None else labels.names[lead],
        )


def search_rings(problem: RankProblem, is_random: bool = False) -> Rings:
    """From the nodes that have most rank for their in-degree."""
    usual = problem.personalization + problem.graph.in_degree * mean_flow(problem)
    ratios = np.divide(problem.ranks, usual, out=np.zeros(len(usual)), where=usual > 0)
    starts = highest(ratios, _SEARCHES)
    return rings_of(problem, starts=starts, max_clique=_MAX_CLIQUE, is_random=is_random)


def without_rings(graph: Graph, rings: Rings) -> Graph:
    """The graph without the links inside its strongest rings of three nodes or more."""
    scores = np.where(rings.sizes > 2, rings.scores, 0)
    strongest = highest(scores, _MOST_SET_ASIDE)
    is_aside = np.isin(rings.ring_of, strongest[scores[strongest] > 0])
    if not is_aside.any():
        return graph
    sources, targets = graph.edges()
    inside = is_aside[sources] & (rings.ring_of[sources] == rings.ring_of[targets])
    return with_only(graph, ~inside | (sources == targets))


def ring_p_values(
    problem: RankProblem, rings: Rings, rest: Graph, top: Null, seed: int, report: Report | None
) -> Floats:
    """For each ring, the share of graphs with one as strong; 1 once that is known to be over 0.05.

    The random graphs keep what is widespread on the `top` rung, but nothing that could keep the
    ring itself: no order or groups, and only the mutual links of the `rest`.

    A rung can absorb a ring. A large farm supplies most of a network's mutual links, so keeping
    those keeps the farm. And each member of a closed circle may be within chance. So a ring is
    judged as a whole, against the strongest ring that the same search finds in each of some random
    graphs.
    """
    null = Null(loops=top.loops, mutual=top.mutual, strengths=top.strengths)
    source = problem.on(rest) if null.mutual and rest.directed else problem
    n_kinds = 2 if problem.graph.n_edges <= _CHEAP_EDGES else 1
    n_graphs = n_kinds * (_RANDOM_GRAPHS + 1) - 1

    def kinds_of(found: Rings) -> Integers:
        return found.closed % n_kinds

    def strongest(found: Rings) -> Floats:
        kinds = kinds_of(found)
        return np.array([found.scores[kinds == one].max(initial=-np.inf) for one in range(n_kinds)])

    best, bars = strongest(rings), np.full(n_kinds, -np.inf)
    if (best == bars).all():
        return np.ones(len(rings))
    graphs = compare(source, null, MULTIGRAPH).graphs
    _ = graphs.plan  # made once, before the threads need it

    def in_random_graph(index: int) -> Floats:
        if (best <= bars + _TIE).all():
            return bars
        drawn = graphs.draw(seed, stream_key(seed, "rings", index), 1)
        rough = RankProblem(drawn, problem.damping.squeeze(), problem.restart, 1)
        rough.ranks = _core.ranking.light_solve(
            rough.matrix, rough.personalization, np.zeros(0), _TOLERANCE
        )
        return strongest(search_rings(rough, is_random=True))

    pool = ThreadPoolExecutor(problem.threads)
    try:
        for done, scores in enumerate(pool.map(in_random_graph, range(n_graphs)), 1):
            bars = np.maximum(bars, scores)
            if report:
                report(done / n_graphs)
    finally:
        pool.shutdown(cancel_futures=True)
    return np.where(rings.scores > bars[kinds_of(rings)] + _TIE, n_kinds / (n_graphs + 1), 1.0)
