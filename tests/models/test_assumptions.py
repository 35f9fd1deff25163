import numpy as np
import pytest
from scipy import stats

import dcmrank as dr
from reference.laws import model_a, model_b


def test_the_numbers_of_a_sequence_by_hand():
    found = dr.check_assumptions(
        dr.DegreeSequence([3, 1, 0], [2, 0, 2], damping=0.6, personalization=[1, -2, 3])
    )
    numbers = found.nu1, found.nu2, found.nu3, found.nu4, found.nu5, found.mu, found.lambda_
    assert numbers == pytest.approx((4 / 3, 2, 8 / 3, 16 / 3, 0.4, 1.5, 2))
    assert (found.rho, found.rho_joint, found.H, found.max_cd) == pytest.approx(
        (0.45, 0.45, 2, 0.6)
    )
    assert found.flags == []


def test_the_limits_of_a_model():
    found = dr.check_assumptions(
        dr.Model(stats.poisson(2), stats.poisson(2), stats.uniform(-0.5, 1))
    )
    assert (found.nu1, found.nu2, found.nu3, found.nu4, found.H) == pytest.approx((2, 4, 6, 22, 2))
    assert found.rho == pytest.approx(0.25 * (1 - np.exp(-2)), rel=1e-5)
    assert dr.check_assumptions(model_a()).rho == pytest.approx(0.3)


def test_a_drawn_sequence_approaches_its_limits():
    model = dr.Model(stats.poisson(3), stats.binom(6, 0.5), stats.uniform(0, 0.9), stats.expon())
    small, large = (dr.check_assumptions(model.sample(n, seed=1)) for n in (100, 100_000))
    assert list(large.events.values()) == [True] * 6
    assert len(large.distances) == 5
    assert all(large.distances[name] < small.distances[name] for name in small.distances)


def test_degrees_that_go_together_are_flagged_with_advice():
    drawn = model_b().sample(20_000, seed=1)
    assert dr.check_assumptions(drawn).independent
    found = dr.check_assumptions(dr.DegreeSequence(drawn.in_degree, drawn.in_degree))
    assert found.rho > 1 > found.rho_joint
    assert "joint form" in found.flags[0]


def test_slashdot_is_flagged_and_cora_is_not(public_data):
    slashdot = dr.check_assumptions(dr.read_graph(public_data / "real/soc-Slashdot0902.txt.gz"))
    cora = dr.check_assumptions(dr.read_graph(public_data / "real/cora.cites", source=2, target=1))
    assert (slashdot.rho, cora.rho) == pytest.approx((8.68, 0.59), abs=0.005)
    assert (slashdot.rho_joint, cora.rho_joint) == pytest.approx((0.833, 0.587), abs=0.0005)
    assert slashdot.flags
    assert not cora.flags


@pytest.mark.parametrize("error", [1e-1, 1e-6])
def test_the_iterations_of_proposition_4_2_are_enough(error):
    sequence = model_b().sample(2000, seed=1)
    steps = dr.check_assumptions(sequence).iterations_needed(error, start=5)
    assert 6 * 0.85**steps <= error < 6 * 0.85 ** (steps - 1)
    graph = dr.configuration_graph(sequence, seed=1)
    early, final = (
        dr.rank(graph, sequence.coefficients, 0.15, start=5, iterations=k).scores
        for k in (steps, None)
    )
    assert np.abs(early - final).mean() <= error


def test_the_advice_follows_the_fit_and_not_the_events():
    good = dr.check_assumptions(
        dr.Model(stats.poisson(20), stats.poisson(20)).sample(10**5, seed=1)
    )
    assert not all(good.events.values())
    assert good.flags == []
    assert good.expected_ks < 0.01
    (flag,) = dr.check_assumptions(dr.Model(2, stats.poisson(2)).sample(50, seed=1)).flags
    assert "Draw more nodes" in flag
