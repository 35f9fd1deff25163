"""The joint law of in-degree and out-degree: a checkerboard copula.

The values of each degree are cut into bands. A cell joins a band of each, and within a cell the
two are independent. So both margins are exact, whatever the cells are.
"""

import hashlib
import math
from dataclasses import dataclass, replace

import numpy as np

from dcmrank import _core
from dcmrank._base.checks import Floats, Integers
from dcmrank._models.pieces import Pieces


@dataclass(frozen=True)
class Bands:
    """A law whose pieces are grouped into rising bands. The value 0 has a band of its own."""

    pieces: Pieces
    starts: Integers
    """The first piece of each band."""

    @property
    def masses(self) -> Floats:
        """The probability of each band."""
        return np.add.reduceat(self.pieces.masses, self.starts)

    def means(self, power: float | None) -> Floats:
        """E[X^power; X != 0] within each band; 1 without a power."""
        if power is None:
            return np.ones(len(self.starts))
        return np.add.reduceat(self.pieces.weighted(power), self.starts) / self.masses

    def sampler(self, power: float | None) -> _core.model.BandedSampler:
        """A sampler, with the chance of each value multiplied by its power."""
        pieces = self.pieces if power is None else self.pieces.biased(power)
        return _core.model.BandedSampler(
            law=pieces.sampler(),
            lows=pieces.lows[self.starts],
            highs=np.maximum.reduceat(pieces.highs, self.starts),
            masses=np.add.reduceat(pieces.masses, self.starts),
        )


@dataclass(frozen=True)
class PairLaw:
    """The law of (N, D). Cell k joins `in_bands[k]` with `out_bands[k]`, and has `masses[k]`.

    A power p of a degree X stands for the factor X^p where X != 0, and 0 elsewhere. None stands for
    no factor.
    """

    in_degree: Bands
    out_degree: Bands
    in_bands: Integers
    out_bands: Integers
    masses: Floats

    def weighted(self, in_power: float | None, out_power: float | None) -> Floats:
        """The share of each cell in E[N^in_power D^out_power]."""
        inward, outward = self.in_degree.means(in_power), self.out_degree.means(out_power)
        return self.masses * inward[self.in_bands] * outward[self.out_bands]

    def moment(self, in_power: float | None, out_power: float | None) -> float:
        """E[N^in_power D^out_power]; infinite if that power of one degree alone has no mean."""
        for bands, power in ((self.in_degree, in_power), (self.out_degree, out_power)):
            if power is not None and power >= bands.pieces.remainder_exponent:
                return math.inf
        return float(self.weighted(in_power, out_power).sum())

    def in_degree_of_stubs(self) -> Pieces:
        """The law of N at the node of a uniform outbound stub."""
        pieces, starts = self.in_degree.pieces, self.in_degree.starts
        stubs = np.bincount(self.in_bands, self.weighted(None, 1), len(starts))
        lengths = np.diff(starts, append=len(pieces.masses))
        factors = np.repeat(stubs / stubs.sum() / self.in_degree.masses, lengths)
        return replace(pieces, masses=pieces.masses * factors)

    def sampler(
        self, in_power: float | None = None, out_power: float | None = None
    ) -> _core.model.PairSampler:
        """A sampler, with the chance of each pair multiplied by these powers."""
        masses = self.weighted(in_power, out_power)
        held = masses > 0
        return _core.model.PairSampler(
            in_degree=self.in_degree.sampler(in_power),
            out_degree=self.out_degree.sampler(out_power),
            in_bands=self.in_bands[held],
            out_bands=self.out_bands[held],
            masses=masses[held],
        )

    def digest(self) -> str:
        """With the names of the margins, tells this law from any other."""
        table = np.stack([self.in_bands, self.out_bands, self.masses]).astype("<f8")
        return hashlib.blake2b(table.tobytes(), digest_size=6).hexdigest()
