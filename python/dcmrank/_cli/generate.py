"""`dcmrank generate`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from dcmrank._base.errors import InputError
from dcmrank._cli.config import ModelOptions
from dcmrank._cli.groups import AsJson, Degrees, Seed, Threads
from dcmrank._cli.terminal import notice, notice_written, show_json, wants_progress

_DEFAULT_NODES = 1000


def generate(
    *,
    nodes: Annotated[
        float | None,
        Option(
            "--nodes", "-n", metavar="COUNT", help="The size of a model's graph; 1000 by default."
        ),
    ] = None,
    degrees: Degrees = None,
    kind: Annotated[str, Option(help="multigraph, erased, repeated or simple.")] = "multigraph",
    rounds: Annotated[
        int | None, Option(help="The length of the chain of kind simple; 30 by default.")
    ] = None,
    out: Annotated[
        Path | None,
        Option(metavar="FILE", help="Its name gives the format; by default, standard output."),
    ] = None,
    format: Annotated[str | None, Option(help="The format to write, whatever the name.")] = None,
    as_json: AsJson = False,
    seed: Seed = None,
    threads: Threads = None,
    options: ModelOptions,
) -> None:
    """A random graph, from a model or from a file of degrees.

    Example: dcmrank generate --nodes 10000 --mean 5 --out graph.csv
    """
    from dcmrank._base.output import check_writable
    from dcmrank._base.seeds import resolve_seed
    from dcmrank._files.node_tables import read_degrees
    from dcmrank._files.write import output_format, print_graph, write_graph
    from dcmrank._generate.configuration import as_kind, configuration_graph

    as_kind(kind, rounds)
    if out is not None:
        check_writable([out], [path for path in (degrees, options.config) if path])
    format = output_format(out or Path("output"), format)
    seed = resolve_seed(options.settings.get("seed") if seed is None else seed)
    if degrees is None:
        size = _DEFAULT_NODES if nodes is None else nodes
        sequence = options.model().sample(size, seed=seed, threads=threads)  # type: ignore[arg-type]
    elif nodes is not None:
        raise InputError("--degrees fixes the number of nodes; leave out --nodes")
    else:
        options.refuse_with_degrees()
        sequence = read_degrees(degrees)
    graph = configuration_graph(
        sequence, kind, rounds=rounds, seed=seed, threads=threads, progress=wants_progress()
    )
    notice(f"drew {repr(graph).partition(': ')[2][:-1]}")
    if out is not None:
        write_graph(graph, out, format=format)
        notice_written([out])
    if as_json:
        names = "n_nodes", "n_edges", "kind", "seed", "erased_loops", "erased_parallel_edges"
        edges = (
            {}
            if out
            else {
                "sources": graph.labels[graph.edges()[0]],
                "targets": graph.labels[graph.edges()[1]],
            }
        )
        show_json({name: getattr(graph, name) for name in names} | edges)
    elif out is None:
        print_graph(graph, sys.stdout.buffer, format)
        sys.stdout.flush()
