"""PageRank in all its variants."""

from typing import Any

import numpy as np

from dcmrank._base.checks import Floats, as_choice, as_count, as_switch
from dcmrank._base.errors import InputError
from dcmrank._base.progress import Progress, tracking
from dcmrank._base.resources import resolve_threads
from dcmrank._graphs.convert import as_graph
from dcmrank._graphs.labels import Labels
from dcmrank._ranking.matrix import pagerank_matrix
from dcmrank._ranking.result import Ranking
from dcmrank._ranking.surfer import Surfer
from dcmrank._ranking.vectors import (
    as_damping,
    as_distribution,
    as_distributions,
    as_node_values,
    require_nonnegative,
)

_SIGNED_ADVICE = "pass signed=True (--signed) to divide by the sum of absolute weights"


def pagerank(
    graph: Any,
    damping: Any = 0.85,
    *,
    personalization: Any = None,
    dangling: Any = "teleport",
    scale: str = "probability",
    signed: bool = False,
    tol: float = 1e-10,
    iterations: int | None = None,
    start: Any = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Ranking:
    """The PageRank of a `Graph`, or of anything that `as_graph` takes, with a proven error.

    A surfer at node i follows an edge with probability `damping` (a number, or one a node),
    chosen by weight, and otherwise jumps to a node drawn from `personalization`.

    - `personalization`: an array, a dict by label, or a list of labels; uniform by default. A 2-D
      array or a list of dicts holds k vectors, and `scores` then has k rows.
    - `dangling`: where rank goes from a node without outgoing weight: "teleport" (as
      `personalization`), "uniform", a vector, or "leak" (nowhere, as in R = RM + Q).
    - `scale`: "probability" sums to 1 unless rank leaks; "nodes" is n times that.
    - `signed`: allow negative weights, and divide by the sum of absolute weights.
    - `tol`: the bound on the L1 error relative to the L1 norm, the same at every n.
    - `iterations`: return exactly this many power iterations from the uniform vector instead.
    - `start`: a `Ranking`, array or dict to start from.

    Raises `InputError` for a damping outside [0, 1), a negative weight without `signed`, an
    unknown label, a zero personalization or a `tol` beyond double precision, and
    `ConvergenceError` rather than return an unproven result. Costs some tens of passes over the
    edges, and a copy of them.
    """
    graph, threads = as_graph(graph), resolve_threads(threads)
    labels = graph._labels
    zeta = as_damping(damping, labels)
    total = 1 if as_choice(scale, "scale", ("probability", "nodes")) != "nodes" else len(labels)
    if not as_switch(signed, "signed"):
        require_nonnegative(graph, _SIGNED_ADVICE)
    nonnegative = not graph._csr.has_negative_weight
    if personalization is not None:
        personalization = as_distributions(personalization, labels, "personalization")
    destination = _destination(dangling, labels, uniform=personalization is None)
    first = None if start is None else _as_start(start, labels, nonnegative)
    if iterations is not None:
        iterations = as_count(iterations, "iterations")
    if not len(labels) or (personalization is not None and not personalization.size):
        return Ranking(np.zeros(0) if personalization is None else personalization, 0, 0, labels)

    matrix = pagerank_matrix(graph, zeta, nonnegative, threads)
    with tracking(progress, "Ranking") as report:
        surfer = Surfer(matrix, zeta, personalization, destination, total, threads, report)
        if iterations is None:
            return Ranking(*surfer.solve(first, tol), labels)
        return Ranking(*surfer.iterate(first, iterations), iterations, labels)


def _destination(dangling: Any, labels: Labels, uniform: bool) -> Floats | str:
    if not isinstance(dangling, str):
        return as_distribution(dangling, labels, "dangling")
    if as_choice(dangling, "dangling", ("teleport", "uniform", "leak")) != "uniform":
        return dangling
    return "teleport" if uniform else np.full(len(labels), 1 / max(len(labels), 1))


def _as_start(start: Any, labels: Labels, nonnegative: bool) -> Floats:
    values = as_node_values(start, labels, "start")
    if len(values) and (not values.any() or (nonnegative and values.min() < 0)):
        raise InputError("start must hold scores: none negative, and at least one positive")
    if not 1e-100 < np.abs(values).max(initial=0) < 1e100 and len(values):
        return np.asarray(values / np.abs(values).max())
    return values
