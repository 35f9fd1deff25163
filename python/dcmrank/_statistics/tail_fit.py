"""Estimate the exponent of a power-law tail from data: where it begins, and how sure that is.

Each threshold gets a generalized Pareto fit, in bins whose edges are data values.

    P(X > x | X > u) = (1 + shape (x - u) / scale)^(-1 / shape)

This is a power law of exponent 1 / shape with a free shift, which ranks have. For whole numbers
the power law is that of their masses, as in Zipf's law. Of the values above one edge, a binomial
number is above the next; the product of those chances is maximized by Fisher scoring.
"""

from __future__ import annotations

import math
from bisect import bisect
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dcmrank._base.checks import Floats, as_floats, require_vector
from dcmrank._base.errors import InputError
from dcmrank._statistics.samples import ROUNDING_NOISE

_FEWEST_IN_TAIL = 100
_FEWEST_IN_BIN = 5
_FEWEST_BINS = 4
_THINNING = 0.7
# Raising the threshold by one bin must lower the misfit by this much to be worth it. By chance
# alone it falls by about 1.
_PRICE_OF_BIN = 4.0
# If the lowest threshold costs this much more than the best one, the bulk of the sample is taken to
# follow another law than the tail.
_EVIDENCE_OF_BULK = 6.0
# At the threshold where the misfit can no longer be detected, the exponent's bias still exceeds its
# noise. So only this upper share of that tail is used: the first figure for a pure power law, the
# second if the bulk follows another law.
_KEPT_OF_PURE, _KEPT_OF_MIXED = 0.55, 0.19
# Dispersion (misfit per degree of freedom) is estimated only from fits with at least this many
# degrees of freedom.
_LONG_TAIL = 10
# Independent values exceed this dispersion in under one sample of a thousand.
_CLUSTERED = 3.0
_LEAST_SHAPE = 0.02
_COARSE_STEPS = 100
_SHAPES = (-0.5, 5.0)
# An end of an interval is sought among so many shapes, which puts it within 0.00003.
_SHAPES_TRIED = 1 << 18
# Bounds on the two fitted parameters: the shape, and the logarithm of the scale.
_LOWEST, _HIGHEST = np.array([_SHAPES, (-12.0, 12.0)]).T
_HALF_CHI_SQUARE_95 = 1.9207
_MOST_STEPS = 50
_DIFFERENCE = 1e-6


@dataclass(frozen=True)
class TailFit:
    """What `fit_tail` returns: P(X > x) falls as x^-exponent above `threshold`.

    Attributes
    ----------
    exponent : float
        The estimate.
    interval : tuple[float, float]
        A 95% confidence interval, by profile likelihood. Its upper end is infinite where the
        largest values alone could have an exponential tail.
    threshold : float
        The value above which the fit was made.
    n_tail : int
        The number of values above the threshold.

    Examples
    --------
    >>> import dcmrank as dr
    >>> fit = dr.fit_tail(dr.ZetaPoisson(1.5).sample(100_000, seed=1))
    >>> fit.interval[0] < fit.exponent < fit.interval[1]
    True
    """

    exponent: float
    interval: tuple[float, float]
    threshold: float
    n_tail: int

    def __repr__(self) -> str:
        return (
            f"<TailFit: exponent {self.exponent:.3g} ({self.interval[0]:.3g} to "
            f"{self.interval[1]:.3g}), from {self.n_tail:,} values above {self.threshold:.4g}>"
        )


