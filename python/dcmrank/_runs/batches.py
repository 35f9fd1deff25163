"""Run numbered batches anywhere, and fold their results in one fixed order."""

import time
from collections.abc import Callable, Generator
from contextlib import closing
from typing import Any

from dcmrank._base.progress import Report, portion
from dcmrank._base.resources import resolve_threads
from dcmrank._runs.checkpoint import Arrays, Checkpoint
from dcmrank._runs.executors import Work, remote_results

_LEAST_SECONDS_BETWEEN_SAVES = 1.0
_SHARE_OF_TIME_FOR_SAVES = 0.05


def run_batches(
    work: Work,
    shared: Any,
    n_batches: int,
    fold: Callable[[Arrays, int, Arrays], None],
    state: Arrays,
    *,
    threads: int | None,
    executor: Any,
    report: Report | None,
    checkpoint: Checkpoint | None = None,
) -> Arrays:
    """Fold `work(shared, index, threads, report)` into `state`, for each index in turn.

    The caller fixes the batches from the input alone, so the result has the same bits wherever
    they ran. On an executor each batch gets one thread: its workers already fill their cores.
    """
    threads = resolve_threads(threads)
    done = checkpoint.restore(state, n_batches) if checkpoint else 0
    if executor is None:
        results = _local_results(work, shared, range(done, n_batches), threads, report)
    else:
        results = remote_results(executor, work, shared, range(done, n_batches))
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
                if report:
                    report(done / n_batches)
    finally:
        if checkpoint and state_is_whole and done > saved:
            checkpoint.save(state, done)
    return state


def _local_results(
    work: Work, shared: Any, batches: range, threads: int, report: Report | None
) -> Generator[Arrays, None, None]:
    for index in batches:
        stage = portion(report, index / batches.stop, (index + 1) / batches.stop)
        yield work(shared, index, threads, stage)
