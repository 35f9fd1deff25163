"""`dcmrank analyze`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from dcmrank._base.errors import warn, warn_once_each
from dcmrank._cli.groups import AsJson, File, Personalization, RawLabels, Reading, Rounds, Running
from dcmrank._cli.keeping import Keeping
from dcmrank._cli.terminal import notice_written, show_json


def analyze(
    file: File,
    *,
    out: Annotated[
        Path | None, Option(metavar="FOLDER", help="Where the report goes; NAME-report by default.")
    ] = None,
    top: Annotated[
        int,
        Option(min=0, metavar="COUNT", help="Findings of a kind to print, or top nodes in --json."),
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
    p_values: Annotated[
        str | None,
        Option(
            metavar="sharp|counted", help="Sharp by default; counting is exact, but finds less."
        ),
    ] = None,
    figure_format: Annotated[
        str, Option(help="pdf or svg also writes the figures in that format.")
    ] = "png",
    graph_out: Annotated[
        Path | None,
        Option(
            metavar="FILE", help="Write the network with ratios and q-values, as .gexf or .json."
        ),
    ] = None,
    keeping: Keeping,
    running: Running,
    reading: Reading,
) -> None:
    """How much of a ranking do degrees explain, and which nodes defy them? Writes a report.

    Example: dcmrank analyze links.csv --out report
    """
    from dcmrank._analysis.analyze import analyze as run
    from dcmrank._base.output import check_writable
    from dcmrank._cli.answer import show_answer
    from dcmrank._files.node_tables import read_restart
    from dcmrank._files.source import split_name
    from dcmrank._files.write import require_attributes, write_graph
    from dcmrank._graphs.graph import labels_of
    from dcmrank._report import analysis, tables

    name = "standard input" if file == "-" else split_name(Path(file).name)[0]
    folder = out or Path("report" if file == "-" else f"{name}-report")
    inputs = [
        path for path in (file, personalization, reading.node_table, running.checkpoint) if path
    ]
    outputs = [folder / one for one in analysis.file_names(figure_format)]
    if graph_out is not None:
        require_attributes(graph_out)
        outputs.append(graph_out)
    check_writable(outputs, inputs)
    kept = keeping.kept()
    graph = reading.read(file, running.threads)
    restart = read_restart(personalization, labels_of(graph))
    with running.arguments() as arguments, warn_once_each():
        result = run(
            graph,
            replicates,
            kind=kind,
            damping=damping,
            personalization=restart,
            rounds=rounds,
            name=name,
            time=keeping.time,
            groups=keeping.groups,
            null=kept,
            p_values=p_values,
            **arguments,
        )
        # The lesser notices are no warnings in Python, where the result carries them.
        for notice in result.notices:
            warn(notice)
    result.save(folder, raw_labels=raw_labels, figure_format=figure_format)
    if graph_out is not None:
        write_graph(result.to_graph(), graph_out)
    if as_json:
        show_json(tables.summary(result, top))
    else:
        show_answer(result, top)
    notice_written(outputs)
