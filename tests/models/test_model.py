import numpy as np
import pytest
from scipy import special, stats

import dcmrank as dr
from reference.laws import fits, ks_limit, model_a, share_is, zeta_model

POISSON = stats.poisson(2)


def test_zeta_poisson_is_the_convolution():
    law = dr.ZetaPoisson(1.5, mean=2)
    assert law.poisson_mean == pytest.approx(0.0526275, abs=1e-7)
    assert dr.ZetaPoisson(2.5, mean=2).poisson_mean == pytest.approx(0.8094019, abs=1e-7)
    counts = np.arange(40)
    chances = stats.poisson.pmf(counts, law.poisson_mean)
    assert law.pmf(counts) == pytest.approx(np.convolve(stats.zipf.pmf(counts, 2.5), chances)[:40])
    for x in (1e2, 1e5, 1e12):
        assert law.sf(x) == pytest.approx(
            chances @ special.zeta(2.5, x + 1 - counts) / special.zeta(2.5), rel=1e-5
        )


def test_draws_follow_the_law_far_into_the_tail():
    law, edges = dr.ZetaPoisson(1.2, mean=5), np.array([0, 1, 2, 3, 5, 10, 100, 1000, 10_000])
    drawn = law.sample(2_000_000, seed=1)
    chances = dict(enumerate(-np.diff(law.sf(edges), append=0)))
    assert fits((np.searchsorted(edges, drawn) - 1).tolist(), chances)
    assert not fits((np.searchsorted(edges, np.minimum(drawn, 1000)) - 1).tolist(), chances)


@pytest.mark.parametrize(
    ("law", "chances"),
    [
        (POISSON, POISSON.pmf(np.arange(4))),
        ([0.25, 0.25, 0.5], [0.25, 0.25, 0.5]),
        ({0: 0.5, 3: 0.5}, [0.5, 0, 0, 0.5]),
        (stats.zipf(4), stats.zipf.pmf(np.arange(4), 4)),
        (2, [0, 0, 1]),
    ],
)
def test_any_law_of_degrees(law, chances):
    n = 400_000
    sequence = dr.Model(law, law).sample(n, seed=1)
    assert sequence.in_degree.sum() == sequence.out_degree.sum()
    for value, chance in enumerate(chances):
        # Evening out the sums moves a few standard deviations of a sum of stubs.
        assert share_is(sequence.in_degree == value, chance, slack=8 / np.sqrt(n) * (law != 2))


def test_the_sums_are_evened_out_on_distinct_nodes_within_the_slack():
    model = dr.Model({0: 0.5, 10: 0.5}, 5, delta0=0.1)
    gaps = []
    for seed in range(200):
        sequence = model.sample(400, seed=seed)
        added = sequence.in_degree % 10, sequence.out_degree - 5
        assert set(np.concatenate(added).tolist()) <= {0, 1}
        assert not (added[0].any() and added[1].any())
        gaps.append(np.sum(added))
    assert max(gaps) == 400**0.6 // 10 * 10


def test_damping_and_personalization_are_drawn_for_each_node():
    zeta, own = stats.uniform(-0.5, 1.2), stats.t(3)
    sequence = dr.Model(POISSON, POISSON, zeta, own).sample(200_000, seed=1)
    linked = sequence.out_degree > 0
    products = (sequence.coefficients * sequence.out_degree)[linked]
    assert stats.kstest(products, zeta.cdf).statistic < ks_limit(len(products))
    assert stats.kstest(sequence.personalization, own.cdf).statistic < ks_limit(len(sequence))
    assert np.abs(sequence.coefficients[~linked]) == pytest.approx(0.7)


def test_threads_change_no_bit():
    first, *others = (model_a().sample(100_000, seed=1, threads=count) for count in (1, 2, 5))
    for name in ("in_degree", "out_degree", "coefficients"):
        assert all(np.array_equal(getattr(first, name), getattr(other, name)) for other in others)


def test_the_default_slack():
    assert (model_a().kappa0, model_a().delta0) == pytest.approx((1 / 3, 1 / 6))
    assert dr.Model(POISSON, 2).kappa0 == 0.5


def test_outside_the_theorem_it_warns_and_goes_on():
    with pytest.warns(dr.DcmrankWarning, match="beta <= 2"):
        model = zeta_model(3, 0.5, beta=1.8)
    assert len(model.sample(100, seed=1)) == 100


def test_the_retries_are_bounded():
    with pytest.raises(dr.LimitError, match="attempts"):
        dr.Model({0: 0.5, 1000: 0.5}, 500).sample(1, seed=1)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: dr.ZetaPoisson(1.5, mean=1.5), "cannot be below 1.947"),
        (lambda: dr.ZetaPoisson(1, mean=5), "above 1"),
        (lambda: dr.Model(POISSON, 3), "mean 2 .* has 3"),
        (lambda: dr.Model(2, 2, 1), "below 1"),
        (lambda: dr.Model(2, 2, stats.norm(0, 0.1)), "-inf to inf"),
        (lambda: dr.Model(stats.expon(), 1), "whole numbers"),
        (lambda: dr.Model([0.5, 0.6], 1), "add up to 1"),
        (lambda: dr.Model(2, 2, 0.5, stats.cauchy()), "finite mean"),
        (lambda: dr.Model(2, 2, delta0=0.6), "delta0"),
        (lambda: dr.DegreeSequence([1, 1], [1, 2]), "2 and out_degree to 3"),
        (lambda: dr.DegreeSequence([-1, 1], [0, 0]), "negative"),
        (lambda: dr.DegreeSequence([1.5], [1.5]), "whole numbers"),
        (lambda: dr.DegreeSequence([2], [2], damping=1), r"\[0, 1\)"),
        (lambda: dr.DegreeSequence([2], [2], coefficients=0.5), r"max \|C\| D"),
        (lambda: dr.DegreeSequence([2], [2], personalization=np.nan), "NaN"),
        (lambda: dr.DegreeSequence([2**62] * 4, [2**62] * 4), r"2\^53"),
    ],
)
def test_bad_input_names_its_cause(make, message):
    with pytest.raises(dr.InputError, match=message):
        make()
