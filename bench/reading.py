"""The time to read GraphML and GML, beside igraph's on the same file.

python bench/reading.py --edges 1e6
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import igraph
import numpy as np

import dcmrank as dr


def least_seconds(read: Callable[[], int], n_edges: int, repeats: int) -> float:
    """The best of several runs of a reader, which returns how many edges it found."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        if (found := read()) != n_edges:
            raise RuntimeError(f"{found} edges were read, not {n_edges}")
        times.append(time.perf_counter() - started)
    return min(times)


def ours(path: Path) -> int:
    """Reads with dcmrank."""
    return dr.read_graph(path).n_edges


def theirs(path: Path) -> int:
    """Reads with igraph."""
    return igraph.Graph.Read(str(path)).ecount()


def main() -> None:
    """igraph writes the files: ten edges a node, labels of text, with and without weights."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edges", type=float, default=1e6)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    n_edges, rng = int(arguments.edges), np.random.default_rng(1)
    n_nodes = max(n_edges // 10, 2)
    graph = igraph.Graph(n_nodes, rng.integers(n_nodes, size=(n_edges, 2)).tolist(), directed=True)
    graph.vs["label"] = [f"page {node}" for node in range(n_nodes)]
    for kind in ("plain", "weighted"):
        if kind == "weighted":
            graph.es["weight"] = rng.random(n_edges).tolist()
        for suffix in ("graphml", "gml"):
            with tempfile.TemporaryDirectory() as folder:
                graph.write(str(path := Path(folder, f"graph.{suffix}")))
                own, peer = (
                    least_seconds(partial(read, path), n_edges, arguments.repeats)
                    for read in (ours, theirs)
                )
            print(f"{suffix}, {kind}: {own:.3g} s, igraph {peer:.3g} s, ratio {peer / own:.2g}")


if __name__ == "__main__":
    main()
