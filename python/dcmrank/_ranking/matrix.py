"""The paper's general ranking R = RM + Q: its matrix, the core's solvers, and `rank`."""

from typing import Any, NamedTuple

import numpy as np

from dcmrank import _core
from dcmrank._base.checks import Floats, NodeNumbers, as_count, as_number
from dcmrank._base.errors import InputError, shown
from dcmrank._base.resources import Progress, Report, require_memory, resolve_threads, tracking
from dcmrank._graphs.convert import GraphLike, as_graph
from dcmrank._graphs.graph import Graph, csr_of, graph_from_indices, labels_of
from dcmrank._ranking.result import Ranking
from dcmrank._ranking.vectors import as_node_values

_NO_START = np.zeros(0)
_SAFE_STRENGTH = 1e100
# These two are as in ranking/solve.cpp.
_VECTORS_PER_BLOCK = 8
_LARGEST_CACHED_SIZE = 4_000_000
# A first guess this many times larger than Q is no help, and could overflow.
_WILD_START = 2.0**80


class Matrix(NamedTuple):
    """M[i, j] is coefficients[i] times the weight of the edges from i to j."""

    csr: _core.graph.Graph
    coefficients: Floats
    norm: float
    """max |C| D, below 1."""
    nonnegative: bool
    strengths: Floats
    normalized: bool = False
    """Whether error bounds are those of the scores over their sum."""

    @property
    def least_tolerance(self) -> float:
        """What rounding leaves within the solver's reach."""
        return _core.ranking.least_tolerance(self.norm, self.csr.weighted)


class Solution(NamedTuple):
    """The ranks for each vector Q, and the L1 norm and the relative error bound of each."""

    scores: Floats
    norms: Floats
    error_bounds: Floats
    sweeps: int


