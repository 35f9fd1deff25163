"""`dcmrank generate`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from dcmrank._base.errors import InputError
from dcmrank._cli.config import ModelOptions
from dcmrank._cli.degrees import Degrees, Network, ReadingBesideOutput, given_sequence
from dcmrank._cli.groups import AsJson, Rounds, Seed, Threads
from dcmrank._cli.keeping import Keeping
from dcmrank._cli.terminal import notice, notice_written, show_json, wants_progress

if TYPE_CHECKING:
    from dcmrank._graphs.graph import Graph
    from dcmrank._models.sequence import DegreeSequence

_DEFAULT_NODES = 1000


def generate(
    file: Network = None,
    *,
    nodes: Annotated[
        float | None,
        Option(
            "--nodes", "-n", metavar="COUNT", help="The size of a model's graph; 1000 by default."
        ),
    ] = None,
    degrees: Degrees = None,
    kind: Annotated[str, Option(help="multigraph, erased, repeated or simple.")] = "multigraph",
    rounds: Rounds = None,
    out: Annotated[
        Path | None,
        Option(metavar="FILE", help="Its name gives the format; by default, standard output."),
    ] = None,
    out_format: Annotated[
        str | None, Option("--format", help="The format to write; that of FILE is --input-format.")
    ] = None,
    as_json: AsJson = False,
    seed: Seed = None,
    threads: Threads = None,
    keeping: Keeping,
    options: ModelOptions,
    reading: ReadingBesideOutput,
) -> None:
    """A random graph, from a model or with the degrees of a network.

    --damping and --personalization are accepted, but do not change the graph.

    Example: dcmrank generate --nodes 10000 --mean 5 --out graph.csv
    """
    from dcmrank._base.output import check_writable
    from dcmrank._base.seeds import resolve_seed
    from dcmrank._files.write import output_format, print_graph, write_graph
    from dcmrank._generate.configuration import configuration_graph
    from dcmrank._generate.kinds import as_kind
    from dcmrank._graphs.graph import summary_of

    as_kind(kind, rounds)
    if out is not None:
        inputs = [path for path in (file, degrees, reading.node_table) if path]
        check_writable([out], [*inputs, *options.inputs])
    format = output_format(out or Path("output"), out_format)
    seed = resolve_seed(options.settings.get("seed") if seed is None else seed)
    if nodes is not None and (file or degrees):
        raise InputError("the degrees fix the number of nodes; leave out --nodes")
    null = keeping.null()
    if file is None and keeping != Keeping():
        raise InputError("--keep, --time and --groups keep parts of a network; name its FILE")
    source: Graph | DegreeSequence | None
    if file is not None and degrees is None:
        options.refuse_beside("a network", "damping")
        source = reading.read(file, threads)
    elif (source := given_sequence(file, degrees, reading, options, threads)) is None:
        size = _DEFAULT_NODES if nodes is None else nodes
        source = options.model().sample(size, seed=seed, threads=threads)  # type: ignore[arg-type]
    drawing: dict[str, Any] = {"seed": seed, "threads": threads, "progress": wants_progress()}
    graph = configuration_graph(source, kind, rounds=rounds, null=null, **drawing)
    notice(f"drew {summary_of(graph)}")
    if out is not None:
        write_graph(graph, out, format=format)
        notice_written([out])
    if as_json:
        names = "n_nodes", "n_edges", "kind", "seed", "erased_loops", "erased_parallel_edges"
        summary = {name: getattr(graph, name) for name in names}
        if out is None:
            summary["sources"], summary["targets"] = (graph.labels[ends] for ends in graph.edges())
            if graph.weights is not None:
                summary["weights"] = graph.weights
        show_json(summary)
    elif out is None:
        print_graph(graph, sys.stdout.buffer, format)
        sys.stdout.flush()
