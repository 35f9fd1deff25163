"""Which null models an analysis climbs, and how many replicates each gets."""

import math
from dataclasses import replace

import numpy as np

from dcmrank._base.errors import InputError
from dcmrank._generate.keeping import RULES
from dcmrank._generate.keeping.rule import Rule
from dcmrank._generate.null import Null, name_of, rules_of, sorting_of
from dcmrank._generate.random_graphs import compare
from dcmrank._graphs.graph import Graph
from dcmrank._graphs.values import PerNode
from dcmrank._null.chance import chance_graphs
from dcmrank._null.node_test import Settings
from dcmrank._ranking.problem import RankProblem

# A structure (loops, mutual links, weights) gets its own rung of the ladder if its measure exceeds
# this multiple of its value in random graphs, plus so many Poisson standard deviations.
_CLEAR_FACTOR, _CLEAR_DEVIATIONS = 1.5, 5
# Numbers of the form 20 k - 1, at which a counted p-value can be exactly 0.05.
_EFFORTS = (9999, 4999, 1999, 999, 499, 199, 99, 39)
# The work allowed for the first rung, in visits of an edge, and the most replicates: more add
# little to sharp p-values.
_BUDGET, _MOST_SHARP = 5e8, 1999
_COUNTING_BUDGET, _LEAST_COUNTED = 1.5e9, 199
# Random graphs that keep more take longer to rank, and there are several such rungs.
_SHARE_FOR_HIGHER_RUNGS = 0.3
_PASSES_PER_ROUND = 5
_SMALL_GRAPH = 1000


def choose_rungs(
    problem: RankProblem,
    settings: Settings,
    null: Null | None,
    given: dict[str, str | PerNode | None],
) -> list[Null]:
    """Degrees first; each further rung keeps what those below it do, and one thing more.

    `given` holds the caller's time and groups. With `null`, that is the only further rung.
    """
    given = {keyword: value for keyword, value in given.items() if value is not None}
    if null is not None:
        for keyword in given.keys() & {rule.keyword for rule in rules_of(null)}:
            raise InputError(f"{keyword} is given both by itself and in null; give it once")
    asked = replace(null or Null(), **given)  # type: ignore[arg-type]
    sorting_of(asked, problem.graph)  # so that a bad attribute is refused before any long work
    rungs = [Null()]
    if null is not None:
        return rungs + [asked] * bool(rules_of(asked))
    for rule in RULES:
        if rule.keyword in given:
            rungs.append(replace(rungs[-1], **{rule.keyword: given[rule.keyword]}))  # type: ignore[arg-type]
        elif _exceeds_chance(rule, problem, rungs[-1], settings):
            rungs.append(replace(rungs[-1], **{rule.keyword: True}))  # type: ignore[arg-type]
    return rungs


def _exceeds_chance(rule: Rule, problem: RankProblem, below: Null, settings: Settings) -> bool:
    # The random graphs of an undirected graph keep loops, mutual links and weights anyway. And
    # kind="tree" is chosen to avoid drawing graphs, which this check would do.
    if rule.measure is None or not problem.graph.directed or settings.by_tree:
        return False
    observed = rule.measure(problem.graph, problem.threads)
    if observed <= max(_CLEAR_DEVIATIONS, rule.least_excess * problem.graph.n_edges):
        return False
    comparison = compare(problem, below, settings.kind)
    if comparison.problem is not problem:
        observed = rule.measure(comparison.problem.graph, problem.threads)
    drawn = chance_graphs(comparison, settings.seed)
    chance = float(np.mean([rule.measure(one, problem.threads) for one in drawn]))
    clear = _CLEAR_FACTOR * chance + _CLEAR_DEVIATIONS * math.sqrt(chance + 1)
    return observed > max(clear, chance + rule.least_excess * problem.graph.n_edges)


def default_replicates(graph: Graph, settings: Settings, is_first_rung: bool) -> int:
    """As many as the budget allows."""
    if settings.by_tree:
        return 999
    work = max(_PASSES_PER_ROUND * settings.kind.rounds, 1) * graph.n_edges + 8 * graph.n_nodes
    if settings.sharp:
        most = min(_BUDGET / work, _MOST_SHARP)
    else:
        most = max(_COUNTING_BUDGET / work, _LEAST_COUNTED)
    most *= 1 if is_first_rung else _SHARE_FOR_HIGHER_RUNGS
    if graph.n_nodes <= _SMALL_GRAPH:
        most = min(most, 999)
    return max((count for count in _EFFORTS if count <= most), default=_EFFORTS[-1])


def added_rules(rungs: list[Null], index: int) -> list[Rule]:
    """What a rung keeps that the one below it does not."""
    below = rules_of(rungs[index - 1]) if index else []
    return [rule for rule in rules_of(rungs[index]) if rule not in below]


def rung_keys(rungs: list[Null]) -> list[str]:
    """Names for columns and files, free of the user's text: "degrees", "loops", "time"."""
    keys = ("_".join(rule.keyword for rule in added_rules(rungs, at)) for at in range(len(rungs)))
    return [key or "degrees" for key in keys]


def rung_names(rungs: list[Null]) -> list[str]:
    """Short names for the eye: "degrees", "loops", "year"."""
    return [
        ", ".join(name_of(null, rule) for rule in added_rules(rungs, at)) or "degrees"
        for at, null in enumerate(rungs)
    ]


def rung_titles(rungs: list[Null], graph_is_directed: bool, weighted: bool) -> list[str]:
    """What each rung's random graphs keep, in words."""
    first = "degrees" if graph_is_directed else f"degrees{' and weights' * weighted}, undirected"
    return [first] + [
        "+ " + ", ".join(rule.phrase.format(name_of(null, rule)) for rule in added_rules(rungs, at))
        for at, null in enumerate(rungs)
        if at
    ]