def solve(
    matrix: Matrix,
    personalization: Floats,
    start: Floats | None,
    tol: float,
    threads: int,
    report: Report | None,
) -> Solution:
    """Solves for one vector Q, or for each row."""
    csr = matrix.csr
    n_vectors = personalization.size // max(csr.n_nodes, 1)
    # A small graph gives each thread a block of vectors, and a copy of the edges, to itself.
    blocks_at_once = 1
    if csr.n_nodes + csr.n_edges <= _LARGEST_CACHED_SIZE:
        blocks_at_once = max(min(threads, -(-n_vectors // _VECTORS_PER_BLOCK)), 1)
    per_node = 40 + 80 * (_VECTORS_PER_BLOCK if n_vectors > 3 else 1)
    per_block = per_node * csr.n_nodes + 4.5 * csr.n_edges * (1 + csr.weighted)
    require_memory(
        8 * personalization.size + blocks_at_once * per_block,
        f"ranking {csr.n_nodes:,} nodes and {csr.n_edges:,} edges",
        "use fewer personalization vectors, or iterations=, which needs less",
    )
    guess = _NO_START if start is None else start
    found = _core.ranking.solve(matrix, personalization, guess, tol, threads, report)
    scores = found.scores.reshape(personalization.shape)
    return Solution(scores, found.norms, found.error_bounds, found.sweeps)


def as_tolerance(tol: Any, least: float, norm: float) -> float:
    """A tolerance that double precision can prove, which is `least` or more."""
    tolerance = as_number(tol, "tol")
    if tolerance <= 0:
        raise InputError(f"tol must be positive, not {shown(tol)}")
    if tolerance < least:
        raise InputError(
            f"tol={tolerance:g} is beyond double precision, which at damping {norm:.15g} cannot "
            f"prove an error below {least * 1.05:.2g}; raise tol"
        )
    return min(tolerance, 0.5)


def pagerank_matrix(graph: Graph, damping: Floats, nonnegative: bool, threads: int) -> Matrix:
    """Each node passes on its damping, shared by absolute weight. Dangling nodes have C = 0."""
    graph, strengths = with_safe_weights(graph, threads)
    coefficients = _core.ranking.pagerank_coefficients(strengths, damping, threads)
    norm = damping.item() if damping.size == 1 else float(damping.max(initial=0))
    return Matrix(csr_of(graph), coefficients, norm, nonnegative, strengths)


def with_safe_weights(graph: Graph, threads: int) -> tuple[Graph, Floats]:
    """A graph with the same shares of weight, whose sums can be inverted, and those sums."""
    strengths = _core.ranking.out_strengths(csr_of(graph), threads)
    if graph.weights is None:
        return graph, strengths
    tiny = (strengths > 0) & (strengths < 1 / _SAFE_STRENGTH)
    if strengths.max() < _SAFE_STRENGTH and not tiny.any():
        return graph, strengths
    sources, targets = graph.edges()
    largest = np.zeros(graph.n_nodes)
    np.maximum.at(largest, sources, np.abs(graph.weights))
    with np.errstate(under="ignore"):
        weights = np.ldexp(graph.weights, -np.frexp(largest)[1][sources])
    graph = graph_from_indices(labels_of(graph), sources, targets, weights, threads)
    return graph, _core.ranking.out_strengths(csr_of(graph), threads)


def contraction(coefficients: Floats, weight_out: Any) -> float:
    """max |C| D, which must be below 1 for the ranks to exist."""
    with np.errstate(over="ignore", invalid="ignore"):
        passed_on = np.abs(coefficients) * weight_out
    if not (norm := float(passed_on.max(initial=0))) < 1:
        node = int(np.argmax(passed_on))
        raise InputError(
            f"max |C| D must be below 1, but node {node} has coefficient "
            f"{shown(coefficients[node])} and out-degree {shown(weight_out[node])}, "
            f"which gives {passed_on[node]:.6g}; use smaller coefficients"
        )
    return norm


def rank(
    graph: GraphLike,
    coefficients: NodeNumbers,
    personalization: NodeNumbers | Ranking,
    *,
    start: NodeNumbers | Ranking = 1.0,
    tol: float = 1e-10,
    iterations: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Ranking:
    """Solve the general rank equation R = RM + Q.

    Entry (i, j) of M is the coefficient C of node i times the number (or weight) of the edges from
    i to j. Costs some tens of passes over the edges, and a copy of them.

    Parameters
    ----------
    graph
        A `Graph`, or anything that `as_graph` takes, such as a NetworkX or igraph graph or a list
        of (source, target) pairs. Its weights are used.
    coefficients
        C: a number, an array in the order of the labels, or a dict by label. It may be negative.
    personalization
        Q, given in the same ways. A 2-D array holds several.
    start
        The r0 of the iterations, given in the same ways. In a solve, one that is not a single
        number is a first guess.
    tol
        The bound on the L1 error, relative to the L1 norm of the result.
    iterations
        Return the power iterate of this number from `start` instead.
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
        Unless max |C| D < 1 and all values are finite.
    ConvergenceError
        If `tol` cannot be proven.
    LimitError
        If the work does not fit in memory.

    Examples
    --------
    >>> import dcmrank as dr
    >>> dr.rank([("a", "b"), ("b", "c")], 0.5, 1).scores.round(6).tolist()
    [1.0, 1.5, 1.75]
    """
    graph, threads = as_graph(graph), resolve_threads(threads)
    labels = labels_of(graph)
    shares = as_node_values(coefficients, labels, "coefficients")
    strengths = _core.ranking.out_strengths(csr_of(graph), threads)
    norm = contraction(shares, strengths)
    nonnegative = bool(shares.min(initial=0) >= 0) and not csr_of(graph).has_negative_weight
    matrix = Matrix(csr_of(graph), shares, norm, nonnegative, strengths)
    many = isinstance(personalization, np.ndarray) and personalization.ndim == 2
    given = np.asarray(personalization) if many else [personalization]
    vectors = np.array([as_node_values(row, labels, "personalization") for row in given])
    vectors = vectors.reshape(len(given), len(labels))
    first = np.tile(as_node_values(start, labels, "start"), (len(vectors), 1))

    with tracking(progress, "Ranking") as report, np.errstate(over="ignore", under="ignore"):
        if iterations is None:
            tol = as_tolerance(tol, matrix.least_tolerance, norm)
            exponents = _exponents(vectors)
            guess = np.ldexp(first, -exponents)
            cold = np.isscalar(start) or np.abs(guess).max(initial=0) > _WILD_START
            scores, _, bounds, passes = solve(
                matrix, np.ldexp(vectors, -exponents), None if cold else guess, tol, threads, report
            )
        else:
            passes = as_count(iterations, "iterations")
            exponents = _exponents(np.hstack([vectors, first]))
            vectors, scores = np.ldexp(vectors, -exponents), np.ldexp(first, -exponents)
            bounds = np.zeros(len(vectors))
            for row, q in enumerate(vectors):
                scores[row] = _core.ranking.iterate(
                    matrix, q, [], scores[row], passes, threads, report
                )
                bounds[row] = _core.ranking.error_bound(matrix, q, scores[row], threads)
        ranks = np.ldexp(scores, exponents)
    if not np.isfinite(ranks).all():
        raise InputError("the ranks are too large for double precision; scale personalization down")
    bound = bounds.max(initial=0) + _underflow(scores, np.ldexp(ranks, -exponents))
    if iterations is None and bound > tol:
        raise InputError("the ranks are too small for double precision; scale personalization up")
    return Ranking(ranks if many else ranks[0], float(bound), passes, labels)


def _exponents(rows: Floats) -> Any:
    """The core works near 1, and a power of two takes each row there without rounding."""
    return np.frexp(np.abs(rows).max(axis=1, keepdims=True, initial=0))[1]


def _underflow(scores: Floats, returned: Floats) -> float:
    """The relative error that scaling back has added."""
    lost = np.abs(scores - returned).sum(axis=1)
    return float(np.max(2 * lost[lost > 0] / np.abs(scores[lost > 0]).sum(axis=1), initial=0))
