"""Does a group hold more of all rank than a null explains?"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from dcmrank import _core
from dcmrank._base.checks import Floats, Integers, as_count
from dcmrank._base.errors import InputError, warn
from dcmrank._base.output import PathLike
from dcmrank._base.presenting import presenter
from dcmrank._base.progress import Progress, Report, tracking
from dcmrank._base.seeds import Seed, stream_key
from dcmrank._base.types import ExecutorLike, LabelArray, NodeNumbers, Personalization
from dcmrank._base.words import counted
from dcmrank._generate.keeping.rule import missing_notices
from dcmrank._generate.kinds import Kind, as_kind
from dcmrank._generate.null import Null, as_null
from dcmrank._generate.random_graphs import compare, direction_notices
from dcmrank._graphs.attributes import as_categories, node_values
from dcmrank._graphs.convert import GraphLike, as_graph
from dcmrank._graphs.labels import Labels, label_array
from dcmrank._graphs.values import PerNode
from dcmrank._null import cautions
from dcmrank._null.resampling import REPLICATE_TOLERANCE, TIE, Resampling
from dcmrank._ranking.problem import RankProblem
from dcmrank._runs.batches import Replicates, Runner
from dcmrank._runs.checkpoint import Arrays, digest, resume_seed
from dcmrank._statistics.multiple import LEVEL, q_values

if TYPE_CHECKING:
    import pyarrow as pa
    from matplotlib.axes import Axes

COLUMNS = ("sizes", "observed", "expected", "sd", "ratio", "p_high", "p_low", "q_high", "q_low")


@dataclass(frozen=True, eq=False, repr=False)
class GroupTest:
    """What `group_test` returns. Each array has an entry a group, in the order of `groups`.

    Attributes
    ----------
    groups : LabelArray
        The distinct values, sorted; the last is None if some nodes have no value.
    sizes : Integers
        The number of nodes.
    observed : Floats
        The group's share of all rank.
    expected : Floats
        The mean of that share under the null.
    sd : Floats
        Its standard deviation under the null.
    ratio : Floats
        Observed over expected.
    p_high : Floats
        The chance of a share at least this high under the null; at least 1 / (replicates + 1).
    p_low : Floats
        The same for a value at most this low.
    q_high : Floats
        The Benjamini-Hochberg q-value of `p_high`, among all groups.
    q_low : Floats
        The same for `p_low`.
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
    >>> dr.group_test([(0, 1), (1, 2), (2, 0)], ["a", "a", "b"], seed=1).observed.round(2).tolist()
    [0.67, 0.33]
    """

    groups: LabelArray
    sizes: Integers
    observed: Floats
    expected: Floats
    sd: Floats
    ratio: Floats
    p_high: Floats
    p_low: Floats
    q_high: Floats
    q_low: Floats
    null: Null
    kind: str
    replicates: int
    seed: int
    notices: tuple[str, ...]

    def to_table(self) -> pa.Table:
        """An Arrow table with a row for each group.

        Returns
        -------
        pyarrow.Table
            With the `group`, its `size` and every other array.

        Examples
        --------
        >>> import dcmrank as dr
        >>> test = dr.group_test([(0, 1), (1, 2), (2, 0)], ["a", "a", "b"], seed=1)
        >>> test.to_table()["size"].to_pylist()
        [2, 1]
        """
        import pyarrow as pa

        names = label_array("(none)" if group is None else group for group in self.groups.tolist())
        columns = {name.replace("sizes", "size"): getattr(self, name) for name in COLUMNS}
        return pa.table({"group": Labels(names).to_arrow(), **columns})

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw each group's ratio against the range of chance.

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
        >>> figure = dr.group_test([(0, 1), (1, 2), (2, 0)], ["a", "a", "b"], seed=1).plot().figure
        """
        return presenter("_figures.nulls").draw_groups(self, ax)  # type: ignore[no-any-return]

    def __repr__(self) -> str:
        return (
            f"<GroupTest: {counted(len(self.groups), 'group')}, {self.replicates:,} {self.kind} "
            f"replicates of {self.null!r}; at q <= {LEVEL}, {np.sum(self.q_high <= LEVEL):,} with "
            f"more rank and {np.sum(self.q_low <= LEVEL):,} with less; seed={self.seed}>"
        )

    def _repr_html_(self) -> str:
        return str(presenter("_report.nulls").groups_html(self))


