"""Time and peak memory as graphs grow, each size in a process of its own.

python bench/scale.py rank 1e6 1e7 1e8 1e9    generate and rank so many edges, 20 a node
python bench/scale.py read 1e6 1e7 1e8        read so many edges from text
python bench/scale.py offsets                 cross 2^31 edges, in about 18 GiB
"""

import multiprocessing
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import dcmrank as dr
from harness import peak_memory
from inputs import model


def timed(work: Callable[[], Any]) -> tuple[Any, str]:
    """The result, and the time that it took."""
    started = time.perf_counter()
    return work(), f"{time.perf_counter() - started:.3g} s"


def rank(n_edges: int, mean: int = 20) -> None:
    """The mean rank of a graph without dangling nodes must be 1."""
    laws = model(mean)
    graph, drawing = timed(
        lambda: dr.configuration_graph(laws.sample(n_edges // mean, seed=1), seed=1)
    )
    ranking, ranking_time = timed(lambda: dr.pagerank(graph, dangling="leak", scale="nodes"))
    if abs(ranking.scores.mean() - 1) > 1e-10:
        raise RuntimeError(f"the mean rank is {ranking.scores.mean()}")
    print(
        f"{graph}: drawn in {drawing}, ranked in {ranking_time}, peak {peak_memory() / 2**30:.3g} "
        "GiB"
    )


def write(n_edges: int, path: Path) -> None:
    """A plain edge list."""
    dr.write_graph(dr.configuration_graph(model().sample(n_edges // 10, seed=1), seed=1), path)


def read(path: Path) -> None:
    """From text to a graph."""
    graph, reading = timed(lambda: dr.read_graph(path))
    print(
        f"{graph}: {path.stat().st_size / 2**30:.3g} GiB read in {reading}, peak "
        f"{peak_memory() / 2**30:.3g} GiB"
    )


def in_own_process(work: Callable[..., None], *arguments: Any) -> None:
    """So that its peak memory is its own."""
    process = multiprocessing.get_context("spawn").Process(target=work, args=arguments)
    process.start()
    process.join()
    if process.exitcode:
        sys.exit(1)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["rank", *sizes]:
            for size in sizes:
                in_own_process(rank, int(float(size)))
        case ["read", *sizes]:
            for size in sizes:
                with tempfile.TemporaryDirectory() as folder:
                    in_own_process(write, int(float(size)), Path(folder, "edges.txt"))
                    in_own_process(read, Path(folder, "edges.txt"))
        case ["offsets"]:
            rank(2**31 + 10**7, mean=1000)
        case _:
            sys.exit(__doc__)
