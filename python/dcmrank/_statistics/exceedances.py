"""The generalized Pareto law, fitted to binned values above one threshold u.

    P(X > x | X > u) = (1 + shape (x - u) / scale)^(-1 / shape)

This is a power law of exponent 1 / shape with a free shift, which ranks have. For whole numbers
the power law is that of their masses, as in Zipf's law. Of the values above one edge, a binomial
number is above the next; the product of those chances is maximized by Fisher scoring.
"""

import math

import numpy as np

from dcmrank._base.checks import Floats

_COARSE_STEPS = 100
_SHAPES = (-0.5, 5.0)
# Bounds on the two fitted parameters: the shape, and the logarithm of the scale.
_LOWEST, _HIGHEST = np.array([_SHAPES, (-12.0, 12.0)]).T
_HALF_CHI_SQUARE_95 = 1.9207
_MOST_STEPS = 50
_DIFFERENCE = 1e-6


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
        from scipy.optimize import brentq

        def excess(shape: float) -> float:
            reach = math.log(-2 * shape * self._excess[-1]) if shape < 0 else -math.inf
            _, loss = self._maximize(np.array([shape, max(self._best[1], reach)]), slice(1, 2))
            return loss - self._least - _HALF_CHI_SQUARE_95 * dispersion

        low, high = (
            end if excess(end) < 0 else brentq(excess, end, self.shape, xtol=1e-7)
            for end in _SHAPES
        )
        return low, high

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
