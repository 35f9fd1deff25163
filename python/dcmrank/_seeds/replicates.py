"""Runs the random seed sets of a seed test, and sharpens the smallest p-values."""

from dataclasses import dataclass, replace

import numpy as np

from dcmrank import _core
from dcmrank._base.checks import Floats, Integers
from dcmrank._base.progress import Report
from dcmrank._base.seeds import stream_key
from dcmrank._graphs.graph import Graph, csr_of
from dcmrank._runs.batches import Replicates, Runner
from dcmrank._runs.checkpoint import Arrays
from dcmrank._seeds.bins import SeedBins

TOLERANCE = 1e-5
# A replicate's score that comes this close to the observed one is a tie, and counts as reaching it.
_TIE = 1e-4
_TIE_SHARE_OF_MEAN_SCORE = 1e-6
_WORK_PER_BATCH = 1 << 27
_BLOCKS_PER_BATCH = (8, 64)
_MOST_EXACT_WEIGHTS = 16
_WEIGHTS_PER_DOUBLING = 4
_LEAST_P = 1e-300


@dataclass(frozen=True)
class Plan:
    """The random seed sets of one test: all that a worker needs to draw and score them."""

    graph: Graph
    """With the weights that belong to `coefficients`."""
    coefficients: Floats
    norm: float
    undirected: bool
    bins: SeedBins
    listed: Integers
    """Every possible seed set, if they are few, and else empty."""
    observed: Floats
    expected: Floats
    count: int
    seed: int

    def run(self, runner: Runner, identity: dict[str, object]) -> Arrays:
        """For each node, the replicates that reach its score, and their squared deviations."""
        n_nodes, lanes = self.graph.n_nodes, _core.seeds.LANES
        blocks = _WORK_PER_BATCH // (lanes * (self.graph.n_edges + 4 * n_nodes))
        per_batch = lanes * int(np.clip(blocks, *_BLOCKS_PER_BATCH))
        work = Replicates(_tally, self, stream_key(self.seed, "seed sets"), self.count, per_batch)
        state: Arrays = {"reaching": np.zeros(n_nodes, np.int64), "squares": np.zeros(n_nodes)}
        return runner.replicates(work, _fold, state, identity)

    def tail_chances(self, nodes: Integers, threads: int, report: Report | None) -> Floats:
        """The p-values of these nodes, from their columns of the propagation matrix."""
        bins = self.bins
        if len(np.unique(bins.weights)) > _MOST_EXACT_WEIGHTS:
            # Rounded in the observed score and in the null alike, so the test stays valid.
            steps = np.round(np.log2(bins.weights) * _WEIGHTS_PER_DOUBLING)
            bins = replace(bins, weights=np.exp2(steps / _WEIGHTS_PER_DOUBLING))
        matrix = csr_of(self.graph), self.coefficients, self.norm, self.undirected
        chances = _core.seeds.tail_chances(*matrix, bins, nodes, threads, report)
        # The observed set is itself one of the possible sets.
        return np.maximum(chances, max(1 / self.bins.count_sets(), _LEAST_P))


def _tally(plan: Plan, batch: _core.study.Batch, threads: int, report: Report | None) -> Arrays:
    least_difference = _TIE_SHARE_OF_MEAN_SCORE * plan.expected.mean()
    return _core.seeds.tally(
        graph=csr_of(plan.graph),
        coefficients=plan.coefficients,
        norm=plan.norm,
        undirected=plan.undirected,
        bins=plan.bins,
        listed=plan.listed,
        thresholds=plan.observed * (1 - _TIE) - least_difference,
        means=plan.expected,
        tol=TOLERANCE,
        batch=batch,
        threads=threads,
        progress=report,
    )


def _fold(state: Arrays, _first: int, batch: Arrays) -> None:
    for name, sums in state.items():
        sums += batch[name]
