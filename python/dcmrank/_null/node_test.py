"""Compare each node's rank with its ranks in random graphs of the same degrees."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dcmrank._base.checks import as_choice, as_count
from dcmrank._base.errors import InputError, warn
from dcmrank._base.output import PathLike
from dcmrank._base.progress import Progress, tracking
from dcmrank._base.seeds import Seed
from dcmrank._base.types import ExecutorLike, NodeNumbers, Personalization
from dcmrank._generate.kinds import KINDS, MULTIGRAPH, Kind, as_kind
from dcmrank._generate.null import Null, as_null, rules_of
from dcmrank._generate.random_graphs import compare, direction_notices
from dcmrank._graphs.convert import GraphLike, as_graph
from dcmrank._graphs.graph import Graph, labels_of
from dcmrank._null import cautions
from dcmrank._null.chance import fit_of
from dcmrank._null.classes import exchangeable_nodes, movable_in_degree
from dcmrank._null.counting import counted_p_values, null_ranges
from dcmrank._null.double_counting import on_giant_hub, tie_margins
from dcmrank._null.replicates import TailEvidence, Tally
from dcmrank._null.resampling import Resampling
from dcmrank._null.result import NullTest
from dcmrank._null.sharp import LEAST_REPLICATES, sharp_p_values, tail_evidence
from dcmrank._null.tree import tree_pool
from dcmrank._ranking.problem import RankProblem
from dcmrank._ranking.vectors import as_distribution
from dcmrank._runs.batches import Runner
from dcmrank._runs.checkpoint import Arrays, resume_seed, stored_run
from dcmrank._statistics.multiple import LEVEL, q_values

TREE = "tree"


def null_test(
    graph: GraphLike,
    replicates: int = 999,
    *,
    kind: str = "multigraph",
    damping: NodeNumbers = 0.85,
    personalization: Personalization | None = None,
    rounds: int | None = None,
    seed: Seed = None,
    threads: int | None = None,
    executor: ExecutorLike | None = None,
    checkpoint: PathLike | None = None,
    progress: Progress = None,
    null: Null | None = None,
    p_values: str = "counted",
) -> NullTest:
    """Which nodes rank higher, or lower, than their degrees explain?

    Each replicate ranks a `configuration_graph` with the same damping, personalization and weights.
    Nodes that the null cannot tell apart share their replicates, and ties count against
    significance. It costs one PageRank a replicate, in memory that is bounded however many there
    are.

    Parameters
    ----------
    graph
        Anything that `as_graph` takes. An undirected graph gets undirected random graphs.
    replicates
        The number of random graphs.
    kind
        What becomes of the loops and parallel edges of a random graph: "multigraph" keeps them,
        "erased" removes them, and "repeated" and "simple" draw graphs that have none; see
        `configuration_graph`. The last three test the network without its loops and with its
        parallel edges merged. With "tree", a null rank is the node's Q plus one draw of the limit's
        X for each in-link; for sharp p-values or an undirected graph it means "multigraph".
    damping
        The chance that the surfer follows a link and does not restart, in [0, 1): one number, or
        one for each node as an array or a dict by label.
    personalization
        Where the surfer restarts: an array, a dict by label, or a list of labels. By default
        everywhere alike.
    rounds
        The length of the Markov chain of kind "simple"; 30 by default. Other kinds take none.
    seed
        Repeats a run. By default it is that of the checkpoint, or a new one.
    threads
        By default, all the cores that this process may use. The result does not depend on it.
    executor
        A `concurrent.futures.Executor` or a Dask `Client`. It changes no bit of the result.
    checkpoint
        A file from which a killed run resumes.
    progress
        True for a bar on standard error, or a function that is called with the share done.
    null
        What the random graphs keep besides degrees; see `Null`.
    p_values
        "counted" is exact, but cannot give a hub a p below 1 / (replicates + 1). "sharp" goes on
        to about 1 / (nodes * replicates) or 1e-8, whichever is larger, by an approximation that
        the replicates check.

    Returns
    -------
    NullTest
        Each node's observed and expected rank, with p-values and q-values.

    Raises
    ------
    InputError
        For a graph without nodes or with negative weights, a `null` that `kind` cannot keep, or a
        graph on which "tree" would give false findings.

    Examples
    --------
    >>> import dcmrank as dr
    >>> web = [(page, (7 * page + link) % 300) for page in range(300) for link in range(3)]
    >>> farm = [edge for helper in range(301, 321) for edge in ((300, helper), (helper, 300))]
    >>> dr.null_test(web + farm, 199, p_values="sharp", seed=1).overranked(1)[0][0]
    300
    """
    graph, null = as_graph(graph), as_null(null)
    settings = Settings.checked(replicates, kind, rounds, p_values, resume_seed(seed, checkpoint))
    problem = tested_problem(graph, damping, personalization, threads)
    for notice in direction_notices(graph, null):
        warn(notice)
    with tracking(progress, "Ranking random graphs") as report:
        return run_null_test(problem, null, settings, Runner(threads, executor, checkpoint, report))


@dataclass(frozen=True)
class Settings:
    """How a null test is made, whatever its null."""

    replicates: int
    kind: Kind
    by_tree: bool
    sharp: bool
    seed: int

    @staticmethod
    def checked(
        replicates: int, kind: str, rounds: int | None, p_values: str, seed: int
    ) -> Settings:
        """From a caller's arguments."""
        by_tree = as_choice(kind, "kind", (*KINDS, TREE)) == TREE
        return Settings(
            as_count(replicates, "replicates", minimum=1),
            as_kind(MULTIGRAPH.name if by_tree else kind, rounds),
            by_tree,
            as_choice(p_values, "p_values", ("counted", "sharp")) == "sharp",
            seed,
        )


