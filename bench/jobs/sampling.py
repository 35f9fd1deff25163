"""Random graphs, limit samples, replicates and reading.

For samples of a law, the error is their KS distance from the lattice solution.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import dcmrank as dr
from harness import Contender, Trial
from inputs import Input, model
from jobs import baselines
from jobs.pagerank import Race

_ROUNDS = 20


def against(peer: str, prepare: Any, *arguments: Any) -> list[Contender]:
    """`prepare` takes whether it is ours, and then the arguments."""
    return [Contender(name, prepare, (name == "dcmrank", *arguments)) for name in ("dcmrank", peer)]


def pairing(n_nodes: int, threads: int) -> Iterator[Race]:
    """From degrees to the in-edge CSR."""
    yield f"{10 * n_nodes:.0e} stubs", against("NumPy", _pairing, n_nodes, threads)


def randomizing(graphs: list[Input]) -> Iterator[Race]:
    """On one thread, for equal rounds. The error is the share of the edges that are still there."""
    for graph in graphs:
        yield graph.name, against("NetworKit", _randomizing, graph)


def limit_samples(size: int, threads: int) -> Iterator[Race]:
    """Ten generations each."""
    yield "trees, mean 2", against("NumPy", _limit, "tree", 2, 0.3, size // 50, threads)
    yield "pool, mean 2", against("NumPy", _limit, "pool", 2, 0.3, 1 << 18, threads)
    yield "pool, mean 10", against("NumPy", _limit, "pool", 10, 0.85, 1 << 18, threads)


def lattice(threads: int) -> Iterator[Race]:
    """There is no peer. The error is the solver's own estimate."""
    for mean, damping in ((2, 0.3), (10, 0.85)):
        yield f"mean {mean}", [Contender("dcmrank", _lattice, (mean, damping, threads))]


def experiment(samples: int, threads: int) -> Iterator[Race]:
    """At the paper's sizes."""
    yield f"{samples} samples", against("NumPy and SciPy", _experiment, samples, threads)


def replicates(graphs: list[Input], threads: int) -> Iterator[Race]:
    """Per replicate. The error is the mean rank's distance from its value in the limit."""
    for graph in graphs:
        yield graph.name, against("NumPy and SciPy", _null, graph, threads)


def scaling(graphs: list[Input], threads: int) -> Iterator[Race]:
    """The same replicates on one thread."""
    for graph in graphs:
        yield (
            graph.name,
            [
                Contender(f"{count} thread(s)", _null, (True, graph, count))
                for count in (threads, 1)
            ],
        )


def reading(graph: Input, threads: int) -> Iterator[Race]:
    """From text to a graph. The error is the number of edges lost."""
    dr.write_graph(graph.graph(), path := graph.path.with_suffix(".txt"))
    yield f"{graph.n_edges:.0e} edges", against("NetworKit", _reading, path, graph.n_edges, threads)


def _pairing(ours: bool, n_nodes: int, threads: int) -> Trial:
    sequence, random = model().sample(n_nodes, seed=1), np.random.default_rng(1)
    if ours:
        return Trial(lambda: dr.configuration_graph(sequence, seed=random, threads=threads))
    return Trial(
        lambda: (baselines.pair(sequence.out_degree, random), np.cumsum(sequence.in_degree))
    )


def _randomizing(ours: bool, given: Input) -> Trial:
    from dcmrank import _core

    graph = dr.Graph(_core.generate.erase(given.graph()._csr).graph, given.graph()._labels)

    def kept(sources: Any, targets: Any) -> float:
        before = graph.edges()
        return float(
            np.isin(sources * graph.n_nodes + targets, before[0] * graph.n_nodes + before[1]).mean()
        )

    if ours:
        # As in a null test, and as for the peer, the chain starts from the graph.
        sequence = dr.DegreeSequence.from_graph(graph)
        plan = _core.generate.Plan(_core.generate.Kind.simple, _ROUNDS, graph._csr)
        return Trial(
            lambda: _core.generate.draw_graph(sequence, plan, 1, 1, None).graph,
            lambda csr: kept(*dr.Graph(csr, graph._labels).edges()),
        )
    import networkit as nk

    nk.setNumberOfThreads(1)
    theirs = nk.Graph(graph.n_nodes, directed=True)
    theirs.addEdges(tuple(ends.astype(np.uint64) for ends in graph.edges()))
    return Trial(
        lambda: nk.randomization.GlobalCurveball(theirs, _ROUNDS).run().getGraph(),
        lambda result: kept(*np.array(list(result.iterEdges())).T),
    )


def _distance(sample: Any, law: dr.LimitLaw) -> float:
    return float(
        np.abs(law.cdf(np.sort(sample)) - (np.arange(len(sample)) + 0.5) / len(sample)).max()
    )


def _limit(ours: bool, method: str, mean: float, damping: float, size: int, threads: int) -> Trial:
    law, plain = dr.limit_law(model(mean, damping)), baselines.ZetaModel(mean, damping)

    def run() -> Any:
        if ours:
            return law.sample(
                size, method=method, generations=10, seed=plain.random, threads=threads
            )
        return (plain.trees if method == "tree" else plain.pool)(size, 10)

    return Trial(run, lambda sample: _distance(sample, law))


def _lattice(mean: float, damping: float, threads: int) -> Trial:
    return Trial(lambda: dr.limit_law(model(mean, damping), threads=threads).error, float)


def _experiment(ours: bool, samples: int, threads: int) -> Trial:
    sizes, law, plain = (10, 100, 10_000), dr.limit_law(model(2, 0.3)), baselines.ZetaModel(2, 0.3)

    def run() -> Any:
        if ours:
            return dr.run_experiment(None, sizes, samples, seed=plain.random, threads=threads)[
                sizes[-1]
            ].converged
        return plain.experiment(sizes, samples)[0][-1]

    return Trial(run, lambda sample: _distance(sample, law))


def _null(ours: bool, given: Input, threads: int) -> Trial:
    graph = given.graph()
    count = int(np.clip(1e8 / graph.n_edges, 16, 999))
    mean = dr.limit_law(graph).mean()
    observed = dr.pagerank(graph, dangling="leak", scale="nodes").scores

    def run() -> Any:
        if ours:
            return dr.null_test(graph, count, seed=1, threads=threads).expected
        return baselines.null_counts(graph.in_degree, graph.out_degree, observed, count)[0]

    return Trial(run, lambda expected: abs(expected.mean() / mean - 1), calls=count)


def _reading(ours: bool, path: Path, n_edges: int, threads: int) -> Trial:
    if ours:
        return Trial(
            lambda: dr.read_graph(path, threads=threads), lambda graph: n_edges - graph.n_edges
        )
    import networkit as nk

    nk.setNumberOfThreads(threads)
    reader = nk.graphio.EdgeListReader("\t", 0, "#", continuous=True, directed=True)
    return Trial(lambda: reader.read(str(path)), lambda graph: n_edges - graph.numberOfEdges())
