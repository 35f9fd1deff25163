"""Times contenders side by side: each in its own process, warmed up, in interleaved repeats."""

import multiprocessing
import os
import resource
import statistics
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from typing import Any

# A peer this many times slower than the best one cannot be the rival, and is not repeated.
_OUTCLASSED = 2.5


@dataclass
class Trial:
    """What a contender prepares in its process. Only `run` is timed."""

    run: Callable[[], Any]
    error: Callable[[Any], float | None] = lambda _: None
    calibrate: Callable[[float], bool] = lambda _: False
    """Given the error, adjusts the tolerance and says whether to warm up again."""
    calls: int = 1
    """How many calls one run stands for."""


@dataclass
class Contender:
    """`prepare(*arguments)` returns its `Trial`. The first contender of a race is ours."""

    name: str
    prepare: Callable[..., Trial]
    arguments: tuple[Any, ...] = ()
    seconds: list[float] = field(default_factory=list)
    error: float | None = None
    peak_bytes: int = 0
    given_up: str = ""

    @property
    def median(self) -> float:
        """Infinite for one that did not finish."""
        return statistics.median(self.seconds) if self.seconds else float("inf")


def race(contenders: list[Contender], threads: int, repeats: int, patience: float) -> None:
    """Fills in the results. A run that takes over `patience` seconds ends its contender."""
    for name in ("OMP_NUM_THREADS", "RAYON_NUM_THREADS"):
        os.environ[name] = str(threads)
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    context = multiprocessing.get_context("spawn")
    running, best_peer = [], float("inf")
    for contender in contenders:
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(theirs, contender), daemon=True)
        process.start()
        theirs.close()
        ours.recv()
        again = True
        while again:
            contender.seconds.clear()
            again = _time_once(contender, ours, min(patience, 4 * _OUTCLASSED * best_peer + 1))
            again &= contender.median < 2 * _OUTCLASSED * best_peer
        if contender is not contenders[0]:
            best_peer = min(best_peer, contender.median)
        if contender.given_up or contender.median > _OUTCLASSED * best_peer:
            process.kill()
        else:
            contender.seconds.clear()
            running.append((contender, ours, process))
    for _ in range(repeats):
        for contender, pipe, _process in running:
            if not contender.given_up:
                _time_once(contender, pipe, patience, calibrate=False)
    for *_, process in running:
        process.kill()
        process.join()


def _time_once(
    contender: Contender, pipe: Connection, limit: float, calibrate: bool = True
) -> bool:
    pipe.send(calibrate)
    if not pipe.poll(limit):
        contender.given_up = f"over {limit:.3g} s"
        return False
    contender.seconds.append(pipe.recv())
    contender.error, contender.peak_bytes, again = pipe.recv()
    return again


def _serve(pipe: Connection, contender: Contender) -> None:
    warnings.simplefilter("ignore")
    trial = contender.prepare(*contender.arguments)
    pipe.send("ready")
    while True:
        calibrate = pipe.recv()
        started = time.perf_counter()
        answer = trial.run()
        pipe.send((time.perf_counter() - started) / trial.calls)
        peak = peak_memory()
        error = trial.error(answer)
        del answer
        pipe.send((error, peak, calibrate and error is not None and trial.calibrate(error)))


def peak_memory() -> int:
    """In bytes. Linux's own count is used where it exists, since getrusage includes the parent."""
    try:
        with open("/proc/self/status") as status:  # noqa: PTH123
            return next(1024 * int(line.split()[1]) for line in status if line.startswith("VmHWM"))
    except OSError:
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
