"""What the rest of the package knows about the law of one node attribute."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from dcmrank._base.checks import Floats, as_floats
from dcmrank._base.errors import InputError
from dcmrank._models.pieces import Pieces


class Law(ABC):
    """The law of a real random variable X."""

    mean: float
    variance: float
    support: tuple[float, float]
    """The least and the greatest value; either may be infinite."""
    discrete: bool
    """Whether all mass sits on atoms. Otherwise none does."""
    tail_exponent: float | None
    """The a of P(X > x) ~ x^-a: infinite for a light tail, and None where it is not known."""
    pieces: Pieces
    name: str
    """Tells this law from any other, as in 'poisson(2)'."""

    @abstractmethod
    def sf(self, x: Floats) -> Floats:
        """P(X > x), with a small relative error far into the tail."""

    @abstractmethod
    def atoms(self, count: int) -> tuple[Floats, Floats]:
        """The least `count` values that have mass, or all if there are fewer, and their masses."""

    @property
    def mean_size(self) -> float:
        """E|X|."""
        return self.mean if self.support[0] >= 0 else self.pieces.moment(1)

    @property
    def bound(self) -> float:
        """The greatest absolute value."""
        return max(abs(end) for end in self.support)

    def __repr__(self) -> str:
        return self.name


def spelled(number: float) -> str:
    """A number for a name: every digit, but 2 for 2.0."""
    return repr(float(number)).removesuffix(".0")


def evaluate(function: Callable[[Floats], Floats], points: ArrayLike, name: str) -> float | Floats:
    """A function of flat arrays at a user's points: a float for a number, else the same shape."""
    array = as_floats(points, name, finite=False)
    if np.isnan(array).any():
        raise InputError(f"{name} must not be NaN")
    values = function(array.ravel()).reshape(array.shape)
    return values if array.ndim else float(values)
