"""The joint form for a model whose in-degree and out-degree are dependent.

An outbound stub belongs to a node whose (N, D) is weighted by D, and its C is zeta / D
(Olvera-Cravioto, arXiv:1909.09744).
"""

import math

from dcmrank import _core
from dcmrank._base.errors import InputError
from dcmrank._limit.forms import Bias, ModelForm
from dcmrank._models.law import Law
from dcmrank._models.model import Model
from dcmrank._models.pair_law import PairLaw


class DependentForm(ModelForm):
    """Only zeta and Q are independent of the rest."""

    def __init__(
        self, model: Model, degrees: PairLaw, root_in_degree: Law, root_personalization: Law
    ) -> None:
        super().__init__(model, root_in_degree, root_personalization)
        self.degrees, self._mean_degree = degrees, model.mean_degree
        self.mean_c = self.damping.mean * self._over_stubs(None, -1)
        self.mean_cq = self.mean_c * self.personalization.mean
        self.mean_cn = self.damping.mean * degrees.moment(1, 0) / degrees.moment(1, None)
        self.mean_offspring = self._over_stubs(1, 0)

    @property
    def variance(self) -> float:
        q_law, mean_x = self.personalization, self.mean_x
        if math.isinf(self.root_in_degree.variance) and mean_x:
            return math.inf
        if math.isinf(self.in_degree.variance) and mean_x:
            raise InputError(
                "the variance is not known where the root has a law of its own and the other "
                "in-degrees have infinite variance and depend on the out-degrees"
            )
        # E[C^2 (Q + N E[X])^2] / E[zeta^2]
        square = (q_law.variance + q_law.mean**2) * self._over_stubs(None, -2)
        if mean_x:
            square += 2 * q_law.mean * mean_x * self._over_stubs(1, -2)
            square += mean_x**2 * self._over_stubs(2, -2)
        direct = self.damping.pieces.moment(2) * square - mean_x**2 if self.damping.bound else 0
        return self._variance_of_root(max(direct, 0.0) / (1 - self.contraction(2)))

    def moment_c(self, power: float) -> float:
        return self.damping.pieces.moment(power) * self._over_stubs(None, -power)

    def contraction(self, power: float) -> float:
        return self.damping.pieces.moment(power) * self._over_stubs(1, -power)

    def mean_field(self) -> None:
        return None

    def _over_stubs(self, in_power: float | None, out_power: float) -> float:
        return self.degrees.moment(in_power, out_power + 1) / self._mean_degree

    def _make_native(self, bias: Bias) -> _core.limit.Branching:
        in_power = 1 if bias is Bias.offspring else None
        degrees = self.degrees.sampler(in_power, 1 if bias is Bias.none else 0)
        return _core.limit.dependent(degrees, *self._other_samplers(bias))
