"""The limit law of the rank of a uniformly chosen node."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dcmrank._base.checks import Floats, as_choice, as_count, as_number, as_rank
from dcmrank._base.errors import InputError
from dcmrank._base.progress import Progress, tracking
from dcmrank._base.resources import resolve_threads
from dcmrank._base.seeds import Seed, resolve_seed
from dcmrank._limit.curve import Curve
from dcmrank._limit.forms import Form, IndependentForm, JointForm
from dcmrank._limit.lattice.solver import solve_lattice
from dcmrank._limit.sampling import MAX_NODES, MOST_GENERATIONS, POOL_SIZE, Sampling
from dcmrank._limit.tail import Tail, find_tail
from dcmrank._models.convert import degree_law, real_law
from dcmrank._models.law import evaluate
from dcmrank._models.model import Model
from dcmrank._models.sequence import as_sequence

_SAMPLES_FOR_CURVE = 1 << 20
_SMALLER_POOL = 8


class LimitLaw:
    """The law of R = Q0 + X_1 + ... + X_N0, where X = C (Q + X_1 + ... + X_N); see `limit_law`.

    The first call of `cdf`, `sf`, `ppf` or `error` computes the law, in about a second.
    """

    method: str
    """Where `cdf`, `sf` and `ppf` come from: "lattice", which has no noise, or "pool"."""
    seed: int
    """The seed of that pool."""

    def __init__(self, form: Form, method: str, seed: int, threads: int | None) -> None:
        self._form, self.method, self.seed, self._threads = form, method, seed, threads

    @property
    def error(self) -> float:
        """An estimate of the largest error of `cdf`, from a second, coarser computation."""
        return self._solved[1]

    def cdf(self, x: ArrayLike) -> Any:
        """P(R <= x), for a number or an array."""
        return 1 - self.sf(x)

    def sf(self, x: ArrayLike) -> Any:
        """P(R > x), for a number or an array. A pool cannot resolve values below about 1e-5."""
        return evaluate(self._solved[0].sf, x, "x")

    def ppf(self, p: ArrayLike) -> Any:
        """The least x with P(R <= x) >= p. Raises `InputError` for a p outside [0, 1]."""

        def quantiles(levels: Floats) -> Floats:
            if (wrong := (levels < 0) | (levels > 1)).any():
                raise InputError(f"p must be a probability in [0, 1], not {levels[wrong][0]:g}")
            return self._solved[0].ppf(levels)

        return evaluate(quantiles, p, "p")

    def mean(self) -> float:
        """E[R], by its formula."""
        return self._form.mean

    def var(self) -> float:
        """The variance of R, by its formula; infinite where N or Q has infinite variance."""
        return self._form.variance

    def tail(self) -> Tail:
        """The power-law tail of Theorem 6.6, by its formula.

        Raises `InputError`, naming the hypothesis that fails, for signed C, light tails, equal
        exponents, or a degree sequence.
        """
        return find_tail(self._form)

    def sample(
        self,
        size: int,
        *,
        seed: Seed = None,
        method: str = "pool",
        generations: int | None = None,
        start: float | None = None,
        max_nodes: float = MAX_NODES,
        threads: int | None = None,
        executor: Any = None,
        progress: Progress = None,
    ) -> Floats:
        """Draws of R.

        "tree" gives independent draws, each at a cost of mean^generations. "pool" iterates the
        recursion on a population, at a cost linear in `generations`; its draws are weakly
        dependent. With `generations`, the last one has the rank `start` (1 by default). Without,
        there are enough to reach the limit.

        Raises `LimitError` if the trees would have more than `max_nodes` nodes in all.
        """
        size, seed = as_count(size, "size"), resolve_seed(seed)
        method = as_choice(method, "method", ("pool", "tree"))
        if generations is None:
            plan = Sampling.converged(self._form, method, seed)
        else:
            depth = as_count(generations, "generations", maximum=MOST_GENERATIONS)
            plan = Sampling(self._form, method, depth, 1.0, seed)
        first = plan.start if start is None else as_rank(start, "start")
        plan = replace(plan, start=first, max_nodes=as_number(max_nodes, "max_nodes"))
        with tracking(progress, "Sampling the limit") as report:
            return plan.draw(size, self._threads if threads is None else threads, executor, report)

    def __repr__(self) -> str:
        form = "joint" if isinstance(self._form, JointForm) else "independent"
        error = f", error about {self.error:.1g}" if "_solved" in vars(self) else ""
        return f"<LimitLaw: {form} form, mean {self.mean():.6g}, method={self.method!r}{error}>"

    @cached_property
    def _solved(self) -> tuple[Curve, float]:
        if self.method == "lattice" and isinstance(self._form, IndependentForm):
            return solve_lattice(self._form, resolve_threads(self._threads))
        plan = Sampling.converged(self._form, "pool", self.seed)
        main, small = (
            Curve.of_sample(
                replace(plan, pool_size=POOL_SIZE // shrink).draw(
                    _SAMPLES_FOR_CURVE // shrink, self._threads, None, None
                )
            )
            for shrink in (1, _SMALLER_POOL)
        )
        # A pool's bias falls as its size to the power 1 - 1 / order, which can be so slowly that
        # the two pools hardly show it. The square is a margin for that.
        gain = _SMALLER_POOL ** (1 - 1 / self._form.moment_order) - 1
        return main, main.distance(small) / min(gain, 1) ** 2 + 1 / math.sqrt(_SAMPLES_FOR_CURVE)


def limit_law(
    source: Any,
    *,
    root_in_degree: Any = None,
    root_personalization: Any = None,
    method: str | None = None,
    seed: Seed = 0,
    threads: int | None = None,
) -> LimitLaw:
    """The law that ranks follow in large random graphs of a `Model`, `DegreeSequence` or graph.

    Ranks are those of R = RM + Q: `pagerank(dangling="leak", scale="nodes")`. For a model this is
    the paper's limit, in which C is independent of (N, Q), and the root may have laws of its own.
    For degrees it is the joint form, which keeps each node's N, C and Q together.

    `method` is "lattice" by default for a model with nonnegative C and Q, and otherwise "pool",
    which draws with `seed`.

    Raises `InputError` if a method or a root law does not apply. Nothing heavy is computed yet.
    """
    form: Form
    if isinstance(source, Model):
        count, own = source._in_degree, source._personalization
        if root_in_degree is not None:
            count = degree_law(root_in_degree, "root_in_degree")
        if root_personalization is not None:
            own = real_law(root_personalization, "root_personalization")
        form = IndependentForm(source, count, own)
        laws = source._damping, source._personalization, own
        solvable = bool(np.all([law.support[0] >= 0 for law in laws]))
    elif root_in_degree is not None or root_personalization is not None:
        raise InputError(
            "only a Model can have a root law of its own; in degrees it is a uniform node"
        )
    else:
        form, solvable = JointForm(as_sequence(source)), False
    if method is None:
        method = "lattice" if solvable else "pool"
    if as_choice(method, "method", ("lattice", "pool")) == "lattice" and not solvable:
        raise InputError("the lattice needs a Model with nonnegative C and Q; use method='pool'")
    resolve_threads(threads)
    return LimitLaw(form, method, resolve_seed(seed), threads)
