"""How much of a ranking a null explains, beside what a few of its own random graphs give."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dcmrank import _core
from dcmrank._base.checks import Floats
from dcmrank._base.seeds import stream_key
from dcmrank._generate.random_graphs import Comparison
from dcmrank._graphs.graph import Graph, csr_of
from dcmrank._null.resampling import REPLICATE_TOLERANCE
from dcmrank._statistics.distances import ks_distance

_WORK, _MOST_GRAPHS = 1 << 20, 16


@dataclass(frozen=True)
class Fit:
    """The fields of `NullTest` with these names."""

    explained: float
    explained_by_chance: float
    moved: float
    ks: float


def chance_graphs(comparison: Comparison, seed: int) -> Iterator[Graph]:
    """A few random graphs apart from the replicates: more where they are small, and so vary."""
    graphs = comparison.graphs
    for index in range(min(max(_WORK // graphs.work, 1), _MOST_GRAPHS)):
        yield graphs.draw(seed, stream_key(seed, "chance", index), comparison.problem.threads)


def fit_of(comparison: Comparison, expected: Floats, seed: int) -> Fit:
    """Compares the network, and random graphs themselves, with the null's mean ranks."""
    problem = comparison.problem
    ranks, shared = [], []
    for graph in chance_graphs(comparison, seed):
        ranks.append(problem.on(graph).ranks)
        shared.append(_core.generate.count_shared_edges(csr_of(problem.graph), csr_of(graph)))
    by_chance = [share for one in ranks if not math.isnan(share := explained_share(one, expected))]
    n_edges = problem.graph.n_edges
    return Fit(
        explained=explained_share(problem.ranks, expected),
        explained_by_chance=float(np.mean(by_chance)) if by_chance else math.nan,
        moved=1 - float(np.mean(shared)) / n_edges if n_edges else 0.0,
        ks=ks_distance(problem.ranks, np.concatenate(ranks)),
    )


def explained_share(ranks: Floats, expected: Floats) -> float:
    """1 - mean((log R - log E)^2) / var(log R) over positive ranks; NaN if they are all equal."""
    positive = (ranks > 0) & (expected > 0)
    logs = np.log(ranks[positive])
    if not len(logs) or logs.std() < 10 * REPLICATE_TOLERANCE:
        return math.nan
    return float(1 - np.mean(np.square(logs - np.log(expected[positive]))) / logs.var())
