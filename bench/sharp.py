"""Are sharp p-values right? FOLDER holds the public networks that are named below.

python bench/sharp.py brute FOLDER [CASE ...]     against 10^6 counted replicates
python bench/sharp.py nulls [CASE ...]            false findings in graphs drawn from each null
python bench/sharp.py findings FOLDER [CASE ...]  what the default analysis finds, and how stably

--effort scales the replicates of the brute force, and the number of null runs.
"""

import argparse
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy import stats

import dcmrank as dr

EMAIL = "email-Eu-core.txt.gz", {"nodes": "email-Eu-core-department-labels.txt"}
NETWORKS = {
    "polblogs": ("polblogs.gml", {}),
    "email": EMAIL,
    "cora": ("cora.cites", {"source": 2, "target": 1}),
    "foodweb": ("foodweb-baydry.konect", {}),
    "wikispeedia": ("links.tsv", {}),
    "wiki-vote": ("wiki-Vote.txt", {}),
    "ndwww": ("NDwww.zip", {}),
}
BRUTE_CASES = {
    **{name: (name, dr.Null()) for name in ("polblogs", "email", "cora", "foodweb")},
    "email-departments": ("email", dr.Null(loops=True, groups="2")),
    "foodweb-weights": ("foodweb", dr.Null(weights=True)),
    "polblogs-mutual": ("polblogs", dr.Null(mutual=True)),
}


def read(folder: Path, name: str) -> dr.Graph:
    """One of `NETWORKS`, from anywhere under the folder."""
    file, options = NETWORKS[name]
    if "nodes" in options:
        options = {"nodes": next(folder.rglob(options["nodes"]))}
    return dr.read_graph(next(folder.rglob(file)), **options)


def brute(folder: Path, case: str, effort: float) -> None:
    """The long run is kept in a checkpoint, so that it is made only once."""
    name, null = BRUTE_CASES[case]
    graph, count = read(folder, name), round(effort * 10**6)
    stored = Path(tempfile.gettempdir()) / f"dcmrank-brute-{case}-{count}.checkpoint"
    counted = dr.null_test(graph, count, null=null, seed=0, checkpoint=stored)
    truth = np.append(counted.p_high, counted.p_low)
    judged = (truth >= 3e-5) & (truth <= 0.02)
    tests = [dr.null_test(graph, null=null, p_values="sharp", seed=seed) for seed in range(1, 6)]
    ratios = np.array([(np.append(test.p_high, test.p_low) / truth)[judged] for test in tests])
    close = (np.abs(np.log2(ratios)) <= 1).mean(axis=1)
    print(
        f"{case}: {judged.sum()} p-values; within a factor of 2: {close.mean():.1%} "
        f"(worst of 5 seeds {close.min():.1%}); ratios {ratios.min():.2f} to {ratios.max():.1f}"
    )


def heavy(n_nodes: int, exponent: float = 1.5, mean: float = 6, out: float = 2.5) -> dr.Graph:
    """A random graph with heavy tails, and a year and a group for each node."""
    model = dr.Model(dr.ZetaPoisson(exponent, mean), dr.ZetaPoisson(out, mean))
    graph = dr.configuration_graph(model.sample(n_nodes, seed=1), seed=1)
    random = np.random.default_rng(1)
    return graph.with_attributes(
        year=random.integers(20, size=n_nodes), group=random.integers(4, size=n_nodes)
    )


def rebuilt(
    graph: dr.Graph, mutual: float = 0, loops: float = 0, weights: bool = False
) -> dr.Graph:
    """With a share of the edges returned, a share of the nodes given a loop, or with weights."""
    random, (sources, targets) = np.random.default_rng(2), graph.edges()
    back = random.random(len(sources)) < mutual
    looped = np.flatnonzero(random.random(graph.n_nodes) < loops)
    ends = (
        np.concatenate([a, b[back], looped]) for a, b in ((sources, targets), (targets, sources))
    )
    sizes = random.lognormal(0, 1.5, len(sources) + back.sum() + len(looped)) if weights else None
    return dr.Graph.from_edges(*ends, sizes, n_nodes=graph.n_nodes).with_attributes(
        **graph.attributes
    )


def undirected(graph: dr.Graph) -> dr.Graph:
    """Each edge as an undirected one."""
    with tempfile.TemporaryDirectory() as folder:
        dr.write_graph(graph.without(loops=True), path := Path(folder) / "edges.tsv")
        return dr.read_graph(path, directed=False)


def one_hub(n_nodes: int) -> dr.Graph:
    """Out-degree 5, and a hub with a fifth of all in-edges and one out-edge."""
    outward, inward = np.full(n_nodes + 1, 5), np.full(n_nodes + 1, 4)
    outward[0], inward[0], inward[1] = 1, n_nodes, 5
    return dr.configuration_graph(dr.DegreeSequence(inward, outward), seed=1)


def two_way_hub(n_nodes: int) -> dr.Graph:
    """A hub with 18% of all in-edges and 6% of the out-edges, which has many loops by chance."""
    graph, others = heavy(n_nodes, 2.5, 4), np.arange(1, n_nodes)
    hub = np.zeros_like(others)
    added = np.append(others, hub[::3]), np.append(hub, others[::3])
    return dr.Graph.from_edges(*np.hstack([graph.edges(), added]), n_nodes=n_nodes)


