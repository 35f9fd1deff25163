"""The measurements behind the defaults and the stated accuracy.

python bench/accuracy.py mixing FILE ...    how fast the chain of kind "simple" forgets its start
python bench/accuracy.py tree FILE ...      where the tree approximation departs from resampling
"""

import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import dcmrank as dr
from dcmrank import _core

ROUNDS = (2, 5, 10, 20, 40, 80, 160, 320)


def mixing(file: str) -> None:
    """Chains from the network and from the made-up start must meet, and stay there."""
    given = dr.read_graph(file, weight=False)
    graph = dr.Graph(_core.generate.erase(given._csr).graph, given._labels)
    sequence = dr.DegreeSequence.from_graph(graph)

    def codes(one: dr.Graph) -> Any:
        sources, targets = one.edges()
        return sources * one.n_nodes + targets

    def run(rounds: int, start: Any) -> dr.Graph:
        plan = _core.generate.Plan(_core.generate.Kind.simple, rounds, start)
        return dr.Graph(
            _core.generate.draw_graph(sequence, plan, rounds, 1, None).graph, graph._labels
        )

    for name, start in (("network", graph._csr), ("made up", None)):
        first = codes(run(0, start))
        graphs = [run(rounds, start) for rounds in ROUNDS]
        kept = [np.isin(codes(one), first).mean() for one in graphs]
        spread = [np.log(dr.pagerank(one).scores).std() for one in graphs]
        print(f"{Path(file).name}, from the {name} start, after {ROUNDS} rounds")
        print("  share of the start's edges:", *(f"{x:.4f}" for x in kept))
        print("  spread of log PageRank:    ", *(f"{x:.4f}" for x in spread), flush=True)


def tree(file: str) -> None:
    """Over the nodes that have in-edges."""
    graph = dr.read_graph(file, weight=False)
    by_graphs, by_trees = (
        dr.null_test(graph, 499, kind=kind, seed=1) for kind in ("multigraph", "tree")
    )
    linked = graph.in_degree > 0
    departure = np.abs(by_trees.expected / by_graphs.expected - 1)[linked]
    flagged = [(test.p_high <= 0.05)[linked] for test in (by_graphs, by_trees)]
    print(
        f"{Path(file).name}: expected rank off by {np.median(departure):.2%} in the median and "
        f"{np.quantile(departure, 0.99):.1%} at the 99th percentile; "
        f"p <= 0.05 decided otherwise for {np.mean(flagged[0] != flagged[1]):.2%}",
        flush=True,
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", dr.DcmrankWarning)
    match sys.argv[1:]:
        case ["mixing" | "tree" as measurement, *files]:
            for file in files:
                (mixing if measurement == "mixing" else tree)(file)
        case _:
            sys.exit(__doc__)
