"""`dcmrank analyze`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from dcmrank._base.errors import InputError
from dcmrank._cli.groups import AsJson, File, Personalization, RawLabels, Reading, Rounds, Running
from dcmrank._cli.terminal import notice_written, show, show_json, show_paragraph, show_table

_COLUMNS = ("label", "pagerank", "in_degree", "ratio", "q_high")


def analyze(
    file: File,
    *,
    out: Annotated[
        Path | None, Option(metavar="FOLDER", help="Where the report goes; NAME-report by default.")
    ] = None,
    top: Annotated[
        int, Option(min=0, metavar="COUNT", help="How many of the highest nodes to print.")
    ] = 10,
    as_json: AsJson = False,
    raw_labels: RawLabels = False,
    damping: Annotated[float, Option(help="The chance that the surfer follows a link.")] = 0.85,
    personalization: Personalization = None,
    replicates: Annotated[
        int | None, Option(help="Random graphs to rank; by default as many as suit the size.")
    ] = None,
    kind: Annotated[
        str | None, Option(help="The null: multigraph, erased, repeated, simple or tree.")
    ] = None,
    rounds: Rounds = None,
    running: Running,
    reading: Reading,
) -> None:
    """Which ranks in a network do degrees explain? Writes a report.

    Example: dcmrank analyze links.csv --out report
    """
    from dcmrank._base.output import check_writable
    from dcmrank._files.node_tables import read_node_values
    from dcmrank._files.source import split_name
    from dcmrank._report import analysis

    name = "standard input" if file == "-" else split_name(Path(file).name)[0]
    folder = out or Path("report" if file == "-" else f"{name}-report")
    inputs = [path for path in (file, personalization, running.checkpoint) if path]
    check_writable([folder / one for one in analysis.FILES], inputs)
    graph, restart = reading.read(file, running.threads), None
    if personalization is not None:
        restart, *others = read_node_values(personalization, graph._labels)
        if others:
            raise InputError(
                f"{personalization} has several columns of values, and analyze takes one"
            )
    with running.arguments() as arguments:
        result = analysis.analyze(
            graph,
            replicates,
            kind=kind,
            damping=damping,
            personalization=restart,
            rounds=rounds,
            name=name,
            **arguments,
        )
    paths = result.save(folder, raw_labels=raw_labels)
    if as_json:
        show_json(result.to_dict() | {"top": result._tables(top)["top"]})
    else:
        effort = f"{result.null.replicates:,} {result.null.kind} replicates, seed {result.seed}"
        show(f"{graph.n_nodes:,} nodes, {graph.n_edges:,} edges; {effort}\n")
        for finding in result.findings:
            show_paragraph(finding)
        show()
        show_table(
            _COLUMNS,
            ([row[key] for key in _COLUMNS] for row in result._tables(top)["top"]),
            digits=5,
        )
    notice_written(paths)
