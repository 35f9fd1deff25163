"""A model as the rest of the package sees it: its laws, and what follows from them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from dcmrank import _core
from dcmrank._models.copula import gaussian_copula, has_finite_product
from dcmrank._models.law import Law, spelled
from dcmrank._models.pair_law import PairLaw


@dataclass(frozen=True, eq=False)
class ModelParts:
    """The checked arguments of a `Model`. `parts_of(model)` returns them."""

    in_degree: Law
    out_degree: Law
    damping: Law
    personalization: Law
    correlation: float
    table: PairLaw | None
    """The joint law of the degrees, if it was given as a table of pairs."""
    stated_exponents: Mapping[str, float]
    kappa0: float
    delta0: float

    @property
    def laws(self) -> dict[str, Law]:
        """The four laws, by the name of their argument."""
        return {
            "in_degree": self.in_degree,
            "out_degree": self.out_degree,
            "damping": self.damping,
            "personalization": self.personalization,
        }

    @cached_property
    def pairs(self) -> PairLaw | None:
        """The joint law of the degrees, or None where they are independent."""
        if any(law.support[0] == law.support[1] for law in (self.in_degree, self.out_degree)):
            return None
        if self.correlation:
            return gaussian_copula(self.in_degree.pieces, self.out_degree.pieces, self.correlation)
        return self.table

    @property
    def mean_offspring(self) -> float:
        """The paper's mu: E[N D] / E[D]."""
        if self.pairs is None:
            return self.in_degree.mean
        alpha, beta = (law.tail_exponent or math.inf for law in (self.in_degree, self.out_degree))
        finite = has_finite_product(alpha, beta, self.correlation)
        return self.pairs.moment(1, 1) / self.in_degree.mean if finite else math.inf

    @cached_property
    def native(self) -> _core.model.Model:
        """The model as the kernels take it."""
        return _core.model.Model(
            **{role: law.pieces.sampler() for role, law in self.laws.items()},
            gap_exponent=1 - self.kappa0 + self.delta0,
            degrees=None if self.pairs is None else self.pairs.sampler(),
        )

    def dependence(self) -> dict[str, Any]:
        """What ties the in-degree to the out-degree, by argument; empty if nothing does."""
        if self.table is not None:
            return {"pairs": f"table of {len(self.table.masses):,} pairs #{self.table.digest()}"}
        return {"correlation": self.correlation} if self.correlation else {}

    def describe(self) -> dict[str, Any]:
        """Identifies the model in summaries and checkpoints: numbers, and names of laws."""
        described: dict[str, Any] = {
            role: law.mean if law.support[0] == law.support[1] else law.name
            for role, law in self.laws.items()
        }
        described |= {"mean_degree": self.in_degree.mean, "delta0": self.delta0}
        if stated := self.stated_exponents:
            described["tail_exponents"] = {role: spelled(x) for role, x in stated.items()}
        return described | self.dependence()
