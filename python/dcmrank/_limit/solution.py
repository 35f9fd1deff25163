"""The distribution function of the limit and its error, by whichever route is accurate."""

import math
from dataclasses import replace

import numpy as np

from dcmrank._base.checks import Floats
from dcmrank._base.resources import resolve_threads
from dcmrank._base.seeds import stream_key
from dcmrank._limit.curve import Curve, just_below
from dcmrank._limit.forms import IndependentForm
from dcmrank._limit.lattice.solver import solve_lattice
from dcmrank._limit.plain_pool import POOL_SIZE
from dcmrank._limit.sampling import AnyForm, Sampling

Solution = tuple[Curve, float]

_DRAWS = 1 << 20
_POOLS = 8
# The error that is reported, in standard errors among the 8 pools. Student's t with 7 degrees of
# freedom exceeds 4 once in 200 times. Taking the largest standard error over all points makes it
# more cautious still.
_STANDARD_ERRORS = 4
_DRAWS_PER_POINT = 64
# Pools are about this accurate, so only a lattice that is worse gains from them.
_ERROR_OF_POOLS = 3e-3
_WORTH_LARGER_POOLS = 5e-3
_POOL_SIZES = (POOL_SIZE // 2, 2 * POOL_SIZE)
_FEW_DRAWS = 8


def by_lattice(form: IndependentForm, seed: int | None, threads: int | None) -> Solution:
    """The law from the lattice. With a seed, pools correct it where it is too narrow for that."""
    lattice, error = solve_lattice(form, resolve_threads(threads))
    if seed is None or error <= _ERROR_OF_POOLS:
        return lattice, error
    pools, pools_error, points = _by_independent_pools(form, seed, threads)
    if error <= pools_error:
        return lattice, error
    # The lattice stays wherever the pools agree with it, as in the far tail that they do not reach.
    curve = lattice.held_near(pools, pools_error, _FEW_DRAWS / _DRAWS)
    return curve, pools_error + _largest_gap(curve, pools, points)


def by_pools(form: AnyForm, seed: int, threads: int | None) -> Solution:
    """The law that `sample` draws with this seed, unless pools without its bias contradict it."""
    reference, error, points = _by_independent_pools(form, seed, threads)
    plan = Sampling.converged(form, "pool", seed)
    if plan.is_plain_pool:
        plain = Curve.of_sample(plan.draw(_DRAWS, threads, None, None))
        if (gap := _largest_gap(plain, reference, points)) <= _ERROR_OF_POOLS:
            return plain, error + gap
    return reference, error


def _by_independent_pools(
    form: AnyForm, seed: int, threads: int | None
) -> tuple[Curve, float, Floats]:
    """The law, its error from the spread between the pools, and points that cover its mass."""
    for pool_size in _POOL_SIZES:
        plan = Sampling.converged(form, "pool", seed, always_weighted=True, pool_size=pool_size)
        plans = (replace(plan, seed=stream_key(seed, "law", index)) for index in range(_POOLS))
        samples = [one.draw(_DRAWS // _POOLS, threads, None, None) for one in plans]
        draws = np.sort(np.concatenate(samples))
        points = draws[_DRAWS_PER_POINT // 2 :: _DRAWS_PER_POINT]
        spread = np.std([Curve.of_sample(sample).sf(points) for sample in samples], axis=0, ddof=1)
        error = _STANDARD_ERRORS * float(spread.max()) / math.sqrt(_POOLS)
        if error <= _WORTH_LARGER_POOLS:
            break
    return Curve.of_sample(draws), error + _DRAWS_PER_POINT / _DRAWS, points


def _largest_gap(first: Curve, second: Curve, points: Floats) -> float:
    """The largest gap between two curves, taken on both sides of each point to catch atoms."""
    points = np.concatenate([points, just_below(points)])
    return float(np.abs(first.sf(points) - second.sf(points)).max())
