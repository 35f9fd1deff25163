"""The time of a seed test with 999 replicates, beside two usual ways to get their scores.

python bench/seed_speed.py interactome.sif.gz disease-genes.tsv.gz

dcmrank's time covers the whole test, with its small p-values. The peers only solve and count.
"""

import argparse
import multiprocessing
import os
import statistics
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy import linalg, sparse

import dcmrank as dr
import seed_inputs
from harness import peak_memory

_DAMPING = 0.85
_REPLICATES = 999
_ERROR = 1e-5
_BATCH = 64


class _Task:
    """The set of median size, and the matrix A for which ranks solve x = q + A x."""

    def __init__(self, options: argparse.Namespace) -> None:
        self.graph, sets = seed_inputs.load(options)
        self.seeds, self.threads = sorted(sets, key=len)[len(sets) // 2], options.threads
        shares = _DAMPING / np.maximum(self.graph.out_degree, 1)
        self.matrix = sparse.csr_array(self.graph.to_scipy().multiply(shares[:, None]).T)

    def batches(self) -> Iterator[np.ndarray]:
        """The vectors q, as columns. Which nodes they hold does not change the work."""
        rng, n_nodes = np.random.default_rng(1), self.graph.n_nodes
        for first in range(0, _REPLICATES, _BATCH):
            own = np.zeros((n_nodes, min(_BATCH, _REPLICATES - first)))
            for column in own.T:
                column[rng.choice(n_nodes, len(self.seeds), replace=False)] = 1
            yield own

    def iterate(self, own: np.ndarray, steps: int) -> np.ndarray:
        """Power iteration, from a start that has the right sum."""
        ranks = own / (1 - _DAMPING)
        for _ in range(steps):
            ranks = self.matrix @ ranks
            ranks += own
        return ranks


def _dcmrank(task: _Task) -> Callable[[], object]:
    return lambda: dr.seed_test(task.graph, task.seeds, _REPLICATES, seed=1, threads=task.threads)


def _power_iteration(task: _Task) -> Callable[[], object]:
    """With the fewest steps that bring the true error of one batch down to dcmrank's bound."""
    own = next(task.batches())
    exact, ranks, steps = task.iterate(own, 120), task.iterate(own, 0), 0
    while (np.abs(ranks - exact).sum(axis=0) / exact.sum(axis=0)).max() > _ERROR:
        ranks, steps = task.matrix @ ranks + own, steps + 1
    print(f"power iteration needs {steps} steps")
    return lambda: sum((task.iterate(q, steps) >= exact[:, :1]).sum(1) for q in task.batches())


def _dense_inverse(task: _Task) -> Callable[[], object]:
    def run() -> object:
        system = (sparse.eye_array(task.graph.n_nodes) - task.matrix).toarray(order="F")
        inverse = linalg.inv(system, overwrite_a=True, check_finite=False)
        return sum((inverse @ own >= inverse[:, :1]).sum(1) for own in task.batches())

    return run


def _time(
    prepare: Callable[[_Task], Callable[[], object]], options: argparse.Namespace, repeats: int
) -> tuple[float, int]:
    run, seconds = prepare(_Task(options)), []
    for _ in range(repeats):
        started = time.perf_counter()
        run()
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds), peak_memory()


def main() -> None:
    """Each contender runs in a process of its own, so that its peak memory is its own."""
    parser = seed_inputs.parser_with_inputs(__doc__)
    parser.add_argument("--no-dense", action="store_true", help="leave out the dense inverse")
    options = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = str(options.threads)
    contenders = {"dcmrank": (_dcmrank, 5), "SciPy power iteration": (_power_iteration, 1)}
    if not options.no_dense:
        contenders["dense inverse"] = _dense_inverse, 1
    ours = 0.0
    for name, (prepare, repeats) in contenders.items():
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            seconds, peak = pool.submit(_time, prepare, options, repeats).result()
        ours = ours or seconds
        print(f"{name:22}{seconds:8.2f} s{seconds / ours:8.1f} times{peak / 1e6:8.0f} MB")


if __name__ == "__main__":
    main()
