"""Assumptions 5.1 and 6.2 of the paper, as numbers and in words."""

import math
import textwrap
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from dcmrank._base.checks import Floats, as_number
from dcmrank._base.errors import InputError
from dcmrank._models.model import Model
from dcmrank._models.sequence import DegreeSequence, as_sequence

# The share by which assuming independence may change the mean rank before we flag it.
_TOLERATED_DEPENDENCE = 0.1
_QUANTILES_OF_DAMPING = 64


@dataclass(frozen=True, repr=False)
class Assumptions:
    """What `check_assumptions` returns. Its `repr` is a readable report.

    For a model the numbers are limits, and for a sequence they are means over its nodes.
    """

    nu1: float
    """E[D]."""
    nu2: float
    """E[D N]."""
    nu3: float
    """E[D^2]."""
    nu4: float
    """E[D^(2 + kappa)]."""
    nu5: float
    """E[|C| D]."""
    kappa: float
    mu: float
    """nu2 / nu1: the mean number of offspring in the tree."""
    lambda_: float
    """nu3 / nu1."""
    rho: float
    """nu5 mu / nu1, which is E[N] E|C| over outbound stubs. The paper needs it below 1."""
    rho_joint: float
    """E[N |C|] over outbound stubs, which equals rho if C is independent of N."""
    H: float
    """A bound on the mean of |Q|."""
    max_cd: float
    """max |C| D."""
    dependence: float
    """The share by which taking C as independent of (N, Q) changes the mean of |X|."""
    events: dict[str, bool] = field(default_factory=dict)
    """For a sequence drawn from a model: whether each of the six events of 5.1 holds."""
    distances: dict[str, float] = field(default_factory=dict)
    """For such a sequence: the Wasserstein-1 distance of each marginal of 6.2 from its limit."""
    directed: bool = True
    """False for an undirected graph, whose numbers count each edge as two directed ones."""

    @property
    def independent(self) -> bool:
        """Whether C is close enough to independent of (N, Q) for the paper's form of the limit."""
        return self.dependence <= _TOLERATED_DEPENDENCE

    @property
    def flags(self) -> list[str]:
        """What speaks against the paper's theorem here, and what to do; empty if nothing does."""
        if not self.directed:
            return [
                "The graph is undirected, and the paper's theorem is for directed ones: these "
                "numbers count each edge as two unrelated directed edges. limit_law gives the "
                "undirected law, in which rank returns along every edge."
            ]
        flags = []
        if not self.independent:
            effect = (
                f"under independence rho is {self.rho:.3g}, not below 1, and the limit diverges"
                if self.rho >= 1
                else f"under independence the rank from links is off by {self.dependence:.0%}"
            )
            flags.append(
                "C is not independent of (N, Q), as when in- and out-degree go together: "
                f"{effect}. Use limit_law of the degrees, whose joint form has E[N|C|] = "
                f"{self.rho_joint:.3g}, and do not fit a Model to the two degree laws."
            )
        if math.isinf(self.nu4):
            flags.append(
                "The out-degree has no finite moment above the second (beta <= 2), so convergence "
                "to the limit is not proven. Check it with run_experiment."
            )
        if failed := [name for name, held in self.events.items() if not held]:
            flags.append(
                f"This draw is outside the events {', '.join(failed)}. They hold with probability "
                "tending to 1, slowly for heavy tails, so expect the limit to fit it less well."
            )
        return flags

    def iterations_needed(self, error: float, start: float = 1.0) -> int:
        """Proposition 4.2: after so many iterations from r0 = `start`, the mean error of a
        node's rank is at most `error`. Raises `InputError` unless that is positive.
        """
        if (error := as_number(error, "error")) <= 0:
            raise InputError(f"error must be positive, not {error:g}")
        first = abs(as_number(start, "start")) + self.H / (1 - self.max_cd)
        if first <= error or self.max_cd == 0:
            return int(first > error)
        return math.ceil((math.log(error) - math.log(first)) / math.log(self.max_cd))

    def to_dict(self) -> dict[str, Any]:
        """Every number, and the flags."""
        numbers = {entry.name: getattr(self, entry.name) for entry in fields(self)}
        return numbers | {"independent": self.independent, "flags": self.flags}

    def __repr__(self) -> str:
        def listed(values: dict[str, Any]) -> str:
            return ", ".join(
                f"{key.rstrip('_')}={x:.4g}" for key, x in values.items() if isinstance(x, float)
            )

        lines = [f"Assumptions: {listed(self.to_dict())}"]
        if self.events:
            lines.append(f"Events that hold: {sum(self.events.values())} of 6.")
            lines.append(f"Distances from the limits: {listed(self.distances)}")
        lines += self.flags or ["Nothing here speaks against the paper's theorem."]
        return "\n".join(textwrap.fill(line, 88, subsequent_indent="  ") for line in lines)


def check_assumptions(source: Any) -> Assumptions:
    """How well a `Model`, a `DegreeSequence` or a graph meets Assumptions 5.1 and 6.2.

    `flags` says what does not. A sequence that a model drew is also compared with that model.
    Raises `InputError` for a graph without nodes or with negative weights. Takes time linear in
    the nodes, and a sort of them for a drawn sequence.
    """
    if isinstance(source, Model):
        return _of_model(source)
    sequence = as_sequence(source)
    if (model := sequence._model) is None:
        return _of_sequence(sequence, kappa=1.0)
    limits = _of_model(model)
    found = _of_sequence(sequence, limits.kappa)
    events = _events(found, limits, model, sequence.n_nodes)
    return replace(found, events=events, distances=_distances(sequence, model))


