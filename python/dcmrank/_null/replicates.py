"""Runs the replicates of a null test in batches, and keeps a summary of bounded size."""

from dataclasses import dataclass

import numpy as np

from dcmrank import _core
from dcmrank._base.checks import Floats
from dcmrank._base.progress import Report
from dcmrank._base.seeds import stream_key
from dcmrank._graphs.graph import Graph
from dcmrank._limit.forms import JointForm
from dcmrank._limit.sampling import Sampling
from dcmrank._models.sequence import DegreeSequence
from dcmrank._null.classes import REPLICATE_TOLERANCE, NodeClasses
from dcmrank._runs.checkpoint import Arrays
from dcmrank._runs.runner import Replicates, Runner

TREE_DRAWS_PER_CLASS = 1024
_TREE_POOL = 1 << 20
_WORK_PER_BATCH = 1 << 24
# Intervals come from the first replicates, as many as fit in this many values.
_EXAMPLE_VALUES = 1 << 24
_EXAMPLE_ROWS = (39, 999)


@dataclass(frozen=True)
class Plan:
    """All that a worker needs."""

    sequence: DegreeSequence
    classes: NodeClasses
    damping: Floats
    kind: str
    rounds: int
    count: int
    seed: int
    start: Graph | None
    """Where the chain of kind "simple" begins."""
    pool: Floats | None
    """Draws of X, for kind "tree"."""

    @property
    def per_batch(self) -> int:
        """Fixed by the input alone."""
        work = self.sequence.n_edges * (1 + self.rounds) + 4 * self.sequence.n_nodes
        return min(max(_WORK_PER_BATCH // work // 8 * 8, 16), 512)

    def run(self, runner: Runner, identity: dict[str, object]) -> Arrays:
        """Counts by place, the sum of each class's mean rank, and examples of each class's rank."""
        n_classes, n_nodes = len(self.classes), self.sequence.n_nodes
        rows = min(self.count, int(np.clip(_EXAMPLE_VALUES // n_classes, *_EXAMPLE_ROWS)))
        state: Arrays = {
            "reaching": np.zeros(n_nodes, np.int64),
            "not_exceeding": np.zeros(n_nodes, np.int64),
            "sums": np.zeros(n_classes),
            "examples": np.zeros((rows, n_classes)),
        }
        work = Replicates(_tally, self, stream_key(self.seed, "null"), self.count, self.per_batch)
        return runner.replicates(work, self._fold, state, identity)

    def _fold(self, state: Arrays, first: int, batch: Arrays) -> None:
        state["reaching"] += batch["reaching"]
        state["not_exceeding"] += batch["not_exceeding"]
        for means in batch["means"].reshape(-1, len(self.classes)):
            state["sums"] += means
        room = state["examples"][first : first + self.per_batch]
        room[:] = batch["examples"][: room.size].reshape(room.shape)


def tree_pool(sequence: DegreeSequence, seed: int, threads: int | None) -> Floats:
    """Draws of X with the exact mean, since a hub adds up many thousands of them."""
    form = JointForm(sequence)
    pool = Sampling.converged(form, "pool", seed, stubs=True).draw(_TREE_POOL, threads, None, None)
    return pool * (form.mean_x / pool.mean()) if pool.any() else pool


def _tally(plan: Plan, batch: _core.study.Batch, threads: int, report: Report | None) -> Arrays:
    run = plan.classes, batch, threads, report
    if plan.pool is not None:
        return _core.study.null_trees(plan.sequence, plan.pool, TREE_DRAWS_PER_CLASS, *run)
    start = None if plan.start is None else plan.start._csr
    graphs = _core.generate.Plan(_core.generate.Kind[plan.kind], plan.rounds, start)
    return _core.study.null_graphs(plan.sequence, graphs, plan.damping, REPLICATE_TOLERANCE, *run)
