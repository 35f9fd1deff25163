"""An analysis in plain words. Each finding is a headline, and the numbers behind it."""

from typing import TYPE_CHECKING

import numpy as np

from dcmrank._base.words import counted, printable
from dcmrank._null.result import LEVEL
from dcmrank._statistics.tail_fit import TailFit

if TYPE_CHECKING:
    from dcmrank._report.analysis import Analysis

# KS distances up to which degrees explain the distribution well, and in part.
_WELL, _IN_PART = 0.05, 0.15
# An interval for an exponent that spans more than this factor settles nothing.
_WIDEST_TELLING = 2.0
_HEADLINES = {
    "well": "Degrees explain the distribution of ranks well.",
    "in part": "Degrees explain the distribution of ranks only in part.",
    "not": "Degrees do not explain the distribution of ranks.",
    "cannot tell": "The network is too small to tell how well degrees explain its ranks.",
}

Finding = tuple[str, str]


def all_findings(analysis: "Analysis") -> list[Finding]:
    """The distribution, the tails, and the outliers on both sides."""
    distances = (
        f"The observed distribution and the one that degrees predict differ by at most "
        f"{100 * analysis.ks:.1f} percentage points (KS {analysis.ks:.3f}, W1 {analysis.w1:.3g}); "
        f"a random graph with these degrees differs by {100 * analysis.null_ks:.1f}."
    )
    tails = _tails(analysis.rank_tail, analysis.in_degree_tail)
    return [
        (_HEADLINES[verdict(analysis)], distances),
        tails,
        _outliers(analysis, True),
        _outliers(analysis, False),
    ]


def verdict(analysis: "Analysis") -> str:
    """How well degrees explain the distribution, allowing for what chance gives at this size."""
    if analysis.ks <= _WELL:
        return "well"
    if analysis.ks <= max(2 * analysis.null_ks, 1 / np.sqrt(len(analysis.ranking))):
        return "well" if analysis.ks <= 2 * _WELL else "cannot tell"
    return "in part" if analysis.ks <= _IN_PART else "not"


def _tails(rank: TailFit | None, degree: TailFit | None) -> Finding:
    def spelled(name: str, fit: TailFit | None) -> str:
        if fit is None:
            return f"{name} has too little tail for an estimate"
        low, high = fit.interval
        return f"{name} has exponent {fit.exponent:.2f} ({low:.2f} to {high:.2f})"

    detail = f"{spelled('Rank', rank)}, and {spelled('in-degree', degree)}."
    if not rank and not degree:
        detail = "Both have too little tail for an estimate."
    if rank and degree:
        if max(rank.interval[0], degree.interval[0]) > min(rank.interval[1], degree.interval[1]):
            return "Rank and in-degree have different tail exponents.", detail
        if all(fit.interval[1] < _WIDEST_TELLING * fit.interval[0] for fit in (rank, degree)):
            return "Rank and in-degree have the same tail exponent, within the noise.", detail
    return "The data cannot tell whether rank and in-degree have the same tail exponent.", detail


def _outliers(analysis: "Analysis", high: bool) -> Finding:
    null, side = analysis.null, "higher" if high else "lower"
    count = int(np.sum((null.q_high if high else null.q_low) <= LEVEL))
    open_cases = int(np.sum(null.unresolved & ((null.p_high < null.p_low) == high)))
    detail = f"The false discovery rate is {LEVEL:.0%}."
    if count:
        headline = f"{_nodes_rank(count)} {side} than degrees explain."
        if open_cases:
            others = counted(open_cases, "other")
            detail += f" Beyond every replicate, but needing more to decide: {others}."
    elif open_cases:
        headline = f"{_nodes_rank(open_cases)} {side} than in every random graph."
        detail = (
            f"Among so many nodes, {null.replicates:,} replicates are too few to confirm that at "
            f"a false discovery rate of {LEVEL:.0%}."
        )
    else:
        headline = f"No node is shown to rank {side} than degrees explain."
    if named := null.overranked(3) if high else null.underranked(3):
        listed = ", ".join(
            f"{printable(label, 60)} ({ratio:,.{2 if ratio < 100 else 0}f})"
            for label, ratio in named
        )
        detail += f" Furthest out, with observed over expected: {listed}."
    return headline, detail


def _nodes_rank(count: int) -> str:
    return "One node ranks" if count == 1 else f"{count:,} nodes rank"
