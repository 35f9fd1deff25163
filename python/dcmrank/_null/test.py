"""Compare each node's rank with its ranks in random graphs of the same degrees."""

import math
from typing import Any

import numpy as np

from dcmrank import _core
from dcmrank._base.checks import Floats, as_choice, as_count
from dcmrank._base.errors import warn
from dcmrank._base.output import PathLike
from dcmrank._base.progress import Progress, tracking
from dcmrank._base.resources import resolve_threads
from dcmrank._base.seeds import Seed
from dcmrank._generate.configuration import KINDS, as_kind, require_room
from dcmrank._graphs.convert import as_graph
from dcmrank._graphs.graph import Graph
from dcmrank._models.sequence import DegreeSequence
from dcmrank._null.classes import NodeClasses, weight_profiles
from dcmrank._null.replicates import TREE_DRAWS_PER_CLASS, Plan, tree_pool
from dcmrank._null.result import LEVEL, NullTest
from dcmrank._ranking.pagerank import pagerank
from dcmrank._ranking.vectors import as_damping, as_distribution
from dcmrank._runs.checkpoint import Arrays, digest, resume_seed
from dcmrank._runs.runner import Runner
from dcmrank._statistics.multiple import q_values

NULL_KINDS = (*KINDS, "tree")
SIMPLE_KINDS = ("erased", "repeated", "simple")


def null_test(
    graph: Any,
    replicates: int = 999,
    *,
    kind: str = "multigraph",
    damping: Any = 0.85,
    personalization: Any = None,
    rounds: int | None = None,
    seed: Seed = None,
    threads: int | None = None,
    executor: Any = None,
    checkpoint: PathLike | None = None,
    progress: Progress = None,
) -> NullTest:
    """Which nodes rank higher, or lower, than their degrees explain?

    Each replicate ranks a `configuration_graph` of this `kind`, with the same damping,
    personalization and weights. The simple kinds test the graph without its loops and with its
    parallel edges merged. Kind "tree" builds no graph: a node's rank is its Q plus N draws of the
    limit's X. Nodes with identical attributes share their replicates, and ties count against
    significance.

    `executor` is a `concurrent.futures.Executor` or a Dask `Client`, and `checkpoint` a file from
    which a killed run resumes. Neither changes a bit of the result.

    Raises `InputError` for a graph without nodes or with negative weights. Costs one PageRank a
    replicate, in memory that is bounded however many there are.
    """
    graph, replicates = as_graph(graph), as_count(replicates, "replicates", minimum=1)
    by_tree = as_choice(kind, "kind", NULL_KINDS) == "tree"
    rounds = as_kind("multigraph" if by_tree else kind, rounds)[1]
    seed, zeta = resume_seed(seed, checkpoint), as_damping(damping, graph._labels)
    if personalization is not None:
        personalization = as_distribution(personalization, graph._labels, "personalization")
    sequence = DegreeSequence.from_graph(graph, damping, personalization=personalization)
    tested, notices = _simplified(graph) if kind in SIMPLE_KINDS else (graph, [])
    if tested is not graph and kind != "erased":
        sequence = DegreeSequence.from_graph(tested, damping, personalization=personalization)
    attributes: list[Any] = [sequence.in_degree, sequence.personalization]
    if not by_tree:
        require_room(sequence, kind, extra_per_edge=8 * min(resolve_threads(threads), 2))
        attributes += [sequence.out_degree, zeta, weight_profiles(sequence)]
    observed = pagerank(
        tested,
        damping,
        personalization=personalization,
        dangling="leak",
        scale="nodes",
        threads=threads,
    ).scores
    plan = Plan(
        sequence,
        NodeClasses.group(attributes, observed),
        zeta,
        kind,
        rounds,
        replicates,
        seed,
        start=tested if kind == "simple" else None,
        pool=tree_pool(sequence, seed, threads) if by_tree else None,
    )
    with tracking(progress, "Ranking random graphs") as report:
        return _conclude(
            plan,
            plan.run(Runner(threads, executor, checkpoint, report), _identity(graph, plan)),
            observed,
            notices,
        )


def _simplified(graph: Graph) -> tuple[Graph, list[str]]:
    csr, loops, parallel = _core.generate.erase(graph._csr)
    if not loops and not parallel:
        return graph, []
    notice = (
        f"a simple null has no loops or parallel edges, so the observed ranks are those of the "
        f"network without its {loops:,} loops and with {parallel:,} parallel edges merged"
    )
    warn(notice)
    return Graph(csr, graph._labels), [notice]


def _identity(graph: Graph, plan: Plan) -> dict[str, object]:
    csr = graph._csr
    return {
        "study": "null test",
        "graph": digest(csr.offsets, csr.sources, csr.weights),
        "damping": plan.damping.item() if plan.damping.size == 1 else digest(plan.damping),
        "personalization": digest(plan.sequence.personalization),
        "kind": plan.kind,
        "rounds": plan.rounds,
        "replicates": plan.count,
        "seed": plan.seed,
    }


def _conclude(plan: Plan, state: Arrays, observed: Floats, notices: list[str]) -> NullTest:
    classes = plan.classes
    counts = np.array(classes.null_counts(state["reaching"], state["not_exceeding"]))
    if plan.pool is None:
        # The observed graph is one more replicate, and that makes the test exact.
        own = np.array(classes.observed_counts(observed))
        draws = classes.by_node(classes.sizes) * (plan.count + 1.0)
    else:
        own = np.ones_like(counts)
        draws = (
            classes.by_node(np.minimum(classes.sizes, TREE_DRAWS_PER_CLASS)) * float(plan.count) + 1
        )
    p = (counts + own) / draws
    q = np.array([q_values(side) for side in p])
    unresolved = ((counts == 0) & (q > LEVEL)).any(axis=0)
    if unresolved.any():
        notices.append(
            f"the resolution of {plan.count:,} replicates limits the result: {unresolved.sum():,} "
            f"of the nodes lie beyond every null rank, yet their q-values stay above {LEVEL}; "
            "more replicates would tell whether they are significant"
        )
        by_chance = 2 * len(classes) / (plan.count + 1)
        if unresolved.sum() > by_chance + 3 * math.sqrt(by_chance) + 3:
            warn(notices[-1])

    examples = np.ascontiguousarray(state["examples"].T)
    examples.sort()
    outside = max((examples.shape[1] + 1) // 40, 1)
    fixed = plan.sequence.in_degree == 0
    expected, lower, upper = (
        np.where(fixed, observed, classes.by_node(per_class))
        for per_class in (
            state["sums"] / plan.count,
            examples[:, outside - 1],
            examples[:, -outside],
        )
    )
    ratio = np.divide(
        observed, expected, out=np.where(observed > 0, np.inf, 1.0), where=expected > 0
    )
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
        kind=plan.kind,
        replicates=plan.count,
        seed=plan.seed,
        notices=tuple(notices),
        _labels=plan.sequence._labels,
    )
