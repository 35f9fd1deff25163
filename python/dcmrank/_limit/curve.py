"""A distribution function, as a table with straight lines between its knots."""

from dataclasses import dataclass

import numpy as np

from dcmrank._base.checks import Floats, Integers
from dcmrank._limit.tail import Tail

# A point this close below an atom, relative to its size, is taken to be that atom with rounding
# error.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class FarTail:
    """P(R > x) beyond `start`: the asymptote, if there is one, plus an excess that fades."""

    start: float
    asymptote: Tail | None
    excess: float
    fading: float

    def sf(self, x: Floats) -> Floats:
        """P(R > x)."""
        base = 0.0 if self.asymptote is None else self.asymptote.sf(x)
        return np.asarray(np.maximum(base + self.excess * (x / self.start) ** -self.fading, 0.0))

    def isf(self, above: Floats) -> Floats:
        """The inverse of `sf`, by bisection."""
        low, high = np.full(len(above), np.log(self.start)), np.full(len(above), 690.0)
        for _ in range(60):
            middle = (low + high) / 2
            beyond = self.sf(np.exp(middle)) > above
            low, high = np.where(beyond, middle, low), np.where(beyond, high, middle)
        return np.where(above > 0, np.exp(high), np.inf)


@dataclass(frozen=True)
class Curve:
    """P(R > knots[i]) = above[i], starting from 1. An atom is a knot that is there twice."""

    knots: Floats
    above: Floats
    far: FarTail | None = None

    @staticmethod
    def of_sample(sample: Floats) -> "Curve":
        """The empirical law."""
        values, counts = np.unique(sample, return_counts=True)
        left = len(sample) - np.append(0, np.cumsum(counts))
        return Curve(np.repeat(values, 2), np.repeat(left / len(sample), 2)[1:-1])

    def sf(self, x: Floats) -> Floats:
        """P(R > x)."""
        with np.errstate(over="ignore"):
            reach = x * (1 + np.sign(x) * _ROUNDING)
        after = np.searchsorted(self.knots, reach, side="right")
        left, right = np.maximum(after - 1, 0), np.minimum(after, len(self.knots) - 1)
        result = _between(x, self.knots, self.above, left, right)
        if self.far is not None and (beyond := x > self.knots[-1]).any():
            result[beyond] = self.far.sf(x[beyond])
        return result

    def ppf(self, levels: Floats) -> Floats:
        """The least x with P(R <= x) >= level."""
        above = 1 - levels
        right = np.minimum(np.searchsorted(-self.above, -above), len(self.knots) - 1)
        result = _between(-above, -self.above, self.knots, np.maximum(right - 1, 0), right)
        if self.far is not None and (beyond := above < self.above[-1]).any():
            result[beyond] = self.far.isf(above[beyond])
        return result

    def held_near(self, other: "Curve", width: float, least: float) -> "Curve":
        """This curve, but no further from the other's p than width sqrt(p (1 - p)) + least."""
        knots = np.unique(np.concatenate([self.knots, other.knots]))
        sides = np.column_stack([just_below(knots), knots]).ravel()
        centre = other.sf(sides)
        room = width * np.sqrt(centre * (1 - centre)) + least
        above = np.minimum.accumulate(np.clip(self.sf(sides), centre - room, centre + room))
        far = self.far if knots[-1] == self.knots[-1] else None
        above[0], above[-1] = 1, above[-1] if far else 0
        return Curve(np.repeat(knots, 2), np.clip(above, 0, 1), far)

    def distance(self, other: "Curve") -> float:
        """The largest gap between two distribution functions."""
        knots = np.concatenate([self.knots, other.knots])
        return float(np.abs(self.sf(knots) - other.sf(knots)).max())


def just_below(x: Floats) -> Floats:
    """Where a curve has not yet taken the step of an atom at x."""
    return x - 10 * _ROUNDING * np.abs(x) - np.finfo(float).tiny


def _between(points: Floats, xs: Floats, ys: Floats, left: Integers, right: Integers) -> Floats:
    width = xs[right] - xs[left]
    passed = np.clip(points, xs[left], xs[right]) - xs[left]
    share = np.divide(passed, width, out=np.zeros(len(points)), where=width > 0)
    return np.asarray(ys[left] + share * (ys[right] - ys[left]))