def group_test(
    graph: GraphLike,
    groups: str | PerNode,
    replicates: int = 999,
    *,
    null: Null | None = None,
    kind: str = "multigraph",
    damping: NodeNumbers = 0.85,
    personalization: Personalization | None = None,
    rounds: int | None = None,
    seed: Seed = None,
    threads: int | None = None,
    executor: ExecutorLike | None = None,
    checkpoint: PathLike | None = None,
    progress: Progress = None,
) -> GroupTest:
    """Compare each group's share of all rank with its share in random graphs.

    Parameters
    ----------
    graph
        A `Graph`, or anything that `as_graph` takes, such as a NetworkX or igraph graph or a list
        of (source, target) pairs. Its weights are used.
    groups
        The name of an attribute, a mapping by label, or an array. Nodes without a value form a
        group of their own.
    replicates
        The number of random graphs.
    null
        What they keep besides degrees; see `Null`.
    kind
        What becomes of the loops and parallel edges of a random graph: "multigraph" keeps them,
        "erased" removes them, and "repeated" and "simple" draw graphs that have none. The last
        three test the network without its own. See `configuration_graph`.
    damping
        The chance that the surfer follows a link and does not restart, in [0, 1): one number, or
        one for each node as an array or a dict by label.
    personalization
        Where the surfer restarts: an array, a dict by label, or a list of labels. By default
        everywhere alike.
    rounds
        The length of the Markov chain of kind "simple"; 30 by default. Other kinds take none.
    seed
        An integer repeats a run, and a NumPy generator supplies one. By default a new one is drawn.
    threads
        By default, all the cores that this process may use. The result does not depend on it.
    executor
        A `concurrent.futures.Executor` or a Dask `Client` to spread the work over. The result does
        not depend on it.
    checkpoint
        A file in which finished work is kept. The same call resumes from it, with the stored seed
        unless one is given.
    progress
        True for a bar on standard error, or a function that is called with the share done.

    Returns
    -------
    GroupTest
        Each group's observed and expected share, with p-values and q-values.

    Raises
    ------
    InputError
        If no node has a group, for a graph without nodes or with negative weights, or for a `null`
        that `kind` cannot keep.

    Examples
    --------
    >>> import dcmrank as dr
    >>> edges = [(node, (node + 1) % 10) for node in range(40)]
    >>> edges += [(node, 10 + (7 * node + 1) % 30) for node in range(10, 40)]
    >>> test = dr.group_test(edges, ["core"] * 10 + ["rest"] * 30, 99, seed=1)
    >>> test.groups.tolist(), test.p_high.tolist()
    (['core', 'rest'], [0.01, 1.0])
    """
    graph, null = as_graph(graph), as_null(null)
    count, chosen = as_count(replicates, "replicates", minimum=1), as_kind(kind, rounds)
    problem = RankProblem(graph, damping, personalization, threads)
    for notice in direction_notices(graph, null):
        warn(notice)
    with tracking(progress, "Ranking random graphs") as report:
        runner = Runner(threads, executor, checkpoint, report)
        seed = resume_seed(seed, checkpoint)
        return run_group_test(problem, groups, null, chosen, count, seed, runner)


def run_group_test(
    problem: RankProblem,
    groups: str | PerNode,
    null: Null,
    kind: Kind,
    count: int,
    seed: int,
    runner: Runner,
) -> GroupTest:
    """`group_test`, for arguments that were checked."""
    codes, names, notices = _memberships(problem, groups)
    comparison = compare(problem, null, kind)
    notices += comparison.notices
    for notice in notices:
        warn(notice)
    notices += cautions.on_erasing(problem, comparison)
    ranks = comparison.problem.ranks
    observed = np.bincount(codes, ranks) / ranks.sum()
    tie = TIE * observed + REPLICATE_TOLERANCE

    def fold(state: Arrays, _first: int, batch: Arrays) -> None:
        gaps = batch["shares"].reshape(-1, len(names)) - observed
        state["at_least"] += np.sum(gaps >= -tie, axis=0)
        state["at_most"] += np.sum(gaps <= tie, axis=0)
        state["gaps"] += gaps.sum(axis=0)
        state["squares"] += np.square(gaps).sum(axis=0)

    resampling = Resampling(comparison.graphs, problem.damping)
    shared = resampling, codes, len(names)
    state = runner.replicates(
        Replicates(_shares, shared, stream_key(seed, "groups"), count, resampling.per_batch),
        fold,
        {name: np.zeros(len(names)) for name in ("at_least", "at_most", "gaps", "squares")},
        resampling.identity("group test", problem.graph, count, seed) | {"groups": digest(codes)},
    )
    mean_gap = state["gaps"] / count
    expected = np.maximum(observed + mean_gap, 0)
    p_high, p_low = ((state[name] + 1) / (count + 1) for name in ("at_least", "at_most"))
    q_high, q_low = q_values(p_high), q_values(p_low)
    least = 1 / (count + 1)
    if ((p_high == least) & (q_high > LEVEL) | (p_low == least) & (q_low > LEVEL)).any():
        notices.append(
            f"the resolution of {count:,} replicates is too low to confirm one group among "
            f"{len(names):,}; {20 * len(names):,} replicates would decide"
        )
    return GroupTest(
        groups=label_array(names),
        sizes=np.bincount(codes),
        observed=observed,
        expected=expected,
        sd=np.sqrt(np.maximum(state["squares"] - count * mean_gap**2, 0) / max(count - 1, 1)),
        ratio=np.divide(observed, expected, out=np.ones(len(names)), where=expected > 0),
        p_high=p_high,
        p_low=p_low,
        q_high=q_high,
        q_low=q_low,
        null=null,
        kind=kind.name,
        replicates=count,
        seed=seed,
        notices=tuple(notices),
    )


def _memberships(
    problem: RankProblem, groups: str | PerNode
) -> tuple[Integers, list[Hashable], list[str]]:
    """Each node's group, the groups' names, and a notice if some nodes have none."""
    codes, names = as_categories(node_values(problem.graph, groups, "groups"), "groups")
    if not names:
        raise InputError("groups has no value for any node; give at least one")
    if not (notices := missing_notices(codes, "group")):
        return codes, names, []
    return np.where(codes < 0, len(names), codes), [*names, None], notices


def _shares(
    shared: tuple[Resampling, Integers, int],
    batch: _core.study.Batch,
    threads: int,
    report: Report | None,
) -> Arrays:
    return {"shares": _core.null.group_shares(*shared, batch, threads, report)}