def _of_model(model: Model) -> Assumptions:
    degree, mean = model._out_degree, model.mean_degree
    kappa = min(max(((degree.tail_exponent or 2) - 2) / 2, 0.0), 1.0)
    nu3 = degree.variance + mean**2
    nu4 = degree.pieces.moment(2 + kappa) if math.isfinite(nu3) else math.inf
    nu5 = model._damping.pieces.moment(1) * float(degree.sf(np.zeros(1))[0])
    bound = model._personalization.pieces.moment(1) + 1
    return Assumptions(
        nu1=mean,
        nu2=mean**2,
        nu3=nu3,
        nu4=nu4,
        nu5=nu5,
        kappa=kappa,
        mu=mean,
        lambda_=nu3 / mean if mean else 0.0,
        rho=nu5,
        rho_joint=nu5,
        H=bound,
        max_cd=model._damping.bound,
        dependence=0.0,
    )


def _of_sequence(sequence: DegreeSequence, kappa: float) -> Assumptions:
    count, degree = sequence.in_degree.astype(float), sequence.out_degree.astype(float)
    own, weight_out = np.abs(sequence.personalization), degree
    if sequence._stub_weights.size:
        owners = np.repeat(np.arange(sequence.n_nodes), sequence.out_degree)
        weight_out = np.bincount(owners, sequence._stub_weights, sequence.n_nodes).astype(float)
    passed = np.abs(sequence.coefficients) * weight_out
    terms = (
        degree,
        degree * count,
        degree**2,
        degree ** (2 + kappa),
        passed,
        passed * count,
        passed * own,
        degree * own,
    )
    nu1, nu2, nu3, nu4, nu5, with_count, with_own, own_by_stub = (
        float(term.mean()) for term in terms
    )
    stubs = nu1 or 1.0
    rho, rho_joint = nu5 * nu2 / stubs**2, with_count / stubs
    joint = with_own / (1 - rho_joint)
    apart = nu5 * own_by_stub / stubs / (1 - rho) if rho < 1 else math.inf
    dependence = abs(apart / joint - 1) if joint else 0.0
    return Assumptions(
        nu1=nu1,
        nu2=nu2,
        nu3=nu3,
        nu4=nu4,
        nu5=nu5,
        kappa=kappa,
        mu=nu2 / stubs,
        lambda_=nu3 / stubs,
        rho=rho,
        rho_joint=rho_joint,
        H=float(own.mean()),
        max_cd=float(passed.max()),
        dependence=dependence,
        directed=sequence.directed,
    )


def _events(found: Assumptions, limits: Assumptions, model: Model, n_nodes: int) -> dict[str, bool]:
    """With gamma at half of what Proposition 7.2 allows."""
    beta = model._out_degree.tail_exponent or 2
    from_sums = (model.kappa0 - model.delta0) ** 2 / (1 - model.delta0)
    gamma = max(min(from_sums, 1 - (2 + limits.kappa) / beta), 0) / 2
    held = [
        abs(getattr(found, f"nu{i}") - getattr(limits, f"nu{i}")) <= n_nodes**-gamma
        for i in range(1, 6)
    ]
    held[4] &= found.max_cd <= limits.max_cd * (1 + 1e-15)
    return {f"Omega{i}": bool(one) for i, one in enumerate([*held, found.H <= limits.H], start=1)}


def _distances(sequence: DegreeSequence, model: Model) -> dict[str, float]:
    from scipy.stats import wasserstein_distance

    def distance(values: Any, weights: Any, limit: tuple[Floats, Floats]) -> float:
        return float(wasserstein_distance(values, limit[0], weights, limit[1]))

    count, own = model._in_degree.pieces.points(), model._personalization.pieces.points()
    distances = {
        "root_in_degree": distance(sequence.in_degree, None, count),
        "root_personalization": distance(sequence.personalization, None, own),
    }
    if sequence.n_edges and model.mean_degree:
        stubs = sequence.out_degree
        distances["in_degree"] = distance(sequence.in_degree, stubs, count)
        distances["personalization"] = distance(sequence.personalization, stubs, own)
        distances["coefficient"] = distance(sequence.coefficients, stubs, _coefficients(model))
    return distances


def _coefficients(model: Model) -> tuple[Floats, Floats]:
    """The limit of C over outbound stubs: zeta over the size-biased D."""
    zeta, chances = model._damping.pieces.points()
    if len(zeta) > _QUANTILES_OF_DAMPING:
        levels = (np.arange(_QUANTILES_OF_DAMPING) + 0.5) / _QUANTILES_OF_DAMPING
        zeta = zeta[np.searchsorted(np.cumsum(chances), levels)]
        chances = np.full(len(zeta), 1 / len(zeta))
    degrees, masses = model._out_degree.pieces.size_biased().points()
    return np.outer(zeta, 1 / degrees).ravel(), np.outer(chances, masses).ravel()
