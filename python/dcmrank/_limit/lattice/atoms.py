"""The atoms of the limit. They come from trees that die out, and a grid would blur them."""

import numpy as np

from dcmrank._base.checks import Floats
from dcmrank._limit.forms import IndependentForm
from dcmrank._limit.lattice.grids import Points
from dcmrank._models.law import Law

_LEAST_FOLLOWED = 3e-7
_LEAST_KEPT = 1e-5
_MOST_VALUES = 2000
_MOST_GENERATIONS = 200
_NONE = Points(np.zeros(0), np.zeros(0))


def find_atoms(form: IndependentForm) -> Points:
    """The heavier atoms of R, found by following the recursion on atoms alone."""
    degree = form.biased_degree
    single = degree.lows == degree.highs
    factors = _combine(
        _atoms_of(form.damping), Points(1 / degree.lows[single], degree.masses[single]), np.multiply
    )
    vanishing = factors.values == 0
    silent = Points(factors.values[vanishing], factors.masses[vanishing])
    factors = Points(factors.values[~vanishing], factors.masses[~vanishing])
    counts, q_atoms = _atoms_of(form.in_degree), _atoms_of(form.personalization)
    terms = silent
    for _ in range(_MOST_GENERATIONS):
        before = terms.masses.sum()
        terms = _merge([silent, _combine(_sum_of(counts, terms, q_atoms), factors, np.multiply)])
        if terms.masses.sum() < before + _LEAST_KEPT:
            break
    values, masses = _sum_of(_atoms_of(form.root_in_degree), terms, _atoms_of(form.root_own))
    return Points(values[masses > _LEAST_KEPT], masses[masses > _LEAST_KEPT])


def sharpen(knots: Floats, above: Floats, atoms: Points, blur: Floats) -> tuple[Floats, Floats]:
    """Turns the slope that a grid made of each atom, within `blur` of it, back into a step."""
    if not len(atoms.values):
        return knots, above
    lows = np.minimum.accumulate((atoms.values - blur)[::-1])[::-1]
    highs = np.maximum.accumulate(atoms.values + blur)
    last = np.searchsorted(lows, knots, side="right") - 1
    clear = (last < 0) | (knots > highs[last])
    clear[-1] = True
    from_atom = np.append(np.cumsum(atoms.masses[::-1])[::-1], 0.0)
    # The grid smears each atom over a short range. Without the atoms the law is smooth, so it is
    # read outside those ranges and interpolated across them.
    smooth_knots = np.append(knots[0], knots[clear])
    rest = np.append(
        1 - from_atom[0], above[clear] - from_atom[np.searchsorted(atoms.values, knots[clear])]
    )
    at_atoms = np.interp(atoms.values, smooth_knots, rest)
    knots = np.concatenate([knots[:1], atoms.values, atoms.values, knots[clear]])
    above = np.concatenate(
        [[1.0], at_atoms + from_atom[:-1], at_atoms + from_atom[1:], above[clear]]
    )
    order = np.argsort(knots, kind="stable")
    return knots[order], above[order]


def _atoms_of(law: Law) -> Points:
    values, masses = law.atoms(_MOST_VALUES)
    return Points(values[masses > _LEAST_FOLLOWED], masses[masses > _LEAST_FOLLOWED])


def _sum_of(counts: Points, terms: Points, q_atoms: Points) -> Points:
    """The atoms of Q + X_1 + ... + X_N."""
    likeliest_left = np.maximum.accumulate(counts.masses[::-1])[::-1]
    parts, power, reached = [_NONE], Points(np.zeros(1), np.ones(1)), 0
    for count, mass, likeliest in zip(*counts, likeliest_left, strict=True):
        while reached < min(count, _MOST_VALUES) and len(power.values):
            power, reached = (
                _combine(power, terms, np.add, _LEAST_FOLLOWED / likeliest),
                reached + 1,
            )
        if reached < count:
            break
        parts.append(Points(power.values, power.masses * mass))
    return _combine(_merge(parts), q_atoms, np.add)


def _combine(
    first: Points, second: Points, operation: np.ufunc, least: float = _LEAST_FOLLOWED
) -> Points:
    """Applies an operation to independent variables, skipping pairs of too little mass."""
    order = np.argsort(-second.masses, kind="stable")
    partners = np.searchsorted(-second.masses[order], -least / first.masses)
    left = np.repeat(np.arange(len(partners)), partners)
    right = order[np.arange(len(left)) - np.repeat(np.cumsum(partners) - partners, partners)]
    values = operation(first.values[left], second.values[right])
    return _merge([Points(values, first.masses[left] * second.masses[right])])


def _merge(parts: list[Points]) -> Points:
    """One list, in which values that differ only by rounding are one."""
    values, masses = (np.concatenate(column) for column in zip(*parts, strict=True))
    if not len(values):
        return _NONE
    order = np.argsort(values, kind="stable")
    values = values[order]
    starts = np.flatnonzero(np.diff(values, prepend=-np.inf) > 1e-13 * values)
    return Points(values[starts], np.add.reduceat(masses[order], starts))