def tested_problem(
    graph: Graph, damping: Any, personalization: Any, threads: int | None
) -> RankProblem:
    """The rank problem of a null test."""
    if personalization is not None:
        # RankProblem normalizes it again, which can change the last bit. Stored checkpoints hold a
        # digest of the twice-normalized values, so both steps must stay.
        personalization = as_distribution(personalization, labels_of(graph), "personalization")
    return RankProblem(graph, damping, personalization, threads)


def run_null_test(problem: RankProblem, null: Null, settings: Settings, runner: Runner) -> NullTest:
    """`null_test`, for arguments that were checked."""
    settings, notices = _feasible(settings, problem.graph, null)
    comparison = compare(problem, null, settings.kind)
    graphs, observed, seed = comparison.graphs, comparison.problem.ranks, settings.seed
    notices += comparison.notices
    for notice in notices:
        warn(notice)
    margins = tie_margins(comparison)
    tally = Tally(
        Resampling(graphs, problem.damping),
        exchangeable_nodes(comparison, settings.by_tree, margins),
        settings.replicates,
        seed,
        tail_evidence(comparison, settings.replicates, seed) if settings.sharp else TailEvidence(),
        tree_pool(graphs.sequence, seed, problem.threads) if settings.by_tree else None,
    )
    kind = TREE if settings.by_tree else settings.kind.name
    identity = tally.resampling.identity("null test", problem.graph, settings.replicates, seed)
    state = _run(tally, runner, identity | {"kind": kind})

    varies = movable_in_degree(graphs) > 0
    counts = np.array(tally.classes.null_counts(state["reaching"], state["not_exceeding"]))
    if settings.sharp:
        p, methods, remarks = sharp_p_values(tally, state, counts, varies, problem.threads)
    else:
        p, methods, remarks = counted_p_values(tally, counts, observed)
    q = np.array([q_values(side) for side in p])
    unresolved = ((counts == 0) & (q > LEVEL) & (not settings.sharp)).any(axis=0)
    expected, lower, upper = (np.where(varies, x, observed) for x in null_ranges(tally, state))
    fit = fit_of(comparison, expected, seed)
    remarks += cautions.on_resolution(int(unresolved.sum()), len(tally.classes), tally.count)
    remarks += cautions.on_erasing(problem, comparison)
    remarks += cautions.on_frozen_edges(fit.moved, problem.graph, null)
    remarks += on_giant_hub(problem.graph, margins)
    ratio = np.divide(observed, expected, out=np.where(observed > 0, np.inf, 1), where=expected > 0)
    return NullTest(
        observed=observed,
        expected=expected,
        ratio=ratio,
        lower=lower,
        upper=upper,
        p_high=p[0],
        p_low=p[1],
        q_high=q[0],
        q_low=q[1],
        unresolved=unresolved,
        kind=kind,
        replicates=tally.count,
        seed=seed,
        notices=(*notices, *remarks),
        _labels=problem.labels,
        null=null,
        p_values="sharp" if settings.sharp else "counted",
        _methods=methods,
        **vars(fit),
    )


def _feasible(settings: Settings, graph: Graph, null: Null) -> tuple[Settings, list[str]]:
    """The nearest settings that can be run on this graph, and a notice for each change."""
    if settings.by_tree and rules_of(null):
        raise InputError(
            f"kind='tree' keeps only degrees, so it cannot be used with {null!r}; "
            "use kind='multigraph' or 'simple'"
        )
    notices = []
    if settings.sharp and settings.replicates < LEAST_REPLICATES:
        settings = replace(settings, sharp=False)
        notices.append(
            f"the resolution of fewer than {LEAST_REPLICATES} replicates is too low to check sharp "
            "p-values, so they were counted"
        )
    if settings.by_tree and not graph.directed:
        settings = replace(settings, by_tree=False)
        notices.append("kind='tree' is for directed graphs, so undirected multigraphs were ranked")
    # Sharp p-values already use the tree's approximation, and are calibrated against ranked graphs.
    # So they override kind="tree".
    return replace(settings, by_tree=settings.by_tree and not settings.sharp), notices


def _run(tally: Tally, runner: Runner, identity: dict[str, object]) -> Arrays:
    """The state after all replicates. A run that began by counting can end with sharp p-values."""
    stored = stored_run(runner.checkpoint, runner.stage)
    if not tally.evidence.n_pools or stored is None or "ranks" in stored.arrays:
        return tally.run(runner, identity)
    state = replace(tally, evidence=TailEvidence()).run(runner, identity)
    first = replace(tally, count=tally.evidence.kept_replicates)
    return first.run(replace(runner, checkpoint=None, report=None), None) | state
