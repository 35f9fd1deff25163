"""From R = RM + Q to PageRank, whose dangling nodes pass their rank on without an edge.

With a the damping of the dangling nodes and v their destination, x = xM + (x . a) v + Q. If y
solves the leaking equation for Q and w for v, then x = y + d w with d = (y . a) / (1 - w . a).
Where v is the personalization, x is a multiple of y, and one solve is enough.
"""

from dataclasses import dataclass

import numpy as np

from dcmrank import _core
from dcmrank._base.checks import Floats
from dcmrank._base.errors import ConvergenceError
from dcmrank._base.progress import Report
from dcmrank._ranking.matrix import (
    ROUNDOFF,
    Jump,
    Matrix,
    Solution,
    as_tolerance,
    least_tolerance,
    solve,
)

# Allowances: for a few operations on each entry, and for a pairwise sum over the nodes.
_FEW = 4 * ROUNDOFF
_SUM = 64 * ROUNDOFF


@dataclass
class Surfer:
    """One PageRank problem. Its scores sum to `total` if no rank leaks or cancels."""

    matrix: Matrix
    damping: Floats
    personalization: Floats | None
    destination: Floats | str
    total: int
    threads: int
    report: Report | None

    def solve(self, start: Floats | None, tol: float) -> tuple[Floats, float, int]:
        """The scores, their error bound and the number of sweeps."""
        restart_rank = self._restart_rank()
        if self._goes("leak"):
            margin = _FEW if self.personalization is None and self.damping.size == 1 else _SUM
            tol = as_tolerance(tol, least_tolerance(self.matrix) + margin, self.matrix.norm)
            leaked = self._leaking(restart_rank, start, tol - margin)
            return leaked.scores, leaked.error_bounds.max() + margin, leaked.sweeps
        if not (self._goes("teleport") and self.matrix.nonnegative):
            return self._solve_with_destination(restart_rank, start, tol)
        # Dividing by the sum doubles the allowance for rounding.
        tol = as_tolerance(tol, 2 * (least_tolerance(self.matrix) + _FEW), self.matrix.norm)
        scores, norms, bounds, sweeps = self._leaking(
            restart_rank, start, tol - _FEW, normalized=True
        )
        scores /= (
            norms.item() / self.total if restart_rank.ndim == 1 else norms[:, None] / self.total
        )
        return scores, max(bounds.tolist()) + _FEW, sweeps

    def iterate(self, start: Floats | None, steps: int) -> tuple[Floats, float]:
        """The scores after exactly `steps` power iterations, and their error bound."""
        restart_rank = self._restart_rank()
        conserved = self.matrix.nonnegative and not self._goes("leak")
        if start is None:
            start = np.full(restart_rank.shape[-1], self.total / restart_rank.shape[-1])
        elif conserved:
            start = start * (self.total / start.sum())
        scores, bound = np.empty_like(restart_rank), 0.0
        for q, row in zip(np.atleast_2d(restart_rank), np.atleast_2d(scores), strict=True):
            home = q / q.sum()
            away = home if isinstance(self.destination, str) else self.destination
            jumps = [] if self._goes("leak") else [Jump(self._stranded(), away)]
            # With a damping for each node, how much jumps depends on where the rank is.
            varying = conserved and self.damping.size > 1
            if varying:
                q, jumps = np.zeros_like(q), [*jumps, Jump(1 - self.damping, home)]
            row[:] = _core.ranking.iterate(
                self.matrix, q, jumps, start, steps, self.threads, self.report
            )
            if varying:
                # Without a Q nothing restores the sum, so rounding moves it unseen by the residual.
                row *= self.total / row.sum()
            arriving = q + sum(np.sum(row * chance) * place for chance, place in jumps)
            error = _core.ranking.error_bound(self.matrix, arriving, row, self.threads)
            bound = max(bound, (error + _SUM / (1 - self.matrix.norm)) * (1 + varying))
        return scores, bound

    def _solve_with_destination(
        self, restart_rank: Floats, start: Floats | None, tol: float
    ) -> tuple[Floats, float, int]:
        rescale = self.matrix.nonnegative and self.damping.size > 1
        margin, least = _SUM / (1 - self.matrix.norm), least_tolerance(self.matrix)
        tol = as_tolerance(tol, (least + 2 * margin) * (1 + rescale), self.matrix.norm)
        goal, sweeps, rows = tol / (1 + rescale) - 2 * margin, 0, np.atleast_2d(restart_rank)
        stranded = self._stranded()
        # Only where signed scores cancel is a second round needed.
        while goal >= least:
            y = self._leaking(rows, start, goal)
            if isinstance(self.destination, str):
                mass = rows.sum(axis=1)
                w = y._replace(scores=y.scores / mass[:, None], norms=y.norms / mass, sweeps=0)
            else:
                w = self._leaking(self.destination[None, :], None, goal)
            d = (y.scores * stranded).sum(axis=1) / (1 - (w.scores * stranded).sum(axis=1))
            scores = y.scores + d[:, None] * w.scores
            norms = np.abs(scores).sum(axis=1)
            errors = (y.error_bounds + margin) * y.norms
            errors += np.abs(d) * (w.error_bounds + margin) * w.norms
            bound = float((errors / norms).max()) * (1 + rescale)
            sweeps += y.sweeps + w.sweeps
            if bound <= tol:
                if rescale:
                    scores *= self.total / norms[:, None]
                return scores.reshape(restart_rank.shape), bound, sweeps
            goal *= tol / bound / 2
        raise ConvergenceError(
            f"positive and negative ranks cancel, so double precision cannot prove tol={tol:g} "
            "on this graph; raise tol"
        )

    def _leaking(
        self, restart_rank: Floats, start: Floats | None, tol: float, normalized: bool = False
    ) -> Solution:
        if start is not None:
            mass = restart_rank.sum(axis=-1, keepdims=True)
            if self.matrix.nonnegative:
                # At the solution, the rank that leaves the edges equals the rank that enters.
                start = start * (mass / np.sum(start * (1 - self.damping + self._stranded())))
            else:
                start = start * np.minimum(self.total / np.abs(start).sum(), np.ones_like(mass))
        matrix = self.matrix._replace(normalized=normalized)
        return solve(matrix, restart_rank, start, tol, self.threads, self.report)

    def _restart_rank(self) -> Floats:
        """Q."""
        restart = 1 - (self.damping.item() if self.damping.size == 1 else self.damping.mean())
        if self.personalization is None:
            n_nodes = len(self.matrix.coefficients)
            return np.full(n_nodes, restart * (self.total / n_nodes))
        return np.asarray(self.personalization * (restart * self.total))

    def _stranded(self) -> Floats:
        """The share of each node's rank that would follow an edge, but has none."""
        return np.where(self.matrix.coefficients == 0, self.damping, 0.0)

    def _goes(self, mode: str) -> bool:
        return isinstance(self.destination, str) and self.destination == mode
