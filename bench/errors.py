"""Whether stated errors are true: each is set beside the real one, found by another route.

python bench/errors.py laws [--tiny]     the error of limit_law, over a sweep of models
python bench/errors.py tails [--tiny]    the error and the coverage of fit_tail

It fails if a law is further from its truth than its error and the truth's own noise allow.
"""

import argparse
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

import dcmrank as dr

LEVELS = np.linspace(0.0005, 0.9995, 2000)


class Truth(NamedTuple):
    """A distribution function at some points, and how far it may be off itself."""

    x: Any
    below: Any
    noise: float


Judge = Callable[[dr.LimitLaw], Truth]


def zeta_model(alpha: float, mean: float, damping: float, **options: Any) -> dr.Model:
    """The paper's family."""
    return dr.Model(dr.ZetaPoisson(alpha, mean), dr.ZetaPoisson(2.5, mean), damping, **options)


def poisson_model(mean: float, damping: Any, *others: Any, **options: Any) -> dr.Model:
    """Light tails."""
    return dr.Model(stats.poisson(mean), stats.poisson(mean), damping, *others, **options)


def of_sample(sample: Any) -> Truth:
    """With the Dvoretzky-Kiefer-Wolfowitz bound at a false-alarm rate of 1e-4."""
    sample = np.sort(sample)
    x = np.quantile(sample, LEVELS, method="lower")
    x += 1e-12 * np.abs(x)
    below = np.searchsorted(sample, x, side="right") / len(sample)
    return Truth(x, below, float(np.sqrt(np.log(2e4) / 2 / len(sample))))


def trees(generations: int, size: int) -> Judge:
    """Independent trees, deep enough for rounding or noise to hide their start."""
    return lambda law: of_sample(law.sample(size, method="tree", generations=generations, seed=1))


def other_law(other: dr.LimitLaw) -> Judge:
    """The lattice and the pools judge each other."""
    return lambda _: Truth(x := other.ppf(LEVELS), other.cdf(x), other.error)


def normal(law: dr.LimitLaw) -> Truth:
    """The central limit of 10^6 light terms or more, from the exact moments."""
    return Truth(stats.norm(law.mean(), law.var() ** 0.5).ppf(LEVELS), LEVELS, 3e-4)


def chain(damping: float) -> Judge:
    """With N = D = 1, R is a sum of exponentials: invert its characteristic function."""

    def truth(law: dr.LimitLaw) -> Truth:
        x, step = law.ppf(LEVELS[::10]), 0.05 / law.mean()
        t = step * (np.arange(4000) + 0.5)
        scales = damping ** np.arange(np.log(1e-12) / np.log(damping))
        function = np.exp(-np.log(1 - 1j * np.outer(t, scales)).sum(axis=1))
        waves = np.exp(-1j * np.outer(x, t)) * function
        return Truth(x, 0.5 - (waves.imag / t).sum(axis=1) * step / np.pi, 1e-7)

    return truth


def with_hub(n_nodes: int) -> tuple[dr.DegreeSequence, dr.LimitLaw]:
    """Out-degree 10, and one node that gets a tenth of the links and has one itself.

    Its one stub passes on as much as that of a node with ten times both degrees. So a model has the
    same law, and the lattice can solve that.
    """
    others = np.random.default_rng(1).multinomial(9 * n_nodes + 1, np.full(n_nodes, 1 / n_nodes))
    sequence = dr.DegreeSequence(np.append(n_nodes, others), np.append(1, np.full(n_nodes, 10)))
    shares, rare = dict(enumerate(np.bincount(others) / n_nodes)), 1 / sequence.n_edges
    of_stubs = {count: share * (1 - rare) for count, share in shares.items()} | {10 * n_nodes: rare}
    return sequence, dr.limit_law(dr.Model(of_stubs, 10), root_in_degree=shares, method="lattice")


