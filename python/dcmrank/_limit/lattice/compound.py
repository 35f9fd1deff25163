"""The law of S = Q - min Q + X_1 + ... + X_N, from that of X.

One even grid cannot serve both the bulk and the far tail, so there are several (the "ladder"),
and each grid (a "rung") is four times as long as the last. These are unrelated to the ladder
of null models. All terms are nonnegative, so the law up to the end of a grid needs only X up to
there. On each grid the sum is N's generating function of the Fourier transform of X.
"""

from typing import NamedTuple

import numpy as np

from dcmrank import _core
from dcmrank._base.checks import Floats, Integers
from dcmrank._limit.lattice.grids import EvenGrid, Points
from dcmrank._models.law import Law

LADDER_RATIO = 4
# A probability below this cannot be told from the rounding in the transforms.
NOISE = 1e-11
# The discrete Fourier transform wraps mass beyond the grid around to its start. Exponential tilting
# damps that mass by this factor.
_WRAP = 1e-7
_COUNTS_PER_DOUBLING = 64
_HEAVY_COUNT = 1e-5


class Rung(NamedTuple):
    """An even grid of `size` steps from 0 to `end`."""

    end: float
    size: int

    @property
    def step(self) -> float:
        """The distance between nodes."""
        return self.end / self.size


class Compound:
    """The sum on one ladder. `nodes` are those of each rung that lie beyond the rung before."""

    def __init__(
        self, count: Law, q_law: Law, terms: Floats, ladder: list[Rung], threads: int
    ) -> None:
        from scipy import fft

        self.ladder, self._threads = ladder, threads
        self._counts = _thinned(Points(*count.pieces.points()))
        values, masses = q_law.pieces.points()
        self.least = float(q_law.pieces.lows[0])
        self._grids = [EvenGrid(terms, rung.step, rung.size) for rung in ladder]
        self._tilts = [_WRAP ** (np.arange(rung.size + 1) / (2 * rung.size)) for rung in ladder]
        self._q_spectra = [
            fft.rfft(
                EvenGrid(values - self.least, rung.step, rung.size).spread(masses) * tilt,
                2 * rung.size,
            )
            for rung, tilt in zip(ladder, self._tilts, strict=True)
        ]
        self._firsts = [0] + [rung.size // LADDER_RATIO for rung in ladder[1:]]
        parts = [
            rung.step * np.arange(first, rung.size)
            for rung, first in zip(ladder, self._firsts, strict=True)
        ]
        self.nodes = np.concatenate(parts)
        self.widths = np.diff(np.append(self.nodes, ladder[-1].end))

    def above(self, terms: Floats) -> Floats:
        """The mean of P(S > x) from each node to the next, given the masses of X."""
        parts: list[Floats] = []
        area = 0.0
        for index, (rung, first) in enumerate(zip(self.ladder, self._firsts, strict=True)):
            if parts and parts[-1][-1] < NOISE:
                parts.append(np.zeros(rung.size - first))
                continue
            above = self._on_rung(index, terms)
            if parts:
                # Grids of different steps disagree slightly on the mean up to where they meet.
                # Correct the finer one, since the iteration would amplify an error in the mean.
                finer = self.ladder[index - 1]
                gap = above[:first].sum() * rung.step - area
                parts[-1][-(finer.size // 2) :] += gap / (finer.end / 2)
            parts.append(above[first:])
            area = above.sum() * rung.step
        return np.concatenate(parts)

    def _on_rung(self, index: int, terms: Floats) -> Floats:
        from scipy import fft

        size, tilt = self.ladder[index].size, self._tilts[index]
        spectrum = fft.rfft(self._grids[index].spread(terms) * tilt, 2 * size)
        spectrum = _core.limit.generating_function(*self._counts, spectrum, self._threads)
        masses = fft.irfft(spectrum * self._q_spectra[index], 2 * size)[:size] / tilt[:size]
        return np.asarray((1 - masses[0]) - np.append(0.0, np.cumsum(masses[1:])))


def _thinned(count: Points) -> tuple[Integers, Floats]:
    """The law of N on fewer values: large, unlikely ones go to neighbours, keeping their mean."""
    values, masses = np.minimum(count.values, 2.0**61), count.masses
    spacing = 2.0 ** np.floor(np.log2(np.maximum(values / _COUNTS_PER_DOUBLING, 1)))
    spacing[masses > _HEAVY_COUNT] = 1
    below = np.floor(values / spacing) * spacing
    upper = masses * (values - below) / spacing
    counts, where = np.unique(np.concatenate([below, below + spacing]), return_inverse=True)
    merged = np.bincount(where, np.concatenate([masses - upper, upper]))
    return counts[merged > 0].astype(np.int64), merged[merged > 0].astype(float)
