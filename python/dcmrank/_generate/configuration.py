"""The directed configuration model, and its simple variants."""

from typing import Any

import numpy as np

from dcmrank import _core
from dcmrank._base.checks import as_choice, as_count
from dcmrank._base.errors import InputError
from dcmrank._base.progress import Progress, tracking
from dcmrank._base.resources import require_memory, resolve_threads
from dcmrank._base.seeds import Seed, resolve_seed, stream_key
from dcmrank._graphs.graph import Graph
from dcmrank._models.sequence import DegreeSequence, as_sequence

KINDS = ("multigraph", "erased", "repeated", "simple")
# Several times what real networks need to forget their start; see docs/null-models.md.
DEFAULT_ROUNDS = 30
_BYTES_PER_EDGE = {"multigraph": 4, "erased": 4, "repeated": 12, "simple": 40}


class RandomGraph(Graph):
    """A `Graph` that `configuration_graph` or `couple` drew."""

    kind: str
    seed: int
    erased_loops: int
    """The loops that kind "erased" dropped; 0 for other kinds."""
    erased_parallel_edges: int
    """The parallel edges that kind "erased" merged into another; 0 for other kinds."""

    def _summary(self) -> str:
        details = f"kind={self.kind!r}, seed={self.seed}"
        if self.kind == "erased":
            loops, parallel = self.erased_loops, self.erased_parallel_edges
            details += f", {loops:,} loops and {parallel:,} parallel edges erased"
        return f"{super()._summary()}, {details}"


def configuration_graph(
    sequence: Any,
    kind: str = "multigraph",
    *,
    rounds: int | None = None,
    seed: Seed = None,
    threads: int | None = None,
    progress: Progress = None,
) -> RandomGraph:
    """A random graph with the degrees of a `DegreeSequence`, or of a graph.

    - "multigraph": a uniform pairing of the stubs, with its loops and parallel edges.
    - "erased": that, with loops dropped and parallel edges merged, so some degrees fall.
    - "repeated": exactly uniform on the simple graphs with these degrees, by rejection.
    - "simple": the same law in the limit of many `rounds` (30 by default) of a Markov chain, in
      each of which every edge tries one switch. It serves heavy-tailed degrees too.

    Labels are kept, and each weight stays with its outbound stub.

    Raises `InputError` if a simple graph is asked for and none exists, and `LimitError` if the
    graph cannot fit or "repeated" is hopeless. A pairing, or a round, is linear in the edges.
    """
    sequence = as_sequence(sequence)
    kind, rounds = as_kind(kind, rounds)
    seed, threads = resolve_seed(seed), resolve_threads(threads)
    require_room(sequence, kind)
    if kind in ("repeated", "simple"):
        _require_simple_graph(sequence)
    plan = _core.generate.Plan(_core.generate.Kind[kind], rounds, None)
    with tracking(progress, "Drawing a graph") as report:
        key = stream_key(seed, "graph")
        csr, *erased = _core.generate.draw_graph(sequence, plan, key, threads, report)
    return random_graph(csr, sequence, kind, seed, *erased)


def random_graph(
    csr: Any, sequence: DegreeSequence, kind: str, seed: int, loops: Any = 0, parallel: Any = 0
) -> RandomGraph:
    """Wraps what the core drew."""
    graph = RandomGraph(csr, sequence._labels)
    graph.kind, graph.seed = kind, seed
    graph.erased_loops, graph.erased_parallel_edges = loops, parallel
    return graph


def as_kind(kind: str, rounds: int | None) -> tuple[str, int]:
    """The kind of graph, and the length of its chain."""
    if as_choice(kind, "kind", KINDS) == "simple":
        return kind, DEFAULT_ROUNDS if rounds is None else as_count(rounds, "rounds", minimum=1)
    if rounds is not None:
        raise InputError(f"rounds applies to kind='simple' only, not to {kind!r}; leave it out")
    return kind, 0


def require_room(sequence: DegreeSequence, kind: str, extra_per_edge: int = 0) -> None:
    """Refuse a graph that cannot fit."""
    per_edge = _BYTES_PER_EDGE[kind] + 16 * bool(sequence._stub_weights.size) + extra_per_edge
    require_memory(
        per_edge * sequence.n_edges + (16 if kind == "multigraph" else 40) * sequence.n_nodes,
        f"a graph of {sequence.n_nodes:,} nodes and {sequence.n_edges:,} edges",
        "use limit_law, which needs no graph",
    )


def _require_simple_graph(sequence: DegreeSequence) -> None:
    """The test of Fulkerson, Chen and Anstee."""
    n_nodes = sequence.n_nodes
    advice = "use kind='multigraph' or 'erased'"
    for name, degrees in (("in", sequence.in_degree), ("out", sequence.out_degree)):
        if degrees.max() >= n_nodes:
            raise InputError(
                f"no simple graph has these degrees: node {degrees.argmax()} has {name}-degree "
                f"{degrees.max():,}, and there are {n_nodes - 1:,} other nodes; {advice}"
            )
    sent, received = np.divmod(
        np.sort(sequence.out_degree * n_nodes + sequence.in_degree)[::-1], n_nodes
    )
    # The first k nodes can send each node min(its in-degree, k) edges, but none to themselves.
    room = np.cumsum(n_nodes - np.cumsum(np.bincount(received, minlength=n_nodes)))
    among_first = np.arange(n_nodes) < received
    room -= np.cumsum(among_first - np.bincount(received[among_first], minlength=n_nodes))
    if (excess := np.cumsum(sent) > room).any():
        count = int(np.argmax(excess)) + 1
        raise InputError(
            f"no simple graph has these degrees: the {count:,} largest out-degrees add up to "
            f"{sent[:count].sum():,}, but without loops or parallel edges the in-degrees leave "
            f"room for {room[count - 1]:,}; {advice}"
        )
