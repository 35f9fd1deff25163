"""Many tests at once."""

import numpy as np

from dcmrank._base.checks import Floats

LEVEL = 0.05
"""The false discovery rate at which nodes and groups are reported."""


def q_values(p: Floats) -> Floats:
    """Benjamini and Hochberg's adjusted p-values."""
    # SciPy has this too, but importing scipy.stats takes longer than most null tests.
    order = np.argsort(p)[::-1]
    q = np.empty(len(p))
    q[order] = np.minimum.accumulate(p[order] * (len(p) / np.arange(len(p), 0, -1)))
    return q
