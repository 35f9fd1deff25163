"""The Kantorovich-Rubinstein distance d1 of Definition 6.1, between laws of a few coordinates.

Both laws are spread on a grid, keeping their means. Under the L1 norm mass then moves only between
neighbouring nodes, which is a minimum-cost flow (Ling and Okada, 2007). Spreading cannot raise the
distance, and it changes nothing where every value is a node.
"""

import itertools
import math

import numpy as np

from dcmrank._base.checks import Floats, Integers
from dcmrank._base.errors import ConvergenceError

Points = tuple[Floats, Floats]
"""Values and their masses."""

_GRID_NODES = 1024
_ROUNDING = 1e-12
# The tolerances of SciPy's linprog are absolute, so masses are scaled up by this unit to stay well
# above them.
_UNIT_OF_MASS = 1e-6


class Axis:
    """The nodes of the grid along one coordinate. They span the sample."""

    def __init__(self, sample: Floats, limit: Points, most_nodes: int) -> None:
        values, masses = limit
        low, high = float(sample.min()), float(sample.max())
        inside = np.clip(values, low, high)
        self.sample = sample
        self.overshoot = float(masses @ np.abs(values - inside))
        """What it costs to bring the limit into that span, which every transport must do."""
        self.nodes = _distinct(np.concatenate([sample, inside]))
        if len(self.nodes) > most_nodes:
            # Put nodes at evenly spaced quantiles for the bulk, and at geometrically spaced ones
            # for a heavy tail.
            rare = np.geomspace(2 / most_nodes, 1 / len(sample), most_nodes // 3)
            levels = np.append(np.linspace(0, 1, most_nodes - len(rare)), 1 - rare)
            self.nodes = _distinct(np.quantile(sample, levels, method="lower"))

    def split(self, values: Floats) -> list[tuple[Integers, Floats]]:
        """The nodes on either side of each value, with the share of it that each gets."""
        places = np.interp(values, self.nodes, np.arange(len(self.nodes)))
        below = places.astype(np.int64)
        above = np.minimum(below + 1, len(self.nodes) - 1)
        return [(below, 1 - (places - below)), (above, places - below)]

    def spread(self, values: Floats, masses: Floats) -> Floats:
        """The mass of each node."""
        sides = [np.bincount(at, masses * part, len(self.nodes)) for at, part in self.split(values)]
        return np.asarray(sides[0] + sides[1], float)


def make_axes(samples: list[Floats], limits: list[Points]) -> list[Axis]:
    """One for each coordinate. Those that vary share the nodes of the grid."""
    varying = max(sum(np.ptp(sample) > 0 for sample in samples), 1)
    most_nodes = math.floor(_GRID_NODES ** (1 / varying) + 1e-9)
    return [Axis(*both, most_nodes) for both in zip(samples, limits, strict=True)]


def grid_distance(axes: list[Axis], weights: Floats, limit: Floats) -> float:
    """From the axes' sample, with weights that sum to 1, to a law that is spread on their grid."""
    surplus = -limit.ravel()
    for corner in itertools.product(*(axis.split(axis.sample) for axis in axes)):
        nodes = np.ravel_multi_index([at for at, _ in corner], limit.shape)
        surplus += np.bincount(
            nodes, weights * np.prod([part for _, part in corner], 0), limit.size
        )
    return _cheapest_flow(axes, surplus) + sum(axis.overshoot for axis in axes)


def _cheapest_flow(axes: list[Axis], surplus: Floats) -> float:
    from scipy import sparse
    from scipy.optimize import linprog

    if len(surplus) == 1:
        return 0.0
    grid = np.arange(len(surplus)).reshape([len(axis.nodes) for axis in axes])
    lines = [np.moveaxis(grid, index, -1) for index in range(len(axes))]
    lower = np.concatenate([line[..., :-1].ravel() for line in lines])
    upper = np.concatenate([line[..., 1:].ravel() for line in lines])
    lengths = np.concatenate(
        [np.tile(np.diff(axis.nodes), grid.size // len(axis.nodes)) for axis in axes]
    )
    nodes = sparse.identity(grid.size, format="csc")
    upward = nodes[:, lower] - nodes[:, upper]
    # Flow is conserved at every node. One of these equations follows from the others, so the first
    # is dropped.
    balances = sparse.hstack([upward, -upward], format="csr")[1:]
    unit = float(np.median(lengths))
    flow = linprog(np.tile(lengths / unit, 2), A_eq=balances, b_eq=surplus[1:] / _UNIT_OF_MASS)
    if not flow.success:
        raise ConvergenceError(f"the transport between two laws was not solved: {flow.message}")
    return float(flow.fun) * unit * _UNIT_OF_MASS


def _distinct(values: Floats) -> Floats:
    values = np.unique(values)
    return values[np.diff(values, prepend=-np.inf) > _ROUNDING * np.abs(values)]
