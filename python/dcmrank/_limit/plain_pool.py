"""Where a plain pool is accurate, so that importance sampling is not needed.

A sum of N terms whose mean is off by a share e moves by e sqrt(N) / cv of its own spread, where cv
is the spread of one term over its mean. Its distribution function moves by about 0.4 times that.
The mean of a plain pool is off in two ways: by what lies in values too rare for it, and by noise.
"""

import math
from typing import NamedTuple

import numpy as np

from dcmrank._base.checks import Floats

POOL_SIZE = 1 << 18
_NORMAL_PEAK = 0.4
_TOLERATED_ERROR = 0.005
# In units of the mean. A value this large is a notable share of a pool's total, so rescaling the
# pool to its mean would shrink it.
_TOO_LARGE = POOL_SIZE / 256
_TOP_OF_BULK = 4


class MeanField(NamedTuple):
    """The law of X if all its children had their mean. Each law is its values and their masses."""

    parts: list[tuple[Floats, Floats]]
    """Laws of |X| / E|X|, whose deviations from 1 add up."""
    root_in_degree: tuple[Floats, Floats]


def suits_plain_pool(field: MeanField) -> bool:
    """Whether both errors are expected to be small."""
    rare_share = variance = 0.0
    for values, masses in field.parts:
        rare_share += float(np.sum(masses * values, where=values > _TOO_LARGE))
        bulk = np.minimum(values, _TOP_OF_BULK)
        variance += float(np.sum(masses * (bulk - np.sum(masses * bulk)) ** 2))
    shift = max(rare_share / math.sqrt(max(variance, 1e-30)), 1 / math.sqrt(POOL_SIZE))
    counts, masses = field.root_in_degree
    errors = np.minimum(_NORMAL_PEAK * shift * np.sqrt(counts), 1)
    return float(np.sum(masses * errors)) <= _TOLERATED_ERROR