def fit_tail(x: ArrayLike) -> TailFit:
    """The exponent a of P(X > x) ~ x^-a, with an interval and the threshold where the fit begins.

    It serves ranks, which are shifted, and degrees, which are discrete. Values that come in
    clusters, as the pages of one template do, count for less. A fit does not rule out other heavy
    tails, such as the lognormal, and it cannot see a power law that a lighter bulk hides in all
    but the hundred largest values. Costs a sort, and under 0.1 s for the fits.

    Parameters
    ----------
    x
        The sample. Only its positive values are used.

    Returns
    -------
    TailFit
        The exponent, its 95% interval, and the threshold.

    Raises
    ------
    InputError
        If there are too few large values, or their tail may as well be exponential.

    Examples
    --------
    >>> import dcmrank as dr
    >>> fit = dr.fit_tail(dr.ZetaPoisson(1.5).sample(100_000, seed=1))
    >>> round(fit.exponent, 1)
    1.5
    """
    sample = np.sort(require_vector(as_floats(x, "x"), "x"))
    tails, dispersion = _fit_each_threshold(sample)
    left_out = np.log([tail.size for tail in tails]) / math.log(_THINNING)
    costs = np.array([tail.misfit for tail in tails]) / dispersion + _PRICE_OF_BIN * left_out
    tails = tails[int(np.argmin(costs)) :]

    def upper(share: float, default: Exceedances) -> Exceedances:
        return next((tail for tail in tails if tail.size <= share * tails[0].size), default)

    chosen = upper(_KEPT_OF_PURE, tails[0])
    low, high = chosen.interval(dispersion)
    if low <= _LEAST_SHAPE:
        raise _too_little(
            f"the {chosen.size:,} largest values may as well have an exponential tail"
        )
    if costs[0] - costs.min() > _EVIDENCE_OF_BULK:
        furthest = upper(_KEPT_OF_MIXED, tails[-1])
        far_low, far_high = furthest.interval(dispersion)
        if far_low > _LEAST_SHAPE:
            chosen, low, high = furthest, far_low, far_high
        else:
            low, high = 0, max(high, far_high)
    interval = 1 / high, 1 / low if low else math.inf
    return TailFit(1 / chosen.shape, interval, chosen.threshold, chosen.size)


def _fit_each_threshold(sample: Floats) -> tuple[list[Exceedances], float]:
    """The fits, longest tail first, and by what factor counts vary more than they allow for."""
    edges, above = _bins(sample[sample > 0])
    starts = np.flatnonzero(above[: max(len(above) - _FEWEST_BINS + 1, 0)] >= _FEWEST_IN_TAIL)
    if not len(starts):
        raise _too_little(
            f"it takes {_FEWEST_IN_TAIL} values above the median, with {_FEWEST_BINS} distinct "
            "sizes"
        )
    whole = not np.any(sample % 1)

    def fit(roughness: float) -> tuple[list[Exceedances], list[float]]:
        tails = [Exceedances(edges[start:], above[start:], whole, roughness) for start in starts]
        return tails, [tail.misfit / tail.freedom for tail in tails if tail.freedom >= _LONG_TAIL]

    tails, dispersions = fit(0.0)
    if (least := min(dispersions, default=1)) <= _CLUSTERED:
        return tails, max(least, 1)
    # No threshold fits, so the values come in clusters. The fullest bins have the largest, and
    # one factor for all bins would drive the threshold above them, to where little is left.
    tails, dispersions = fit((least - 1) / tails[len(dispersions) - 1].size)
    return tails, float(np.median(dispersions))


def _bins(sample: Floats) -> tuple[Floats, Floats]:
    """Rising edges, and the number of values above each, which thins out geometrically."""
    if len(sample) < 2 * _FEWEST_IN_TAIL:
        return np.zeros(0), np.zeros(0)
    n_bins = math.log(len(sample) / 2 / _FEWEST_IN_BIN, 1 / _THINNING)
    wanted = len(sample) / 2 * _THINNING ** np.arange(n_bins)
    edges = sample[len(sample) - 1 - wanted.astype(int)]
    above = len(sample) - np.searchsorted(sample, edges * (1 + ROUNDING_NOISE), side="right")
    kept = (np.diff(above, prepend=len(sample) + 1) < 0) & (above >= _FEWEST_IN_BIN)
    return edges[kept], above[kept].astype(float)


def _too_little(reason: str) -> InputError:
    return InputError(f"there is too little tail to estimate an exponent: {reason}")


