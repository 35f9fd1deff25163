"""The two forms of the limit's recursion, and their exact moments.

X = C (Q + X_1 + ... + X_N)        R = Q0 + X_1 + ... + X_N0
"""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np

from dcmrank import _core
from dcmrank._base.checks import Floats
from dcmrank._models.law import Law
from dcmrank._models.model import Model
from dcmrank._models.sequence import DegreeSequence


class Form(ABC):
    """The law of (N, C, Q) and of (N0, Q0)."""

    mean_c: float
    mean_cq: float
    mean_cn: float
    """E[CN], by which the mean of X contracts."""
    mean_offspring: float
    root_offspring: float
    root_personalization: float
    moment_order: float
    """Moments of X below this order are finite; at most 2."""

    @property
    def mean_x(self) -> float:
        """E[X]."""
        return self.mean_cq / (1 - self.mean_cn)

    @property
    def mean(self) -> float:
        """E[R]."""
        return self.root_personalization + self.root_offspring * self.mean_x

    @property
    @abstractmethod
    def variance(self) -> float:
        """The variance of R."""

    @abstractmethod
    def contraction(self, power: float) -> float:
        """E[N |C|^power]."""

    @abstractmethod
    def _make_native(self) -> _core.limit.Branching: ...

    @cached_property
    def native(self) -> _core.limit.Branching:
        """The core's form."""
        return self._make_native()

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "native"}


class IndependentForm(Form):
    """The paper's: N, Q and C = zeta / D are independent, and D is size-biased."""

    def __init__(self, model: Model, root_in_degree: Law, root_personalization: Law) -> None:
        self.in_degree, self.personalization = model._in_degree, model._personalization
        self.root_in_degree, self.root_own = root_in_degree, root_personalization
        self.damping = model._damping
        out_degree = model._out_degree
        # Without edges there is no outbound stub, and any C will do.
        pieces = out_degree.pieces
        self.biased_degree = pieces.size_biased() if out_degree.mean > 0 else pieces.shifted(1)
        self.mean_offspring = self.in_degree.mean
        self.mean_cn = self.damping.mean * float(out_degree.sf(np.zeros(1))[0])
        self.mean_c = (
            self.mean_cn / self.mean_offspring if self.mean_offspring else self.damping.mean
        )
        self.mean_cq = self.mean_c * self.personalization.mean
        self.root_offspring, self.root_personalization = root_in_degree.mean, self.root_own.mean
        exponents = (law.tail_exponent or 2 for law in (self.in_degree, self.personalization))
        self.moment_order = min(2, *exponents)

    @property
    def has_own_root(self) -> bool:
        """Whether the root's law differs from that of the other nodes."""
        return (
            self.root_in_degree is not self.in_degree or self.root_own is not self.personalization
        )

    @property
    def mean(self) -> float:
        if self.has_own_root:
            return super().mean
        return self.personalization.mean / (1 - self.mean_cn)

    @property
    def variance(self) -> float:
        def of_sum(count: Law, own: Law, variance_x: float) -> float:
            return (
                own.variance
                + _times(count.mean, variance_x)
                + _times(self.mean_x**2, count.variance)
            )

        degree, zeta = self.biased_degree, self.damping
        inverse = degree.moment(-1)
        inverse_spread = float(degree.masses @ (2 / (degree.lows + degree.highs) - inverse) ** 2)
        variance_c = zeta.variance * degree.moment(-2) + zeta.mean**2 * inverse_spread
        inner_mean = self.personalization.mean / (1 - self.mean_cn)
        direct = _times(self.moment_c(2), of_sum(self.in_degree, self.personalization, 0.0))
        variance_x = (direct + variance_c * inner_mean * inner_mean) / (1 - self.contraction(2))
        return of_sum(self.root_in_degree, self.root_own, variance_x)

    def moment_c(self, power: float) -> float:
        """E[|C|^power]."""
        return self.damping.pieces.moment(power) * self.biased_degree.moment(-power)

    def contraction(self, power: float) -> float:
        return self.mean_offspring * self.moment_c(power)

    def _make_native(self) -> _core.limit.Branching:
        count, zeta, own, root_count, root_own = (
            law.pieces.sampler()
            for law in (
                self.in_degree,
                self.damping,
                self.personalization,
                self.root_in_degree,
                self.root_own,
            )
        )
        return _core.limit.independent(
            count, self.biased_degree.sampler(), zeta, own, root_count, root_own
        )


class JointForm(Form):
    """That of the thorny tree: (N, C, Q) of a uniform outbound stub, and (N0, Q0) of a node."""

    moment_order = 2.0

    def __init__(self, sequence: DegreeSequence) -> None:
        self.sequence = sequence
        shares = self._over_stubs(1, signed=True)
        self.mean_c = float(shares.sum())
        self.mean_cq = float(np.sum(shares * sequence.personalization))
        self.mean_cn = float(np.sum(shares * sequence.in_degree))
        paths = np.sum(sequence.out_degree.astype(float) * sequence.in_degree)
        self.mean_offspring = float(paths) / max(sequence.n_edges, 1)
        self.root_offspring = sequence.n_edges / sequence.n_nodes
        self.root_personalization = float(sequence.personalization.mean())

    @property
    def variance(self) -> float:
        with np.errstate(over="ignore", invalid="ignore"):
            expected = self.sequence.personalization + self.sequence.in_degree * self.mean_x
            direct = np.sum(self._over_stubs(2) * expected**2) - np.square(self.mean_x)
            variance_x = max(float(direct), 0.0) / (1 - self.contraction(2))
            return float(expected.var()) + self.root_offspring * variance_x

    def contraction(self, power: float) -> float:
        return float(np.sum(self._over_stubs(power) * self.sequence.in_degree))

    def _over_stubs(self, power: float, signed: bool = False) -> Floats:
        """Each node's part of E[|C|^power]."""
        sequence = self.sequence
        shares = sequence.coefficients if signed else np.abs(sequence.coefficients)
        if not sequence._stub_weights.size:
            shares = np.where(sequence.out_degree > 0, shares, 0.0)
            return np.asarray(shares**power * sequence.out_degree / max(sequence.n_edges, 1))
        owners = np.repeat(np.arange(sequence.n_nodes), sequence.out_degree)
        passed = (shares[owners] * sequence._stub_weights) ** power
        return np.bincount(owners, passed, sequence.n_nodes) / sequence.n_edges

    def _make_native(self) -> _core.limit.Branching:
        return _core.limit.joint(self.sequence)


def _times(factor: float, variance: float) -> float:
    """Zero times an infinite variance is zero."""
    return 0.0 if factor == 0 else factor * variance