def sweep(tiny: bool) -> Iterator[tuple[str, dr.LimitLaw, Judge]]:
    """Each law with its judge."""
    yield "root of 10^6", dr.limit_law(poisson_model(3, 0.85), root_in_degree=10**6), normal
    yield "mean 1.2, c = 0.02", dr.limit_law(poisson_model(1.2, 0.02)), trees(9, 2_000_000)
    if tiny:
        return
    yield "root of 10^9", dr.limit_law(poisson_model(3, 0.5), root_in_degree=10**9), normal
    for damping in (0.9, 0.99):
        law = dr.limit_law(dr.Model(1, 1, damping, stats.expon()))
        yield f"chain, c = {damping}", law, chain(damping)
    for damping in (0.02, 0.05, 0.1):
        yield f"mean 2, c = {damping}", dr.limit_law(poisson_model(2, damping)), trees(7, 10**6)
    yield "exponent 1.5, c = 0.05", dr.limit_law(zeta_model(1.5, 2, 0.05)), trees(6, 10**6)
    law = dr.limit_law(poisson_model(0.9, 0.99))
    yield "mean 0.9, c = 0.99", law, trees(200, 2_000_000)
    law = dr.limit_law(poisson_model(1.5, stats.uniform(-0.6, 0.9), stats.norm(1)))
    yield "signed", law, trees(8, 10**6)
    for correlation in (-0.8, 0.8):
        law = dr.limit_law(poisson_model(1.5, 0.4, correlation=correlation))
        yield f"correlation {correlation}", law, trees(8, 500_000)
    for alpha, mean, damping, root in (
        (1.1, 8, 0.3, None),
        (1.1, 8, 0.85, None),
        (1.5, 10, 0.85, None),
        (1.5, 3, 0.85, 1000),
        (3, 200, 0.85, None),
    ):
        model, name = zeta_model(alpha, mean, damping), f"exponent {alpha}, c = {damping}"
        pool, lattice = (
            dr.limit_law(model, root_in_degree=root, method=method)
            for method in ("pool", "lattice")
        )
        yield f"pool, {name}, mean {mean}, root {root or 'as others'}", pool, other_law(lattice)
    for alpha in (1.2, 1.5):
        model = zeta_model(alpha, 5, 0.99)
        lattice, pool = (dr.limit_law(model, method=method) for method in ("lattice", "pool"))
        yield f"lattice, exponent {alpha}, c = 0.99", lattice, other_law(pool)
    sequence, lattice = with_hub(2_000_000)
    yield "one hub among 2 x 10^6", dr.limit_law(sequence), other_law(lattice)


def laws(tiny: bool) -> bool:
    """Prints each stated and real error. Returns whether all are covered."""
    covered = True
    for name, law, judge in sweep(tiny):
        begun = time.process_time()
        stated, seconds = law.error, time.process_time() - begun
        truth = judge(law)
        real = np.abs(law.cdf(truth.x) - truth.below).max()
        covered &= (holds := real <= stated + truth.noise)
        print(
            f"{name}: states {stated:.2g}, is {real:.2g} from a truth good to {truth.noise:.1g}, "
            f"in {seconds:.1f} s{'' if holds else ': NOT COVERED'}",
            flush=True,
        )
    return covered


def tails(tiny: bool) -> bool:
    """Ranks are independent draws from the lattice solution."""
    random, repeats = np.random.default_rng(1), 2 if tiny else 100

    def ranks(law: dr.LimitLaw, size: int) -> Any:
        return law.ppf(np.sort(random.random(size)))

    def zipf(exponent: float, poisson: float, size: int) -> Any:
        return random.zipf(exponent + 1, size) + random.poisson(poisson, size)

    samplers = {
        "Zipf(2.5)": (partial(zipf, 1.5, 0), 1.5),
        "Zipf(4)": (partial(zipf, 3, 0), 3),
        "Zipf(2.5) + Poisson(30)": (partial(zipf, 1.5, 30), 1.5),
        "Zipf(3.5) + Poisson(0.81)": (partial(zipf, 2.5, 0.81), 2.5),
    }
    if not tiny:
        samplers |= {
            "ranks at mean 2": (partial(ranks, dr.limit_law(zeta_model(1.5, 2, 0.3))), 1.5),
            "ranks at mean 10": (partial(ranks, dr.limit_law(zeta_model(1.5, 10, 0.85))), 1.5),
        }
    for size in (10**5,) if tiny else (10**5, 10**6):
        for name, (draw, exponent) in samplers.items():
            fits = []
            for _ in range(repeats):
                with suppress(dr.InputError):
                    fits.append(dr.fit_tail(draw(size)))
            error = np.median([abs(fit.exponent - exponent) for fit in fits])
            width = np.median([fit.interval[1] - fit.interval[0] for fit in fits])
            covered = sum(fit.interval[0] <= exponent <= fit.interval[1] for fit in fits)
            print(
                f"{name}, {size:,} values: {len(fits)} fits of {repeats}, median error "
                f"{error:.3f}, median width {width:.2f}, {covered} intervals cover",
                flush=True,
            )
    return True


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measurement", choices=("laws", "tails"))
    parser.add_argument("--tiny", action="store_true", help="a few seconds, to see that it runs")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", dr.DcmrankWarning)
    sys.exit(not (laws if arguments.measurement == "laws" else tails)(arguments.tiny))
