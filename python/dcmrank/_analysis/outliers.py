"""The nodes that an analysis names, each with its reason."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from dcmrank._analysis.ladder import rung_names
from dcmrank._base.checks import Floats, Integers
from dcmrank._base.types import LabelArray
from dcmrank._explain.flows import inflows_of
from dcmrank._explain.reasons import reasons
from dcmrank._explain.rings import Rings
from dcmrank._null.result import NullTest
from dcmrank._ranking.problem import RankProblem
from dcmrank._ranking.result import highest
from dcmrank._statistics.multiple import LEVEL

SIGNIFICANT, EXPLAINED, NOT_SIGNIFICANT = "significant", "explained", "not significant"
# The most nodes that are named for each status and side, and the most among those that are not
# significant.
_MOST_NAMED, _NAMED_ANYWAY = 500, 3
# A later rung explains a node if it leaves at most this much of its log ratio.
_LEFT_UNEXPLAINED = 0.5
_LEAST_LOG_RATIO = 0.005


@dataclass(frozen=True, eq=False, repr=False)
class Outlier:
    """A node, or a ring of nodes, whose rank stands out. Its figures are those of `label`.

    Attributes
    ----------
    label : Hashable
        The node; in a ring, the member with the most rank above its expectation.
    labels : LabelArray
        That node, and the other members if it is in a ring.
    nodes : Integers
        The same, as indices into the graph's labels. The first is that of `label`.
    high : bool
        Whether it ranks above its expectation.
    status : str
        "significant" on the top rung of the ladder; "explained" by a rung, though significant for
        degrees alone; or "not significant", and named only for the size of its ratio.
    rank : float
        Its observed rank, on the scale of null tests.
    expected : float
        Its expected rank on the top rung.
    q : float
        Its q-value on the top rung.
    ratios : tuple[float, ...]
        Observed over expected, on each rung.
    reason : str
        Why, in a few words.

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

    def __repr__(self) -> str:
        others = f" and {len(self.nodes) - 1:,} more" if len(self.nodes) > 1 else ""
        ratios = ", ".join(f"{ratio:.3g}" for ratio in self.ratios)
        return f"<Outlier: {self.label!r}{others}, ratio {ratios}, {self.status}: {self.reason}>"


def find_outliers(
    problem: RankProblem, ladder: list[NullTest], rings: Rings
) -> tuple[Outlier, ...]:
    """The over-ranked and then the under-ranked; in each, by status and then by ratio."""
    top, outliers = ladder[-1], []
    names = rung_names([rung.null for rung in ladder])
    for high in (True, False):
        with np.errstate(divide="ignore"):
            distances = np.log([rung.ratio for rung in ladder]).clip(-700, 700) * (
                1 if high else -1
            )
        q = top.q_high if high else top.q_low
        ring_of = rings.ring_of if high else np.full(len(q), -1)
        named: set[int] = set()
        for status, candidates, by_rung in _by_status(ladder, distances, high):
            candidates = candidates[~np.isin(ring_of[candidates], list(named))]
            leads = _one_per_ring(candidates, ring_of, top.observed - ladder[by_rung].expected)
            most = _NAMED_ANYWAY if status == NOT_SIGNIFICANT else _MOST_NAMED
            leads = leads[highest(distances[by_rung, leads], most)]
            named |= set(ring_of[leads].tolist()) - {-1}
            flagged = candidates[:0] if status == NOT_SIGNIFICANT else candidates
            loops_kept = ladder[by_rung].null.loops or not problem.graph.directed
            whys = reasons(problem, leads, ladder[by_rung].expected, rings, loops_kept=loops_kept)
            for lead, why in zip(leads.tolist(), whys, strict=True):
                nodes = _members(problem, lead, flagged, rings) if high else np.array([lead])
                if status == EXPLAINED:
                    rung = 1 + int(np.argmin(np.diff(distances[:, lead])))
                    why = f"explained by {names[rung]}: {why}"
                outliers.append(
                    Outlier(
                        label=problem.labels.at(lead),
                        labels=top.labels[nodes],
                        nodes=nodes,
                        high=high,
                        status=status,
                        rank=float(top.observed[lead]),
                        expected=float(top.expected[lead]),
                        q=float(q[lead]),
                        ratios=tuple(float(rung.ratio[lead]) for rung in ladder),
                        reason=why,
                    )
                )
    return tuple(outliers)


def _by_status(
    ladder: list[NullTest], distances: Floats, high: bool
) -> list[tuple[str, Integers, int]]:
    """Each status, the nodes that have it, and the rung on which they stand out."""
    first, top = (
        (rung.q_high if high else rung.q_low) <= LEVEL for rung in (ladder[0], ladder[-1])
    )
    explained = first & ~top & (distances[-1] <= _LEFT_UNEXPLAINED * distances[0])
    rest = ~top & ~explained & (distances[-1] > _LEAST_LOG_RATIO)
    return [
        (SIGNIFICANT, np.flatnonzero(top), -1),
        (NOT_SIGNIFICANT, np.flatnonzero(rest), -1),
        (EXPLAINED, np.flatnonzero(explained), 0),
    ]


def _members(problem: RankProblem, lead: int, flagged: Integers, rings: Rings) -> Integers:
    """The lead and its whole ring, if most of its rank comes from there; else only the flagged."""
    if (position := int(rings.ring_of[lead])) < 0:
        return np.array([lead])
    ring, inflows = rings[position].nodes, inflows_of(problem, lead)
    if inflows.flows[rings.ring_of[inflows.nodes] == position].sum() < inflows.flows.sum() / 2:
        ring = ring[np.isin(ring, flagged)]
    return np.append(lead, ring[ring != lead])


def _one_per_ring(nodes: Integers, ring_of: Integers, excess: Floats) -> Integers:
    """The nodes that are in no ring, and of each ring the one with the most excess."""
    nodes = nodes[np.argsort(-excess[nodes], kind="stable")]
    is_lead = ring_of[nodes] < 0
    is_lead[np.unique(ring_of[nodes], return_index=True)[1]] = True
    return nodes[is_lead]
