"""Checks approximate p-values against those that the same approximation gives the replicates.

A true p-value is at most t for a share t of the null ranks. Where the replicates show more than
that, p-values are raised by the excess: first among nodes of like degrees, and then among all
nodes, which is what keeps the false discovery rate however rough the approximation is.
"""

from dataclasses import dataclass, replace

import numpy as np

from dcmrank._base.checks import Floats, Integers

# A stratum is a group of nodes with similar degrees. Its count of small scores may exceed the
# expected one by so many standard errors before p-values are raised.
_STRATUM_NOISE = 2.5
# A notice is given if, at the level where 30 null scores are expected, there are over 3 times as
# many.
_REPORTED_AMONG, _REPORTED_EXCESS = 30, 3


@dataclass(frozen=True)
class NullScores:
    """The scores of the most extreme null ranks of each class of nodes."""

    scores: Floats
    """Class after class."""
    scored: Integers
    """How many each class has."""
    draws: Integers
    """The number of null ranks of each class."""
    strata: Integers
    """Of each class; -1 if its rank never varies."""

    def within(self, stratum: int | None) -> tuple[Floats, Integers, Integers]:
        """The sorted scores, `scored` and `draws` of one stratum, or of all."""
        chosen = self.strata >= 0 if stratum is None else self.strata == stratum
        scores = np.sort(self.scores[np.repeat(chosen, self.scored)])
        return scores, self.scored[chosen], self.draws[chosen]

    def excess(self) -> float:
        """How many times too often the smallest scores occur, if that is worth a notice; else 1."""
        scores, _, draws = self.within(None)
        if len(scores) < 10 * _REPORTED_AMONG:
            return 1
        count = np.searchsorted(scores, _REPORTED_AMONG / draws.sum(), side="right")
        return count / _REPORTED_AMONG if count > _REPORTED_EXCESS * _REPORTED_AMONG else 1


def calibrated(observed: Floats, strata: Integers, null: NullScores) -> Floats:
    """P-values from the `observed` scores of nodes in these `strata`."""
    observed, null_scores = observed.copy(), null.scores.copy()
    null_strata = np.repeat(null.strata, null.scored)
    for stratum in np.unique(null.strata[null.strata >= 0]).tolist():
        scores, scored, draws = null.within(stratum)
        counts = least_mean(np.arange(1, len(scores) + 1), _STRATUM_NOISE)
        excess = np.maximum(counts / _expected(scores, scored, draws), 1)
        # An excess is taken to last further out, where too few null scores are left to show it.
        raised = np.maximum.accumulate(scores * np.maximum.accumulate(excess[::-1])[::-1])
        for values, chosen in (
            (observed, strata == stratum),
            (null_scores, null_strata == stratum),
        ):
            values[chosen] *= np.exp(
                np.interp(np.log(values[chosen]), np.log(scores), np.log(raised / scores))
            )
    scores, scored, draws = replace(null, scores=null_scores).within(None)
    if not len(scores):
        return observed
    counts_with_observed = np.searchsorted(scores, observed, side="right") + 1
    return observed * np.maximum(counts_with_observed / _expected(observed, scored, draws), 1)


def least_mean(counts: Integers, deviations: float) -> Floats:
    """A lower confidence limit for the mean of a Poisson count (Wilson and Hilferty, 1931)."""
    ninth = 1 / (9 * np.maximum(counts, 1))
    return np.asarray(counts * np.maximum(1 - ninth - deviations * np.sqrt(ninth), 0) ** 3)


def _expected(levels: Floats, scored: Integers, draws: Integers) -> Floats:
    """How many of the scored null ranks should have a score of at most each level."""
    order = np.argsort(scored / draws)
    scored, draws = scored[order], draws[order]
    used_up = np.searchsorted(scored / draws, levels)
    in_full = np.append(0, np.cumsum(scored))
    in_part = np.append(np.cumsum(draws[::-1])[::-1], 0)
    return np.asarray(in_full[used_up] + levels * in_part[used_up])
