"""Estimate the exponent of a power-law tail from data.

Above a threshold u the model is P(X > x | X > u) = (1 + shape (x - u) / scale)^(-1 / shape): a
power law with a free shift, which ranks have. It is fitted to the counts in bins whose edges are
data values, and for whole numbers the power law is that of their masses, as in Zipf's law.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dcmrank._base.checks import Floats, as_floats, require_vector
from dcmrank._base.errors import InputError
from dcmrank._statistics.distances import ROUNDING_NOISE

_FEWEST_IN_TAIL = 100
_FEWEST_IN_BIN = 5
_FEWEST_BINS = 4
_THINNING = 0.7
# What the misfit must fall for each thinning of the tail. By chance it falls by about 1.
_PRICE_OF_BIN = 4.0
_COARSE_STEPS = 100
_SHAPES = (-0.5, 5.0)
_HALF_CHI_SQUARE_95 = 1.9207


@dataclass(frozen=True)
class TailFit:
    """What `fit_tail` returns: P(X > x) falls as x^-exponent above `threshold`."""

    exponent: float
    interval: tuple[float, float]
    """A 95% confidence interval, by profile likelihood."""
    threshold: float
    n_tail: int
    """The number of values above the threshold."""

    def __repr__(self) -> str:
        return (
            f"<TailFit: exponent {self.exponent:.3g} ({self.interval[0]:.3g} to "
            f"{self.interval[1]:.3g}), from {self.n_tail:,} values above {self.threshold:.4g}>"
        )


class _Exceedances:
    """The values above one threshold, in bins, and the best model for them."""

    def __init__(self, edges: Floats, above: Floats, whole: bool) -> None:
        self.threshold, self.size = float(edges[0]), int(above[0])
        self._counts = -np.diff(above, append=0)
        excess = edges - edges[0]
        self._unit = excess[min(np.searchsorted(-above, -above[0] / 2), len(above) - 1)]
        self._excess, self._whole = excess / self._unit, whole and self._unit < _COARSE_STEPS
        self.freedom = len(edges) - 3
        self.shape = _minimum(self._profile, *_SHAPES)
        self._least = self._profile(self.shape)
        saturated = -np.sum(self._counts * np.log(self._counts / self.size))
        self.misfit = 2 * float(self._least - saturated)

    def interval(self, dispersion: float) -> tuple[float, float]:
        """The shapes that a likelihood-ratio test accepts."""
        from scipy.optimize import brentq

        def excess(shape: float) -> float:
            return self._profile(shape) - self._least - _HALF_CHI_SQUARE_95 * dispersion

        low, high = (end if excess(end) < 0 else brentq(excess, end, self.shape) for end in _SHAPES)
        return low, high

    def _profile(self, shape: float) -> float:
        shape = shape or 1e-9
        least = math.log(-shape * self._excess[-1]) + 1e-9 if shape < 0 else -12.0
        return self._loss(
            shape, _minimum(lambda scale: self._loss(shape, scale), least, max(least, 0) + 8)
        )

    def _loss(self, shape: float, log_scale: float) -> float:
        from scipy.special import zeta

        log_above = -np.log1p(shape * math.exp(-log_scale) * self._excess) / shape
        if self._whole and shape > 0.05:
            sums = zeta(
                1 + 1 / shape, self._unit * (math.exp(log_scale) / shape + self._excess) + 0.5
            )
            log_above = np.log(np.maximum(sums, 1e-300) / sums[0])
        within = np.log(np.maximum(-np.expm1(np.diff(log_above)), 1e-300))
        return -float(self._counts @ log_above + self._counts[:-1] @ within)


def fit_tail(x: ArrayLike) -> TailFit:
    """The exponent a of P(X > x) ~ x^-a, with an interval and the threshold where the fit begins.

    It serves ranks, which are shifted, and degrees, which are discrete. The threshold keeps the
    upper half of the tail that best trades misfit against data left out. A fit does not rule out
    other heavy tails, such as the lognormal.

    Raises `InputError` if there is too little tail: too few large values, or a tail that may as
    well be exponential. Costs a sort, and under a second for the fits.
    """
    sample = np.sort(require_vector(as_floats(x, "x"), "x"))
    edges, above = _bins(sample[sample > 0])
    starts = np.flatnonzero(above[: max(len(above) - _FEWEST_BINS + 1, 0)] >= _FEWEST_IN_TAIL)
    if not len(starts):
        raise _too_little(
            f"it takes {_FEWEST_IN_TAIL} values above the median, with {_FEWEST_BINS} distinct "
            "sizes"
        )
    whole = not np.any(sample % 1)
    candidates = [_Exceedances(edges[start:], above[start:], whole) for start in starts]
    # Ranks come in clusters, so their counts vary more than those of independent values.
    dispersion = max(
        1, min((c.misfit / c.freedom for c in candidates if c.freedom >= 10), default=1)
    )
    left_out = np.log([c.size for c in candidates]) / math.log(_THINNING)
    misfits = np.array([c.misfit for c in candidates]) / dispersion
    best = int(np.argmin(misfits + _PRICE_OF_BIN * left_out))
    # There the bias is still as large as the noise, which the interval would not cover.
    higher = (c for c in candidates[best:] if c.size <= candidates[best].size * 0.55)
    chosen = next(higher, candidates[best])
    low, high = chosen.interval(dispersion)
    if low <= 0.02:
        raise _too_little(
            f"the {chosen.size:,} largest values may as well have an exponential tail"
        )
    return TailFit(1 / chosen.shape, (1 / high, 1 / low), chosen.threshold, chosen.size)


def _bins(sample: Floats) -> tuple[Floats, Floats]:
    """Rising edges, and the number of values above each, which thins out geometrically."""
    if len(sample) < 2 * _FEWEST_IN_TAIL:
        return np.zeros(0), np.zeros(0)
    wanted = (
        len(sample)
        / 2
        * _THINNING ** np.arange(math.log(len(sample) / 2 / _FEWEST_IN_BIN, 1 / _THINNING))
    )
    edges = sample[len(sample) - 1 - wanted.astype(int)]
    above = len(sample) - np.searchsorted(sample, edges * (1 + ROUNDING_NOISE), side="right")
    kept = (np.diff(above, prepend=len(sample) + 1) < 0) & (above >= _FEWEST_IN_BIN)
    return edges[kept], above[kept].astype(float)


def _minimum(function: Callable[[float], float], low: float, high: float) -> float:
    from scipy.optimize import minimize_scalar

    return float(minimize_scalar(function, bounds=(low, high), method="bounded").x)


def _too_little(reason: str) -> InputError:
    return InputError(f"there is too little tail to estimate an exponent: {reason}")
