import numpy as np
import pytest
from scipy import stats

import dcmrank as dr
from reference.laws import FALSE_ALARM, model_a


@pytest.mark.parametrize(
    ("draw", "exponent", "within"),
    [
        (lambda random: dr.limit_law(model_a()).sample(10**6, seed=random), 1.5, 0.15),
        (lambda random: random.zipf(2.5, 10**6), 1.5, 0.15),
        (lambda random: random.zipf(4, 10**6), 3, 0.3),
        (lambda random: 1000 + 1e-3 * random.pareto(2, 10**6), 2, 0.15),
    ],
)
def test_shifted_and_discrete_tails(draw, exponent, within):
    sample = draw(np.random.default_rng(1))
    fit = dr.fit_tail(sample)
    assert fit.exponent == pytest.approx(exponent, abs=within)
    assert fit.interval[0] < fit.exponent < fit.interval[1]
    assert fit.n_tail == pytest.approx(np.sum(sample > fit.threshold), rel=0.01)


@pytest.mark.parametrize(
    "sample",
    [
        [],
        np.arange(50),
        np.ones(10_000),
        -np.arange(10_000),
        np.arange(10_000),
        np.random.default_rng(1).poisson(5, 100_000),
        np.random.default_rng(1).exponential(size=100_000),
    ],
)
def test_too_little_tail(sample):
    with pytest.raises(dr.InputError, match="too little tail"):
        dr.fit_tail(sample)


@pytest.mark.slow
def test_the_interval_covers():
    random = np.random.default_rng(1)
    intervals = [dr.fit_tail(random.pareto(1.5, 5000)).interval for _ in range(150)]
    assert sum(low < 1.5 < high for low, high in intervals) >= stats.binom.ppf(
        FALSE_ALARM, 150, 0.95
    )


@pytest.mark.slow
def test_the_interval_covers_under_a_light_bulk():
    random = np.random.default_rng(2)
    samples = (random.zipf(2.5, 10**5) + random.poisson(30, 10**5) for _ in range(40))
    intervals = [dr.fit_tail(sample).interval for sample in samples]
    assert sum(low < 1.5 < high for low, high in intervals) >= stats.binom.ppf(FALSE_ALARM, 40, 0.9)


def test_clusters_do_not_drive_the_fit_into_the_last_values(public_data):
    """1,192 pages of this crawl have in-degree 152."""
    fit = dr.fit_tail(dr.read_graph(public_data / "real/NDwww.zip").in_degree)
    assert fit.n_tail > 10_000
    assert 0.7 < fit.interval[0] < 1.1 < fit.interval[1] < 3
