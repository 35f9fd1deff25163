"""Which edges have about the same weight, for random graphs and their limit."""

import numpy as np

from dcmrank._base.checks import Floats, Integers

_MOST_EXACT_VALUES = 64
# Four bins to each power of two, so each is 19% wide. Mantissas run from 1/2 to 1.
_BIN_EDGES = (0.5946035575013605, 0.7071067811865476, 0.8408964152537145)


def weight_classes(weights: Floats, of_all_edges: Floats) -> Integers:
    """Numbers that rise with the weight: one for each value where those are few, else for bins."""
    values = np.unique(of_all_edges)
    if len(values) > _MOST_EXACT_VALUES:
        mantissas, exponents = np.frexp(weights)
        bins = 4 * exponents + np.searchsorted(_BIN_EDGES, mantissas)
        weights = np.where(weights > 0, bins, -np.inf)
        values = np.unique(weights)
    return np.searchsorted(values, weights).astype(np.int64)
