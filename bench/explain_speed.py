"""What `explain` and `find_rings` cost, each with its own solve, as multiples of one solve.

python bench/explain_speed.py [FILE ...]
"""

import argparse
import statistics
import timeit
from functools import partial

import dcmrank as dr
import inputs


def main() -> None:
    """The node that is explained is the highest."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("files", nargs="*", help="networks in any format that dcmrank reads")
    parser.add_argument("--tiny", action="store_true", help="add a small generated network")
    parser.add_argument("--threads", type=int, default=2)
    options = parser.parse_args()
    graphs = {name: dr.read_graph(name) for name in options.files}
    if options.tiny:
        graphs["tiny"] = dr.configuration_graph(inputs.model().sample(1000, seed=1), seed=1)
    for name, graph in graphs.items():
        calls = (
            partial(dr.pagerank, graph, dangling="leak", scale="nodes"),
            partial(dr.explain, graph, dr.pagerank(graph).top(1)[0][0]),
            partial(dr.find_rings, graph),
        )
        solve, explain, rings = (
            statistics.median(timeit.repeat(partial(call, threads=options.threads), number=1))
            for call in calls
        )
        print(
            f"{name}: a solve takes {solve:.3g} s, explain {explain / solve:.1f} times that, "
            f"and find_rings {rings / solve:.1f} times"
        )


if __name__ == "__main__":
    main()
