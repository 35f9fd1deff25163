"""How close a drawn sequence is to its model: the distances of Assumption 6.2, and the fit."""

import math

import numpy as np

from dcmrank._base.checks import Floats
from dcmrank._models.kantorovich import Axis, Points, grid_distance, make_axes
from dcmrank._models.parts import ModelParts
from dcmrank._models.sequence import DegreeSequence

_QUANTILES_OF_DAMPING = 64
# Measured: how far the distribution function of ranks moves for a relative change of their mean.
_MISFIT_PER_SHIFT = 1 / 3


def distances(
    sequence: DegreeSequence, model: ModelParts
) -> tuple[dict[str, float], dict[str, float]]:
    """The Wasserstein-1 distance of each margin from its limit, and d1 of both joint laws."""
    from scipy.stats import wasserstein_distance

    def compare(
        names: tuple[str, ...], samples: list[Floats], weights: Floats, limits: list[Points]
    ) -> float:
        for name, sample, (values, masses) in zip(names, samples, limits, strict=True):
            margins[name] = float(wasserstein_distance(sample, values, weights, masses))
        axes = make_axes(samples, limits)
        spread = [axis.spread(*limit) for axis, limit in zip(axes, limits, strict=True)]
        limit = np.multiply.outer(*spread[:2])
        if len(axes) == 3:
            together = _in_degree_with_coefficient(model, axes[0], axes[2])
            degrees = np.outer(spread[0], spread[2]) if together is None else together
            limit = degrees[:, None, :] * spread[1][None, :, None]
        # The distance on the grid and the sum of the marginal distances are both lower bounds of
        # d1. The second sees differences that are finer than the grid.
        on_grid = grid_distance(axes, weights / weights.sum(), limit)
        return max(on_grid, sum(margins[name] for name in names))

    margins: dict[str, float] = {}
    count, q_points = model.in_degree.pieces.points(), model.personalization.pieces.points()
    attributes = [sequence.in_degree.astype(float), sequence.personalization]
    names = "root_in_degree", "root_personalization"
    joint = {"root": compare(names, attributes, np.ones(sequence.n_nodes), [count, q_points])}
    if sequence.n_edges and model.in_degree.mean:
        if model.pairs is not None:
            count = model.pairs.in_degree_of_stubs().points()
        degrees, masses = model.out_degree.pieces.size_biased().points()
        zeta, chances = _dampings(model)
        coefficient = np.outer(zeta, 1 / degrees).ravel(), np.outer(chances, masses).ravel()
        linking = sequence.out_degree > 0
        joint["stub"] = compare(
            ("in_degree", "personalization", "coefficient"),
            [values[linking] for values in (*attributes, sequence.coefficients)],
            sequence.out_degree[linking].astype(float),
            [count, q_points, coefficient],
        )
    return margins, joint


def expected_misfit(sequence: DegreeSequence, model: ModelParts) -> float:
    """A rough forecast of the KS distance between the ranks of its graphs and the model's limit.

    Three things move the ranks: in-degrees that differ from their law, as after evening out heavy
    tails; a total Q that differs from its mean; and the noise of n nodes.
    """
    values, counts = np.unique(sequence.in_degree, return_counts=True)
    above = 1 - np.cumsum(counts) / sequence.n_nodes
    at = np.concatenate([values, values - 1]).astype(float)
    found = np.concatenate([above, above + counts / sequence.n_nodes])
    degrees = float(np.abs(found - model.in_degree.sf(at)).max())
    q_law = model.personalization
    shift = abs(float(sequence.personalization.mean()) - q_law.mean) / (q_law.mean_size or 1)
    return min(degrees + _MISFIT_PER_SHIFT * shift + 1 / math.sqrt(sequence.n_nodes), 1.0)


def _dampings(model: ModelParts) -> Points:
    zeta, chances = model.damping.pieces.points()
    if len(zeta) <= _QUANTILES_OF_DAMPING:
        return zeta, chances
    levels = (np.arange(_QUANTILES_OF_DAMPING) + 0.5) / _QUANTILES_OF_DAMPING
    return zeta[np.searchsorted(np.cumsum(chances), levels)], np.full(len(levels), 1 / len(levels))


def _in_degree_with_coefficient(
    model: ModelParts, counts: Axis, coefficients: Axis
) -> Floats | None:
    """The law of (N, C) over stubs on the grid, with each band at its mean; None if independent."""
    if (pairs := model.pairs) is None:
        return None
    masses = pairs.weighted(None, 1) / pairs.moment(None, 1)
    inverse = pairs.out_degree.means(0) / np.maximum(pairs.out_degree.means(1), 1)
    by_band = np.zeros((len(inverse), len(counts.nodes)))
    for node, part in counts.split(pairs.in_degree.means(1)[pairs.in_bands]):
        np.add.at(by_band, (pairs.out_bands, node), masses * part)
    table = np.zeros((len(coefficients.nodes), len(counts.nodes)))
    for zeta, chance in zip(*_dampings(model), strict=True):
        for node, part in coefficients.split(zeta * inverse):
            np.add.at(table, node, by_band * (chance * part)[:, None])
    return table.T
