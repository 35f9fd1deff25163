"""What the rest of the package knows about the law of one node attribute."""

from abc import ABC, abstractmethod

from dcmrank._base.checks import Floats


class Law(ABC):
    """The law of a real random variable X."""

    mean: float
    support: tuple[float, float]
    """The least and the greatest value; either may be infinite."""
    discrete: bool
    """Whether all mass sits on atoms. Otherwise none does."""
    tail_exponent: float | None
    """The a of P(X > x) ~ x^-a: infinite for a light tail, and None where it is not known."""

    @abstractmethod
    def sf(self, x: Floats) -> Floats:
        """P(X > x), with a small relative error far into the tail."""

    @abstractmethod
    def atoms(self, count: int) -> tuple[Floats, Floats]:
        """The least `count` values that have mass, or all if there are fewer, and their masses."""
