"""The one runner of replicates: numbered batches, run anywhere and folded in one fixed order."""

import time
from collections.abc import Callable, Generator, Mapping
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from dcmrank import _core
from dcmrank._base.output import PathLike
from dcmrank._base.progress import Report, portion
from dcmrank._base.resources import resolve_threads
from dcmrank._runs.checkpoint import Arrays, Checkpoint
from dcmrank._runs.executors import Work, remote_results

Kernel = Callable[[Any, _core.study.Batch, int, Report | None], Arrays]
"""Takes the shared input, a batch, a number of threads and a progress report."""
Fold = Callable[[Arrays, int, Arrays], None]

_LEAST_SECONDS_BETWEEN_SAVES = 1.0
_SHARE_OF_TIME_FOR_SAVES = 0.05


@dataclass(frozen=True)
class Replicates:
    """`count` replicates from the random stream `key`, in batches of `per_batch`.

    The size of a batch must follow from the input alone, so that no thread count changes a bit.
    """

    kernel: Kernel
    shared: Any
    key: int
    count: int
    per_batch: int


@dataclass(frozen=True)
class Runner:
    """Where batches run, where their state is saved, and who hears of their progress."""

    threads: int | None = None
    executor: Any = None
    checkpoint: PathLike | None = None
    report: Report | None = None
    stage: str = ""
    """Names a later run of the same call, which shares the checkpoint file of the first."""

    def replicates(
        self, work: Replicates, fold: Fold, state: Arrays, identity: Mapping[str, object] | None
    ) -> Arrays:
        """Calls `fold(state, number of the batch's first replicate, result)` for each batch."""
        return self.batches(
            _run_replicates,
            work,
            -(-work.count // work.per_batch),
            lambda folded, index, result: fold(folded, index * work.per_batch, result),
            state,
            identity,
        )

    def batches(
        self,
        work: Work,
        shared: Any,
        n_batches: int,
        fold: Fold,
        state: Arrays,
        identity: Mapping[str, object] | None = None,
    ) -> Arrays:
        """Folds `work(shared, index, threads, report)` into `state`, for each index in turn.

        `identity` holds the parameters that tie a checkpoint to this run. On an executor each
        batch gets one thread, since its workers already fill their cores.
        """
        threads, checkpoint = resolve_threads(self.threads), None
        if self.checkpoint is not None and identity is not None:
            checkpoint = Checkpoint(self.checkpoint, identity, self.stage)
        done = checkpoint.restore(state, n_batches) if checkpoint else 0
        if self.executor is None:
            results = _local_results(work, shared, range(done, n_batches), threads, self.report)
        else:
            results = remote_results(self.executor, work, shared, range(done, n_batches))
        saved, next_save, state_is_whole = done, 0.0, True
        try:
            with closing(results):
                for result in results:
                    state_is_whole = False
                    fold(state, done, result)
                    done += 1
                    state_is_whole = True
                    if checkpoint and (started := time.monotonic()) >= next_save:
                        saved = done
                        checkpoint.save(state, done)
                        pause = (time.monotonic() - started) / _SHARE_OF_TIME_FOR_SAVES
                        next_save = started + max(pause, _LEAST_SECONDS_BETWEEN_SAVES)
                    if self.report:
                        self.report(done / n_batches)
        finally:
            if checkpoint and state_is_whole and done > saved:
                checkpoint.save(state, done)
        return state


def _run_replicates(work: Replicates, index: int, threads: int, report: Report | None) -> Arrays:
    first = index * work.per_batch
    batch = _core.study.Batch(work.key, first, min(work.per_batch, work.count - first))
    return work.kernel(work.shared, batch, threads, report)


def _local_results(
    work: Work, shared: Any, batches: range, threads: int, report: Report | None
) -> Generator[Arrays, None, None]:
    for index in batches:
        stage = portion(report, index / batches.stop, (index + 1) / batches.stop)
        yield work(shared, index, threads, stage)
