"""PageRank in all its variants."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from dcmrank import _core
from dcmrank._base import checks
from dcmrank._base.checks import Floats, NodeNumbers, Personalization
from dcmrank._base.errors import ConvergenceError, InputError
from dcmrank._base.resources import Progress, Report, resolve_threads, tracking
from dcmrank._graphs.convert import GraphLike, as_graph
from dcmrank._graphs.graph import Graph, csr_of, labels_of
from dcmrank._graphs.labels import Labels
from dcmrank._ranking import vectors
from dcmrank._ranking.matrix import Matrix, Solution, as_tolerance, pagerank_matrix, solve
from dcmrank._ranking.result import Ranking

_SIGNED_ADVICE = "pass signed=True (--signed) to divide by the sum of absolute weights"
# Allowances: for a few operations on each entry, and for a pairwise sum over the nodes.
_FEW, _SUM = 4 * 2.0**-53, 64 * 2.0**-53


def pagerank(
    graph: GraphLike,
    damping: NodeNumbers = 0.85,
    *,
    personalization: Personalization | None = None,
    dangling: Personalization = "teleport",
    scale: str = "probability",
    signed: bool = False,
    tol: float = 1e-10,
    iterations: int | None = None,
    start: NodeNumbers | Ranking | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Ranking:
    """The PageRank centrality of each node, also personalized, with a proven bound on its error.

    A surfer follows an edge with probability `damping`, chosen by weight, and otherwise jumps to a
    node drawn from `personalization`. Costs some tens of passes over the edges, and a copy of them.

    Parameters
    ----------
    graph
        A `Graph`, or anything that `as_graph` takes, such as a NetworkX or igraph graph or a list
        of (source, target) pairs. Its weights are used.
    damping
        The chance that the surfer follows a link and does not restart, in [0, 1): one number, or
        one for each node as an array or a dict by label.
    personalization
        Where the surfer restarts: an array, a dict by label, or a list of labels; uniform by
        default. A 2-D array or a list of dicts holds k vectors, and `scores` then has k rows.
    dangling
        Where rank goes from a node without outgoing weight: "teleport" (as `personalization`),
        "uniform", a vector, or "leak" (nowhere, as in R = RM + Q).
    scale
        "probability" sums to 1 unless rank leaks; "nodes" is n times that.
    signed
        Allow negative weights, and divide by the sum of absolute weights.
    tol
        The bound on the L1 error relative to the L1 norm, the same at every n.
    iterations
        Return exactly this many power iterations instead, from `start` or the uniform vector.
    start
        A `Ranking`, an array or a dict by label to start from.
    threads
        By default, all the cores that this process may use. The result does not depend on it.
    progress
        True for a bar on standard error, or a function that is called with the share done.

    Returns
    -------
    Ranking
        The scores and their error bound.

    Raises
    ------
    InputError
        For a damping outside [0, 1), a negative weight without `signed`, an unknown label, a zero
        personalization, or a `tol` beyond double precision.
    ConvergenceError
        If `tol` cannot be proven. No unproven result is returned.
    LimitError
        If the work does not fit in memory.

    Examples
    --------
    >>> import dcmrank as dr
    >>> ranking = dr.pagerank([("a", "b"), ("b", "c"), ("c", "a"), ("d", "a")])
    >>> [(label, round(score, 4)) for label, score in ranking.top(2)]
    [('a', 0.3326), ('b', 0.3202)]
    """
    graph, threads = as_graph(graph), resolve_threads(threads)
    labels = labels_of(graph)
    zeta = vectors.as_damping(damping, labels)
    scale = checks.as_choice(scale, "scale", ("probability", "nodes"))
    total = len(labels) if scale == "nodes" else 1
    if not checks.as_switch(signed, "signed"):
        vectors.require_nonnegative(graph, _SIGNED_ADVICE)
    nonnegative = not csr_of(graph).has_negative_weight
    if personalization is not None:
        personalization = vectors.as_distributions(personalization, graph, "personalization")
    destination = _destination(dangling, graph, uniform=personalization is None)
    first = None if start is None else _as_start(start, labels, nonnegative)
    if iterations is not None:
        iterations = checks.as_count(iterations, "iterations")
    if not len(labels) or (personalization is not None and not personalization.size):
        return Ranking(np.zeros(0) if personalization is None else personalization, 0.0, 0, labels)

    matrix = pagerank_matrix(graph, zeta, nonnegative, threads)
    with tracking(progress, "Ranking") as report:
        surfer = Surfer(matrix, zeta, personalization, destination, total, threads, report)
        if iterations is None:
            return Ranking(*surfer.solve(first, tol), labels)
        return Ranking(*surfer.iterate(first, iterations), iterations, labels)


def _destination(dangling: Any, graph: Graph, uniform: bool) -> Floats | str:
    if not isinstance(dangling, str):
        return vectors.as_distribution(dangling, graph, "dangling")
    if checks.as_choice(dangling, "dangling", ("teleport", "uniform", "leak")) != "uniform":
        return dangling
    return "teleport" if uniform else np.full(graph.n_nodes, 1 / max(graph.n_nodes, 1))


def _as_start(start: Any, labels: Labels, nonnegative: bool) -> Floats:
    values = vectors.as_node_values(start, labels, "start")
    if len(values) and (not values.any() or (nonnegative and values.min() < 0)):
        raise InputError("start must hold scores: none negative, and at least one positive")
    if not 1e-100 < np.abs(values).max(initial=0) < 1e100 and len(values):
        return np.asarray(values / np.abs(values).max())
    return values


class Jump(NamedTuple):
    """A move along no edge: node i sends `chance[i]` of its rank, spread as `destination`."""

    chance: Floats
    destination: Floats


@dataclass
class Surfer:
    """One PageRank problem. Its scores sum to `total` if no rank leaks or cancels.

    With a the damping of the dangling nodes and v their destination, x = xM + (x . a) v + Q. If y
    solves the leaking equation for Q and w for v, then x = y + d w with d = (y . a) / (1 - w . a).
    Where v is the personalization, x is a multiple of y, and one solve is enough.
    """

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
            tol = as_tolerance(tol, self.matrix.least_tolerance + margin, self.matrix.norm)
            leaked = self._leaking(restart_rank, start, tol - margin)
            return leaked.scores, float(leaked.error_bounds.max() + margin), leaked.sweeps
        if not (self._goes("teleport") and self.matrix.nonnegative):
            return self._solve_with_destination(restart_rank, start, tol)
        # Dividing by the sum doubles the allowance for rounding.
        tol = as_tolerance(tol, 2 * (self.matrix.least_tolerance + _FEW), self.matrix.norm)
        scores, norms, bounds, sweeps = self._leaking(
            restart_rank, start, tol - _FEW, normalized=True
        )
        scores /= norms.reshape(*scores.shape[:-1], 1) / self.total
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
        return scores, float(bound)

    def _solve_with_destination(
        self, restart_rank: Floats, start: Floats | None, tol: float
    ) -> tuple[Floats, float, int]:
        rescale = self.matrix.nonnegative and self.damping.size > 1
        margin, least = _SUM / (1 - self.matrix.norm), self.matrix.least_tolerance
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
