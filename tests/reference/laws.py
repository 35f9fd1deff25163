"""Reference values, a plain twin of the recursion, and thresholds from the sampling error."""

from collections import Counter

import numpy as np
from scipy import special, stats

import dcmrank as dr

# The chance that one statistical check fails on correct code.
FALSE_ALARM = 1e-4
Z = stats.norm.isf(FALSE_ALARM / 2)

MODEL_A_TAIL = {
    0.8: 0.7272, 0.9: 0.4070, 1: 0.2205, 1.25: 0.0856, 1.5: 0.0478, 2: 0.02273,
    5: 3.73e-3, 10: 1.171e-3, 100: 3.35e-5, 1000: 1.05e-6,
}  # fmt: skip
MODEL_B_QUANTILES = {0.1: 0.599, 0.25: 0.742, 0.5: 0.925, 0.75: 1.141, 0.9: 1.383}


def zeta_model(mean, damping, alpha=1.5, beta=2.5):
    return dr.Model(dr.ZetaPoisson(alpha, mean), dr.ZetaPoisson(beta, mean), damping)


def model_a():
    return zeta_model(2, 0.3)


def model_b():
    return zeta_model(10, 0.85)


def fits(outcomes, chances):
    """Whether a chi-square test accepts that the outcomes follow the law."""
    counts = Counter(outcomes)
    if counts.keys() - chances.keys():
        return False
    expected = np.array(list(chances.values()), float)
    observed = np.array([counts[outcome] for outcome in chances])
    return (
        stats.chisquare(observed, expected * observed.sum() / expected.sum()).pvalue > FALSE_ALARM
    )


def share_is(hits, chance, slack=0.0):
    """Whether the share of true values is within the sampling error of `chance`."""
    return abs(np.mean(hits) - chance) <= Z * np.sqrt(chance * (1 - chance) / len(hits)) + slack


def ks_limit(*sizes):
    """The Dvoretzky-Kiefer-Wolfowitz bound for samples of these sizes."""
    return np.sqrt(np.log(2 / FALSE_ALARM) / 2 * sum(1 / size for size in sizes))


def ks_from(law, sample):
    """Just above each value, so that an atom reached by other arithmetic is the same atom."""
    points = np.unique(sample) + 1e-9
    return np.abs(law.cdf(points) - np.searchsorted(np.sort(sample), points) / len(sample)).max()


def tree_ranks(draw_roots, draw_nodes, size, generations, start=1.0):
    """Grows all trees a generation at a time. The draws give (N0, Q0) and (N, C, Q)."""
    offspring, ranks = draw_roots(size)
    tree, weight, ranks = np.arange(size), np.ones(size), ranks * np.ones(size)
    for generation in range(1, generations + 1):
        tree, weight = np.repeat(tree, offspring), np.repeat(weight, offspring)
        offspring, coefficient, own = draw_nodes(len(tree))
        weight = weight * coefficient
        ranks += np.bincount(tree, weight * (start if generation == generations else own), size)
    return ranks


def model_a_trees(size, size_biased=True, longest=np.inf):
    """Model A by NumPy's own samplers. The arguments allow two plausible mistakes."""
    random = np.random.default_rng(1)
    zeta_in, zeta_out = (special.zeta(a) / special.zeta(a + 1) for a in (1.5, 2.5))

    def in_degrees(count):
        degrees = random.zipf(2.5, count) + random.poisson(2 - zeta_in, count)
        return np.minimum(degrees, longest).astype(int)

    def nodes(count):
        degree = random.zipf(3.5, count) + size_biased
        if size_biased:
            degree = np.where(random.random(count) < zeta_out / 2, random.zipf(2.5, count), degree)
        return in_degrees(count), 0.3 / (degree + random.poisson(2 - zeta_out, count)), 0.7

    return tree_ranks(lambda count: (in_degrees(count), 0.7), nodes, size, 5)
