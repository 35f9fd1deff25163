"""Runs the replicates of a null test in batches, and keeps a summary of bounded size."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dcmrank import _core
from dcmrank._base.checks import Floats
from dcmrank._base.progress import Report
from dcmrank._base.seeds import stream_key
from dcmrank._null.classes import NodeClasses
from dcmrank._null.resampling import Resampling
from dcmrank._runs.batches import Replicates, Runner
from dcmrank._runs.checkpoint import Arrays

TREE_DRAWS_PER_CLASS = 1024
# Intervals come from the first replicates, as many as fit in this many values.
_EXAMPLE_VALUES = 1 << 24
_EXAMPLE_ROWS = (39, 999)


class TailEvidence(NamedTuple):
    """What sharp p-values need of the replicates beside their counts; by default, nothing."""

    kept_replicates: int = 0
    """So many of the first replicates leave all their ranks."""
    n_pools: int = 0
    pool_of_slot: NDArray[np.int16] = np.zeros(0, np.int16)
    """The pool in which each edge's flow is entered; empty if there is only one."""


@dataclass(frozen=True)
class Tally:
    """The replicates of one null test: all that a worker needs to draw and count them."""

    resampling: Resampling
    classes: NodeClasses
    count: int
    seed: int
    evidence: TailEvidence
    tree_pool: Floats | None = None
    """Draws of X, if replicates are sums of these in place of graphs."""

    def run(self, runner: Runner, identity: dict[str, object] | None) -> Arrays:
        """Counts by place, the sum of each class's mean rank, and examples of each class's rank."""
        n_classes, n_nodes = len(self.classes), len(self.classes.nodes)
        rows = min(self.count, int(np.clip(_EXAMPLE_VALUES // n_classes, *_EXAMPLE_ROWS)))
        state: Arrays = {
            "reaching": np.zeros(n_nodes, np.int64),
            "not_exceeding": np.zeros(n_nodes, np.int64),
            "sums": np.zeros(n_classes),
            "examples": np.zeros((rows, n_classes)),
        }
        if self.evidence.n_pools:
            state["ranks"] = np.zeros((n_nodes, self.evidence.kept_replicates), np.float32)
            state["flows"] = np.zeros(self.evidence.n_pools * _core.null.FLOW_ENTRIES, np.int64)
        key, per_batch = stream_key(self.seed, "null"), self.resampling.per_batch
        work = Replicates(_tally, self, key, self.count, per_batch)
        return runner.replicates(work, self._fold, state, identity)

    def _fold(self, state: Arrays, first: int, batch: Arrays) -> None:
        state["reaching"] += batch["reaching"]
        state["not_exceeding"] += batch["not_exceeding"]
        for means in batch["means"].reshape(-1, len(self.classes)):
            state["sums"] += means
        room = state["examples"][first : first + self.resampling.per_batch]
        room[:] = batch["examples"][: room.size].reshape(room.shape)
        if self.evidence.n_pools:
            state["flows"] += batch["flows"]
            kept = batch["ranks"].reshape(-1, len(self.classes.nodes))
            state["ranks"][:, first : first + len(kept)] = kept.T


def _tally(tally: Tally, batch: _core.study.Batch, threads: int, report: Report | None) -> Arrays:
    if tally.tree_pool is None:
        return _core.null.tally_graphs(
            tally.resampling, tally.classes, *tally.evidence, batch, threads, report
        )
    sums = tally.resampling.graphs.sequence, tally.tree_pool, TREE_DRAWS_PER_CLASS
    return _core.null.tally_trees(*sums, tally.classes, batch, threads, report)
