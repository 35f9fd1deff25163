import numpy as np
import pytest
from scipy import stats

import dcmrank as dr
from reference import laws

POISSON = stats.poisson(2)


@pytest.fixture(scope="module")
def law_a():
    return dr.limit_law(laws.model_a())


def test_model_a(law_a):
    assert law_a.method == "lattice"
    assert law_a.error < 3e-4
    for x, above in laws.MODEL_A_TAIL.items():
        assert law_a.sf(x) == (
            pytest.approx(above, abs=3e-4) if x <= 2 else pytest.approx(above, rel=0.02)
        )


def test_model_b():
    quantiles = dr.limit_law(laws.model_b()).ppf(list(laws.MODEL_B_QUANTILES))
    assert quantiles == pytest.approx(list(laws.MODEL_B_QUANTILES.values()), rel=0.003)


def test_ppf_inverts_cdf_and_the_ends_are_right(law_a):
    levels = np.array([1e-3, 0.5, 0.99, 1 - 1e-7, 1 - 1e-12])
    assert law_a.sf(law_a.ppf(levels)) == pytest.approx(1 - levels, rel=1e-6, abs=0)
    assert law_a.cdf([-np.inf, 0.69, np.inf]).tolist() == [0, 0, 1]
    assert law_a.ppf(1) == np.inf
    assert (np.diff(law_a.sf(np.geomspace(0.5, 1e12, 5000))) <= 0).all()


@pytest.mark.parametrize("degree", [1, 3, 50])
def test_equal_degrees_give_exactly_one(degree):
    law = dr.limit_law(dr.Model(degree, degree))
    assert law.ppf([0.001, 0.5, 1]).tolist() == [1, 1, 1]
    assert law.cdf([1 - 1e-9, 1]).tolist() == [0, 1]


def test_atoms_are_sharp():
    law = dr.limit_law(dr.Model(POISSON, POISSON, 0.8))
    alone = np.exp(-2)
    assert law.cdf([0.2 - 1e-9, 0.2]) == pytest.approx([0, alone], abs=1e-6)
    # One in-link, from a node that has none and no other out-link; or two that have two.
    jump = 2 * alone * alone * alone + 2 * alone * (alone * 2 * alone) ** 2
    assert law.cdf(0.36) - law.cdf(0.36 - 1e-9) == pytest.approx(jump, abs=3e-4)


def test_a_chain_has_a_closed_form():
    """With N = D = 1 and Q a fair bit, R is the binary expansion of a uniform number."""
    law = dr.limit_law(dr.Model(1, 1, 0.5, {0: 0.5, 1: 0.5}))
    x = np.linspace(0, 2, 101)
    assert law.cdf(x) == pytest.approx(x / 2, abs=3e-4)


def test_a_perpetuity_has_a_closed_form():
    """With N = D = 1, zeta uniform and Q = 1, R - 1 follows Dickman's law."""
    law = dr.limit_law(dr.Model(1, 1, stats.uniform(0, 1 - 1e-9), 1))
    assert law.cdf([1.25, 2]) == pytest.approx(
        np.exp(-np.euler_gamma) * np.array([0.25, 1]), abs=3e-4
    )


@pytest.mark.parametrize(
    "options",
    [
        {"source": dr.Model(POISSON, POISSON, 0.5, stats.lognorm(0.5))},
        {"source": dr.Model(stats.poisson(300), stats.poisson(300))},
        {"source": laws.zeta_model(3, 0.95, alpha=4, beta=3)},
        {
            "source": dr.Model({0: 0.5, 4: 0.5}, 2, stats.uniform(0, 0.9)),
            "root_in_degree": 3,
            "root_personalization": stats.expon(),
        },
    ],
)
def test_the_exact_moments_are_those_of_the_solution(options):
    law = dr.limit_law(**options)
    x = np.append(0, np.geomspace(1e-3, 1e5, 400_000))
    above, middle = law.sf((x[1:] + x[:-1]) / 2), (x[1:] + x[:-1]) / 2
    mean = above @ np.diff(x)
    assert law.mean() == pytest.approx(mean, rel=1e-4)
    assert law.var() == pytest.approx(2 * (middle * above) @ np.diff(x) - mean**2, rel=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    "model",
    [
        laws.zeta_model(1.5, 0.5, alpha=2.2, beta=3.5),
        laws.zeta_model(3, 0.2, alpha=1.7),
        dr.Model(stats.poisson(1.2), stats.nbinom(1.2, 0.5), 0.9),
        dr.Model(POISSON, 2, stats.uniform(0, 0.6), stats.pareto(1.8)),
    ],
)
def test_other_models_against_independent_trees(model):
    law, size = dr.limit_law(model), 2_000_000
    assert laws.ks_from(law, law.sample(size, method="tree", seed=1)) < laws.ks_limit(size) + 3e-4


def test_an_atom_at_zero_is_the_chance_that_no_rank_arrives():
    """Trees of finite depth cannot judge this: their last generation lifts the zeros a little."""
    law = dr.limit_law(dr.Model(POISSON, POISSON, {0: 0.3, 0.6: 0.7}, {0: 0.9, 10: 0.1}))
    chance = 0.0
    for _ in range(200):
        chance = 0.9 * np.exp(-2 * 0.7 * (1 - chance))
    assert law.cdf(0) == pytest.approx(chance, abs=3e-4)


def test_the_tail_that_in_degree_drives(law_a):
    tail = law_a.tail()
    assert (tail.exponent, tail.driver, tail.kappa, tail.root_mean_degree) == (
        1.5,
        "in_degree",
        1,
        2,
    )
    assert tail.constant == pytest.approx(0.0666544, abs=1e-7)
    assert law_a.sf(1e4) == pytest.approx(tail.constant * dr.ZetaPoisson(1.5, 2).sf(1e4), rel=0.01)
    assert law_a.var() == np.inf


@pytest.mark.parametrize(
    ("options", "driver", "kappa"),
    [
        ({"source": dr.Model(POISSON, POISSON, 0.8, stats.pareto(1.6))}, "personalization", 1),
        (
            {
                "source": dr.Model(2, 2, 0.8, stats.pareto(1.6)),
                "root_in_degree": 5,
                "root_personalization": stats.pareto(1.6, scale=2),
            },
            "personalization",
            2**1.6,
        ),
        ({"source": laws.zeta_model(2, 0.6), "root_in_degree": 7}, "in_degree", 0),
    ],
)
def test_the_tail_constant_against_the_solver(options, driver, kappa):
    law = dr.limit_law(**options)
    tail = law.tail()
    assert (tail.driver, tail.kappa) == (driver, pytest.approx(kappa))
    # The solver's own grid reaches this far; only beyond it does it lean on the theorem.
    assert law._solved[0].knots[-1] > 2e4
    assert law.sf(2e4) == pytest.approx(tail.sf(2e4), rel=0.02)


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        (dr.Model(dr.ZetaPoisson(1.5, 2), 2, -0.5), "nonnegative"),
        (dr.Model(POISSON, 2), "light tails"),
        (dr.Model(dr.ZetaPoisson(1.5, 2), 2, 0.5, stats.pareto(1.5)), "equal tail exponents"),
        (dr.Model(dr.ZetaPoisson(1.5, 2), 2, 0.5, -1), "must be positive"),
        (dr.DegreeSequence([1], [1]), "finite"),
    ],
)
def test_the_hypothesis_that_fails_is_named(source, reason):
    with pytest.raises(dr.InputError, match=reason):
        dr.limit_law(source).tail()