class Exceedances:
    """The values above `edges[0]`, of which `above[i]` exceed `edges[i]`, and their best model.

    With `roughness`, the count m of a bin has the variance m (1 + roughness m) in place of m.
    """

    shape: float
    misfit: float
    """The deviance: about `freedom` if the model holds."""

    def __init__(self, edges: Floats, above: Floats, whole: bool, roughness: float = 0.0) -> None:
        self.threshold, self.size = float(edges[0]), int(above[0])
        self.freedom = len(edges) - 3
        excess = edges - edges[0]
        self._unit = excess[min(np.searchsorted(-above, -above[0] / 2), len(above) - 1)]
        self._excess, self._whole = excess / self._unit, whole and self._unit < _COARSE_STEPS
        weights = 1 / (1 + roughness * above[:-1])
        self._passing, self._staying = weights * above[1:], weights * -np.diff(above)
        self._best, self._least = self._maximize(np.array([0.5, 0.0]), slice(0, 2))
        self.shape = float(self._best[0])
        self.misfit = 2 * (self._least - self._loss(np.log(above[1:] / above[:-1])))

    def interval(self, dispersion: float) -> tuple[float, float]:
        """The shapes that a likelihood-ratio test accepts at 95%."""

        def excess(shape: float) -> float:
            reach = math.log(-2 * shape * self._excess[-1]) if shape < 0 else -math.inf
            _, loss = self._maximize(np.array([shape, max(self._best[1], reach)]), slice(1, 2))
            return loss - self._least - _HALF_CHI_SQUARE_95 * dispersion

        def limit(end: float) -> float:
            # SciPy has root finders too, but importing them takes longer than the whole fit.
            shapes = np.linspace(self.shape, end, _SHAPES_TRIED)
            return float(shapes[bisect(shapes, 0.0, hi=len(shapes) - 1, key=excess)])

        return limit(_SHAPES[0]), limit(_SHAPES[1])

    def _maximize(self, point: Floats, free: slice) -> tuple[Floats, float]:
        """Moves the `free` ones of (shape, log scale) to the least loss."""
        chances = self._log_chances(point)
        loss = self._loss(chances)
        for _ in range(_MOST_STEPS):
            nudged = point + _DIFFERENCE * np.eye(2)[free]
            slopes = np.array([self._log_chances(one) - chances for one in nudged]) / _DIFFERENCE
            odds = np.exp(chances) / -np.expm1(chances)
            score = slopes @ (self._passing - self._staying * odds)
            information = (slopes * (self._passing + self._staying) * odds) @ slopes.T
            step = np.zeros(2)
            step[free] = np.linalg.solve(information + 1e-9 * np.eye(len(score)), score)
            step /= max(np.abs(step).max(), 1)
            for halvings in range(12):
                trial = np.clip(point + step / 2**halvings, _LOWEST, _HIGHEST)
                trial_chances = self._log_chances(trial)
                if (gain := loss - self._loss(trial_chances)) > 0:
                    point, chances, loss = trial, trial_chances, loss - gain
                    break
            if not gain > 1e-5:
                break
        return point, loss

    def _log_chances(self, point: Floats) -> Floats:
        """For each edge, the logarithm of the chance that a value above it is above the next."""
        from scipy.special import zeta

        shape, scale = point[0] or 1e-9, math.exp(point[1])
        if self._whole and shape > 0.05:
            sums = zeta(1 + 1 / shape, self._unit * (scale / shape + self._excess) + 0.5)
            log_above = np.log(np.maximum(sums, 1e-300))
        else:
            log_above = -np.log1p(np.maximum(shape / scale * self._excess, 1e-15 - 1)) / shape
        return np.asarray(np.minimum(log_above[1:] - log_above[:-1], -1e-15))

    def _loss(self, log_chances: Floats) -> float:
        return -float(self._passing @ log_chances + self._staying @ np.log(-np.expm1(log_chances)))
