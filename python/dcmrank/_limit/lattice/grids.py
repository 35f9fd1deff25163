"""Laws on grids. Mass between two nodes is split between them so that its mean stays."""

import math
from typing import NamedTuple

import numpy as np

from dcmrank._base.checks import Floats, Integers


class Points(NamedTuple):
    """A discrete measure on rising values."""

    values: Floats
    masses: Floats


class EvenGrid:
    """Moves the masses of fixed rising values to the nodes 0, step, .., size * step."""

    def __init__(self, values: Floats, step: float, size: int) -> None:
        places = values[: np.searchsorted(values, step * (size + 1))] / step
        cells = np.minimum(places.astype(np.intp), size)
        self._upper_share = places - cells
        self._starts = np.flatnonzero(np.diff(cells, prepend=-1))
        self._cells = cells[self._starts]
        self._size = size

    def spread(self, masses: Floats) -> Floats:
        """The mass of each node; what lies beyond the last is left out."""
        nodes = np.zeros(self._size + 2)
        if len(self._cells):
            inside = masses[: len(self._upper_share)]
            upper = np.add.reduceat(inside * self._upper_share, self._starts)
            nodes[self._cells] = np.add.reduceat(inside, self._starts) - upper
            nodes[self._cells + 1] += upper
        return nodes[:-1]


class LogGrid:
    """The nodes 0 and low * exp(k * step), on which a product of variables is a convolution."""

    def __init__(self, low: float, step: float, size: int) -> None:
        self.low, self.step, self.size = low, step, size
        self.values = np.append(0.0, low * np.exp(step * np.arange(size)))

    @staticmethod
    def spanning(low: float, high: float, step: float) -> "LogGrid":
        """The grid whose last node is `high`."""
        size = math.ceil(math.log(high / low) / step) + 2
        return LogGrid(high * math.exp(-step * (size - 1)), step, size)

    def locate(self, values: Floats) -> "Placement":
        """Where values fall; those beyond the grid fall on its last node."""
        values = np.minimum(values, self.values[-1])
        places = np.log(np.maximum(values, self.low / 2) / self.low) / self.step + 1
        cells = np.clip(places, 0, self.size - 1).astype(np.intp)
        below = self.values[cells]
        return Placement(cells, (values - below) / (self.values[cells + 1] - below), self.size + 1)

    def spread(self, points: Points) -> Floats:
        """The mass of each node."""
        return self.locate(points.values).spread(points.masses)


class Placement(NamedTuple):
    """For each of some values, the node below it and the share of the node above."""

    cells: Integers
    upper_share: Floats
    n_nodes: int

    def spread(self, masses: Floats) -> Floats:
        """The mass of each node."""
        upper = masses * self.upper_share
        nodes = np.bincount(self.cells, masses - upper, self.n_nodes).astype(float, copy=False)
        nodes += np.bincount(self.cells + 1, upper, self.n_nodes)
        return nodes


class Scaling:
    """Multiplies a variable on `grid` by an independent factor on a grid of the same step."""

    def __init__(self, grid: LogGrid, factor_grid: LogGrid, factor: Floats) -> None:
        from scipy import fft

        self.grid = LogGrid(grid.low * factor_grid.low, grid.step, grid.size + factor_grid.size - 1)
        self._length = fft.next_fast_len(self.grid.size, real=True)
        self._spectrum = fft.rfft(factor[1:], self._length)
        self._zero = factor[0]

    def apply(self, masses: Floats) -> Floats:
        """The law of the product on `self.grid`. Mass that is missing stands for infinity."""
        from scipy import fft

        product = fft.irfft(fft.rfft(masses[1:], self._length) * self._spectrum, self._length)
        return np.append(masses[0] + (1 - masses[0]) * self._zero, product[: self.grid.size])
