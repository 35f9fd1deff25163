"""Any function of a graph, on the random graphs of a null."""

from __future__ import annotations

import pickle
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from dcmrank import _core
from dcmrank._base.checks import Floats, as_count, as_floats
from dcmrank._base.errors import InputError, warn
from dcmrank._base.presenting import presenter
from dcmrank._base.progress import Progress, Report, tracking
from dcmrank._base.resources import require_memory, resolve_threads
from dcmrank._base.seeds import Seed, resolve_seed, stream_key
from dcmrank._base.types import ExecutorLike
from dcmrank._base.words import shown
from dcmrank._generate.kinds import as_kind
from dcmrank._generate.null import Null, as_null
from dcmrank._generate.random_graphs import RandomGraphs, compare, direction_notices
from dcmrank._graphs.convert import GraphLike, as_graph
from dcmrank._graphs.graph import Graph
from dcmrank._ranking.problem import RankProblem
from dcmrank._runs.batches import Replicates, Runner
from dcmrank._runs.checkpoint import Arrays
from dcmrank._statistics.distances import ROUNDING_NOISE

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Statistic = Callable[[Graph], ArrayLike]

# The cost of a statistic is unknown, so batches are small enough to spread and to interrupt.
_PER_BATCH = 8


@dataclass(frozen=True, eq=False, repr=False)
class NullStatistic:
    """What `null_statistic` returns. Its figures are numbers, or arrays of the statistic's shape.

    Attributes
    ----------
    observed : float | Floats
        The statistic of the network.
    samples : Floats
        The statistic of each random graph, along the first axis.
    expected : float | Floats
        Their mean, leaving out those that are NaN.
    p_high : float | Floats
        The chance of a value at least this high. Ties and NaNs count against significance.
    p_low : float | Floats
        The same for a value at most this low.
    null : Null
        What the random graphs keep.
    kind : str
        The kind of the random graphs, such as "multigraph"; see `configuration_graph`.
    replicates : int
        The number of random graphs.
    seed : int
        Passing it as `seed` repeats the run.
    notices : tuple[str, ...]
        What to know when reading the result.

    Examples
    --------
    >>> import dcmrank as dr
    >>> result = dr.null_statistic([(0, 1), (1, 2)], lambda graph: graph.n_edges, 9, seed=1)
    >>> result.observed, result.samples.shape, result.p_high
    (2.0, (9,), 1.0)
    """

    observed: float | Floats
    samples: Floats
    expected: float | Floats
    p_high: float | Floats
    p_low: float | Floats
    null: Null
    kind: str
    replicates: int
    seed: int
    notices: tuple[str, ...]

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the observed value against the samples.

        Parameters
        ----------
        ax
            The Matplotlib axes to draw on; by default, those of a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Examples
        --------
        >>> import dcmrank as dr
        >>> edges = [(0, 1), (1, 2), (2, 0)]
        >>> loops = dr.null_statistic(edges, lambda graph: graph.to_scipy().trace(), 99, seed=1)
        >>> figure = loops.plot().figure
        """
        return presenter("_figures.nulls").draw_statistic(self, ax)  # type: ignore[no-any-return]

    def __repr__(self) -> str:
        figures = f"shape {np.shape(self.observed)}"
        if not np.ndim(self.observed):
            figures = (
                f"observed {self.observed:.4g}, expected {self.expected:.4g}, "
                f"p_high {self.p_high:.2g}, p_low {self.p_low:.2g}"
            )
        return f"<NullStatistic: {figures}; {self.replicates:,} replicates, seed={self.seed}>"

    def _repr_html_(self) -> str:
        return str(presenter("_report.nulls").statistic_html(self))


def null_statistic(
    graph: GraphLike,
    statistic: Statistic,
    replicates: int = 999,
    *,
    null: Null | None = None,
    kind: str = "multigraph",
    rounds: int | None = None,
    seed: Seed = None,
    threads: int | None = None,
    executor: ExecutorLike | None = None,
    progress: Progress = None,
) -> NullStatistic:
    """Compare any function of a graph with its values on random graphs.

    Parameters
    ----------
    graph
        A `Graph`, or anything that `as_graph` takes, such as a NetworkX or igraph graph or a list
        of (source, target) pairs. Its weights are used.
    statistic
        Takes a `Graph` with the labels and attributes of `graph`, and returns a number or an array
        of a fixed shape. An error in it arrives as it is, with its traceback.
    replicates
        The number of random graphs.
    null
        What they keep besides degrees; see `Null`.
    kind
        What becomes of the loops and parallel edges of a random graph: "multigraph" keeps them,
        "erased" removes them, and "repeated" and "simple" draw graphs that have none. The last
        three test the network without its own. See `configuration_graph`.
    rounds
        The length of the Markov chain of kind "simple"; 30 by default. Other kinds take none.
    seed
        An integer repeats a run, and a NumPy generator supplies one. By default a new one is drawn.
    threads
        With more than 1, `statistic` is called from that many threads at once. By default it is
        called from this thread alone.
    executor
        A `concurrent.futures.Executor` or a Dask `Client` to spread the work over. A process pool
        needs a `statistic` that its workers can import: one from a module, not from a notebook.
    progress
        True for a bar on standard error, or a function that is called with the share done.

    Returns
    -------
    NullStatistic
        The observed value, those of the random graphs, and p-values.

    Raises
    ------
    InputError
        If `statistic` returns something other than numbers of one shape, for a graph without nodes
        or with negative weights, or for a `null` that `kind` cannot keep.

    Examples
    --------
    >>> import dcmrank as dr
    >>> def reciprocity(graph):
    ...     links = graph.to_scipy() > 0
    ...     return links.multiply(links.T).sum() / links.sum()
    >>> pairs = [(node, node ^ 1) for node in range(40)] + [(0, 5)]
    >>> dr.null_statistic(pairs, reciprocity, 99, seed=1).p_high
    0.01
    """
    graph, null, seed = as_graph(graph), as_null(null), resolve_seed(seed)
    count, chosen = as_count(replicates, "replicates", minimum=1), as_kind(kind, rounds)
    _require_usable(statistic, executor)
    comparison = compare(RankProblem(graph, threads=threads), null, chosen)
    notices = [*direction_notices(graph, null), *comparison.notices]
    for notice in notices:
        warn(notice)
    observed = _value(statistic, comparison.problem.graph)
    require_memory(10 * count * observed.size, f"keeping {count:,} samples", "draw fewer")

    def fold(state: Arrays, first: int, batch: Arrays) -> None:
        state["samples"][first : first + _PER_BATCH] = batch["samples"]

    shared = comparison.graphs, statistic, observed.shape, seed
    work = Replicates(_sample, shared, stream_key(seed, "statistic"), count, _PER_BATCH)
    with ExitStack() as stack:
        report = stack.enter_context(tracking(progress, "Drawing random graphs"))
        if executor is None and threads is not None and resolve_threads(threads) > 1:
            executor = stack.enter_context(ThreadPoolExecutor(resolve_threads(threads)))
        state = {"samples": np.empty((count, *observed.shape))}
        runner = Runner(threads, executor, None, report)
        try:
            samples = runner.replicates(work, fold, state, None)["samples"]
        except BrokenProcessPool as error:
            error.add_note(
                "Workers die like this if they cannot import the statistic. If it was defined in a "
                "notebook or at a prompt, move it to a module, or use threads=."
            )
            raise

    defined = ~np.isnan(samples)
    if not defined.all() or np.isnan(observed).any():
        notices.append("the statistic is NaN for some graphs, which count against significance")
        warn(notices[-1])
    with np.errstate(invalid="ignore"):
        differs = ~np.isclose(samples, observed, rtol=ROUNDING_NOISE, atol=0)
        expected = np.sum(samples, axis=0, where=defined) / defined.sum(axis=0)
    p_high, p_low = (
        (count + 1 - np.sum(differs & short, axis=0)) / (count + 1)
        for short in (samples < observed, samples > observed)
    )
    figures = {"observed": observed, "expected": expected, "p_high": p_high, "p_low": p_low}
    return NullStatistic(
        samples=samples,
        null=null,
        kind=chosen.name,
        replicates=count,
        seed=seed,
        notices=tuple(notices),
        **{name: x if observed.ndim else float(x) for name, x in figures.items()},
    )


def _require_usable(statistic: Statistic, executor: Any) -> None:
    if not callable(statistic):
        raise InputError(f"statistic must be a function of a graph, not {shown(statistic)}")
    if isinstance(executor, ProcessPoolExecutor):
        try:
            pickle.dumps(statistic)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(
                f"a process pool cannot be sent this statistic ({error}); define it at the top "
                "level of a module, or use threads="
            ) from None


def _value(statistic: Statistic, graph: Graph) -> Floats:
    return as_floats(statistic(graph), "what the statistic returns", finite=False).copy()


def _sample(
    shared: tuple[RandomGraphs, Statistic, tuple[int, ...], int],
    batch: _core.study.Batch,
    threads: int,
    report: Report | None,
) -> Arrays:
    graphs, statistic, shape, seed = shared
    samples = np.empty((batch.count, *shape))
    for index in range(batch.count):
        if report:
            report(index / batch.count)
        key = _core.generate.substream(batch.key, batch.first + index)
        if (value := _value(statistic, graphs.draw(seed, key, threads))).shape != shape:
            raise InputError(
                f"the statistic must keep one shape, but it is {shape} for the network and "
                f"{value.shape} for random graph {batch.first + index}"
            )
        samples[index] = value
    return {"samples": samples}
