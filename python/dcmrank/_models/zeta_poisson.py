"""The degree law of the paper's experiment."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dcmrank._base.checks import Floats, Integers, as_count, as_number
from dcmrank._base.errors import InputError, LimitError
from dcmrank._base.resources import require_memory, resolve_threads
from dcmrank._base.seeds import Seed, resolve_seed, stream_key
from dcmrank._models.count_law import HEAD, CountLaw, tabulate_counts
from dcmrank._models.law import evaluate, spelled

_MAX_MEAN = 1e6
# Beyond this the zeta law is the constant 1 to double precision.
_MAX_EXPONENT = 1000.0


class ZetaPoisson:
    """The law of Zeta(exponent + 1) + Poisson, for which P(X > x) falls as x^-exponent.

    The zeta part takes k = 1, 2, ... with probability proportional to k^-(exponent + 1), and the
    Poisson part makes up the rest of `mean`; without `mean` there is none.

    Parameters
    ----------
    exponent : float
        Above 1.
    mean : float, optional
        At least that of the zeta part, zeta(exponent) / zeta(exponent + 1), and at most 10^6.

    Raises
    ------
    InputError
        If either is out of range.

    Examples
    --------
    >>> import dcmrank as dr
    >>> round(dr.ZetaPoisson(1.5, mean=2).poisson_mean, 4)
    0.0526
    """

    def __init__(self, exponent: float, mean: float | None = None) -> None:
        from scipy.special import zeta

        exponent = as_number(exponent, "the tail exponent")
        if not 1 < exponent <= _MAX_EXPONENT:
            raise InputError(
                "the tail exponent must be above 1, or the mean is infinite, "
                f"and at most {_MAX_EXPONENT:g}; it is {exponent:g}"
            )
        total = float(zeta(exponent + 1))
        least = float(zeta(exponent)) / total
        mean = least if mean is None else as_number(mean, "the mean")
        if mean < least * (1 - 1e-12):
            raise InputError(
                f"with tail exponent {exponent:g} the mean cannot be below {least:.10g}, that of "
                f"the zeta law alone, but it is {mean:.10g}; raise the mean or the exponent"
            )
        if mean - least > _MAX_MEAN:
            raise LimitError(f"the mean degree can be at most {_MAX_MEAN:,.0f}, not {mean:g}")
        self._exponent = exponent
        self._rate = max(mean - least, 0.0)
        square = float(zeta(exponent - 1)) / total if exponent > 2 else math.inf
        self._law = self._tabulate(total, mean, max(square - least**2, 0.0) + self._rate)

    @property
    def exponent(self) -> float:
        """The tail exponent: alpha for in-degrees, beta for out-degrees."""
        return self._exponent

    @property
    def poisson_mean(self) -> float:
        """The mean of the Poisson part."""
        return self._rate

    def mean(self) -> float:
        """E[X]."""
        return self._law.mean

    def var(self) -> float:
        """The variance, which is infinite unless the exponent is above 2."""
        return self._law.variance

    def pmf(self, k: ArrayLike) -> Any:
        """P(X = k), for a number or an array."""
        return evaluate(self._law.pmf, k, "k")

    def cdf(self, x: ArrayLike) -> Any:
        """P(X <= x), for a number or an array."""
        return 1 - self.sf(x)

    def sf(self, x: ArrayLike) -> Any:
        """P(X > x), for a number or an array, with a small relative error however far out."""
        return evaluate(self._law.sf, x, "x")

    def sample(self, size: int, *, seed: Seed = None, threads: int | None = None) -> Integers:
        """Independent draws. Raises `LimitError` if they do not fit in memory."""
        size = as_count(size, "size")
        require_memory(16 * size, f"a sample of {size:,} degrees", "draw fewer")
        key = stream_key(resolve_seed(seed), "degrees")
        drawn = self._law.pieces.sampler().draw(size, key, resolve_threads(threads))
        return drawn.astype(np.int64)

    def __repr__(self) -> str:
        return f"ZetaPoisson({spelled(self._exponent)}, mean={spelled(self.mean())})"

    def _tabulate(self, total: float, mean: float, variance: float) -> CountLaw:
        power = -self._exponent - 1
        counts, masses = _poisson_window(self._rate)
        length = HEAD + len(counts)
        head = np.convolve(np.arange(1.0, length + 1) ** power / total, masses)[:length]
        # Far out, the zeta masses hardly vary across the Poisson law's range, so the convolution
        # needs only every `stride`-th Poisson value.
        stride = max(1, int(math.sqrt(self._rate) / 2))
        kept = (counts % stride == 0) & (masses > 1e-18)
        points, shares = counts[kept], masses[kept] / masses[kept].sum()

        def far_masses(values: Floats) -> Floats:
            return np.asarray((values[:, None] - points) ** power @ shares / total)

        name = f"zeta-poisson({spelled(self._exponent)}, mean={spelled(mean)})"
        return CountLaw(
            name,
            tabulate_counts(head, far_masses, counts[0] + 1, math.inf, self._exponent, name),
            support=(1.0, math.inf),
            mean=mean,
            variance=variance,
            tail_exponent=self._exponent,
        )


def law_of(distribution: ZetaPoisson) -> CountLaw:
    """The same law, in the form that models work with."""
    return distribution._law  # noqa: SLF001


def _poisson_window(rate: float) -> tuple[Floats, Floats]:
    """The values that hold all but 1e-25 of a Poisson law, and their masses."""
    from scipy.special import gammaln, xlogy

    reach = 11 * math.sqrt(rate) + 25
    counts = np.arange(max(0, math.floor(rate - reach)), math.ceil(rate + reach), dtype=float)
    masses = np.exp(xlogy(counts, rate) - rate - gammaln(counts + 1))
    return counts, masses / masses.sum()