def poisson(n_nodes: int) -> dr.Graph:
    """Mean degree 5."""
    model = dr.Model(stats.poisson(5), stats.poisson(5))
    return dr.configuration_graph(model.sample(n_nodes, seed=1), seed=1)


Case = tuple[Callable[[int], dr.Graph], dict[str, object], dict[int, int]]
RUNS = {30: 200, 1000: 100, 30_000: 40, 10**6: 3}
LARGE_RUNS = {size: runs for size, runs in RUNS.items() if size > 30}
ALL = dr.Null(loops=True, mutual=True, weights=True, time="year", groups="group")
# How to make a graph of a size, the options of its test, and the number of runs at each size.
NULL_CASES: dict[str, Case] = {
    "degrees": (heavy, {}, RUNS),
    "simple": (
        lambda n: heavy(n, 2.5),
        {"kind": "simple"},
        {30: 200, 1000: 40, 30_000: 10, 10**6: 1},
    ),
    "weighted": (lambda n: rebuilt(heavy(n), weights=True), {}, RUNS),
    "weights": (lambda n: rebuilt(heavy(n), weights=True), {"null": dr.Null(weights=True)}, RUNS),
    "loops": (lambda n: rebuilt(heavy(n), loops=0.3), {"null": dr.Null(loops=True)}, RUNS),
    "mutual": (lambda n: rebuilt(heavy(n, 1.2), 0.4), {"null": dr.Null(mutual=True)}, RUNS),
    "time": (heavy, {"null": dr.Null(time="year")}, RUNS),
    "groups": (heavy, {"null": dr.Null(groups="group")}, RUNS),
    "all": (lambda n: rebuilt(heavy(n), 0.4, 0.3, True), {"null": ALL}, RUNS),
    "undirected": (lambda n: undirected(heavy(n, 1.2)), {}, RUNS),
    "hub": (one_hub, {}, LARGE_RUNS),
    "hub-mutual": (two_way_hub, {"null": dr.Null(loops=True, mutual=True)}, LARGE_RUNS),
    "zeta-1.1": (lambda n: heavy(n, 1.1, 11), {}, LARGE_RUNS),
    "one-restart": (poisson, {"personalization": [1]}, LARGE_RUNS),
}


def nulls(case: str, effort: float, smallest: int, largest: int) -> None:
    """Each run tests a new graph from the null, with as few replicates as `analyze` would use."""
    make, options, sizes = NULL_CASES[case]
    drawing = {key: options[key] for key in ("kind", "null") if key in options}
    for n_nodes, runs in sizes.items():
        if not smallest <= n_nodes <= largest:
            continue
        network, runs = make(n_nodes), max(round(runs * effort), 1)
        replicates = 199 if n_nodes <= 1000 else 39
        found, small = np.zeros(2, int), np.zeros(2)
        for seed in range(runs):
            graph = dr.configuration_graph(network, seed=seed, **drawing)
            test = dr.null_test(graph, replicates, p_values="sharp", seed=seed, **options)
            found += [test.q_high.min() <= 0.05, test.q_low.min() <= 0.05]
            small += [np.mean(test.p_high <= 0.05), np.mean(test.p_low <= 0.05)]
        print(
            f"{case}, {n_nodes:,} nodes: of {runs} runs, {found[0]} found a node high and "
            f"{found[1]} low; p <= 0.05 for {small[0] / runs:.1%} and {small[1] / runs:.1%}"
        )


def findings(folder: Path, name: str) -> None:
    """Agreement is the share of one seed's findings at q <= 0.01 that the other has too."""
    graph, started = read(folder, name), time.perf_counter()
    analysis = dr.analyze(graph, seed=1)
    seconds, first = time.perf_counter() - started, analysis.null
    second = dr.null_test(graph, first.replicates, p_values="sharp", seed=2)
    sure = [np.append(test.q_high, test.q_low) <= 0.01 for test in (first, second)]
    both, each = np.sum(sure[0] & sure[1]), [one.sum() for one in sure]
    print(
        f"{name}: {np.sum(first.q_high <= 0.05):,} over-ranked and "
        f"{np.sum(first.q_low <= 0.05):,} under-ranked; "
        f"at q <= 0.01 two seeds find {each[0]:,} and {each[1]:,}, {both:,} in common; "
        f"{len(analysis.ladder)} rungs in {seconds:.1f} s"
    )


def main() -> None:
    """Runs the named cases, or all."""
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("check", choices=("brute", "nulls", "findings"))
    parser.add_argument("names", nargs="*")
    parser.add_argument("--effort", type=float, default=1)
    parser.add_argument("--smallest", type=float, default=0, help="leave out smaller null graphs")
    parser.add_argument("--largest", type=float, default=1e6, help="leave out larger null graphs")
    given = parser.parse_intermixed_args()
    sys.stdout.reconfigure(line_buffering=True)
    warnings.simplefilter("ignore", dr.DcmrankWarning)
    if given.check == "nulls":
        for case in given.names or NULL_CASES:
            nulls(case, given.effort, int(given.smallest), int(given.largest))
        return
    folder, *cases = given.names
    for case in cases or (BRUTE_CASES if given.check == "brute" else NETWORKS):
        if given.check == "brute":
            brute(Path(folder), case, given.effort)
        else:
            findings(Path(folder), case)


if __name__ == "__main__":
    main()
