"""`dcmrank rank`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from dcmrank._base.errors import InputError
from dcmrank._cli.groups import AsJson, File, Personalization, RawLabels, Reading, Threads
from dcmrank._cli.terminal import notice, notice_written, show_json, show_table, wants_progress

if TYPE_CHECKING:
    from dcmrank._ranking.result import Ranking

_SHOWN = 10
_MODES = ("teleport", "uniform", "leak")


def rank(
    file: File,
    *,
    top: Annotated[
        int | None,
        Option(
            min=0,
            metavar="COUNT",
            help="How many nodes; by default 10 are printed and all are written.",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        Option(metavar="FILE", help="Write the scores as .csv, .tsv, .parquet or .json."),
    ] = None,
    as_json: AsJson = False,
    as_csv: Annotated[bool, Option("--csv", help="Print the scores of all nodes as CSV.")] = False,
    raw_labels: RawLabels = False,
    damping: Annotated[
        str, Option(metavar="NUMBER|FILE", help="One number, or a file of labels and values.")
    ] = "0.85",
    personalization: Personalization = None,
    dangling: Annotated[
        str,
        Option(
            metavar="MODE|FILE", help="teleport, uniform, leak, or a file of labels and values."
        ),
    ] = "teleport",
    scale: Annotated[str, Option(help="probability, or nodes for n times that.")] = "probability",
    signed: Annotated[bool, Option("--signed", help="Allow negative weights.")] = False,
    tol: Annotated[float, Option(help="The proven bound on the relative L1 error.")] = 1e-10,
    iterations: Annotated[
        int | None, Option(help="Exactly this many power iterations instead.")
    ] = None,
    start: Annotated[
        Path | None, Option(metavar="FILE", help="Labels and scores to start from.")
    ] = None,
    threads: Threads = None,
    reading: Reading,
) -> None:
    """The PageRank of a network, with a proven error.

    Example: dcmrank rank links.csv --top 20
    """
    from dcmrank._base.output import check_writable
    from dcmrank._base.words import counted
    from dcmrank._files.node_tables import read_node_values
    from dcmrank._files.results import stream_table, table_format, write_table
    from dcmrank._graphs.graph import labels_of
    from dcmrank._ranking.pagerank import pagerank

    if as_json and as_csv:
        raise InputError("--json and --csv both take standard output; give one")
    if dangling not in _MODES and not Path(dangling).exists():
        raise InputError(
            f"--dangling must be one of {', '.join(_MODES)} or a file, not {dangling!r}"
        )
    if out is not None:
        inputs = file, reading.node_table, personalization
        check_writable([out], [path for path in (*inputs, start, damping, dangling) if path])
        table_format(out)
    try:
        zeta: Any = float(damping)
    except ValueError:
        if not Path(damping).exists():
            raise InputError(
                f"--damping must be a number such as 0.85, or a file, not {damping!r}"
            ) from None
        zeta = None
    graph = reading.read(file, threads)

    def values(path: Any, complete: bool = False) -> Any:
        rows = None if path is None else read_node_values(path, labels_of(graph), complete=complete)
        return rows[0] if rows is not None and len(rows) == 1 else rows

    ranking = pagerank(
        graph,
        values(damping, complete=True) if zeta is None else zeta,
        personalization=values(personalization),
        dangling=dangling if dangling in _MODES else values(dangling),
        scale=scale,
        signed=signed,
        tol=tol,
        iterations=iterations,
        start=values(start),
        threads=threads,
        progress=wants_progress(),
    )
    if out is not None:
        write_table(_highest_first(ranking, top), out, raw_labels=raw_labels)
        notice_written([out])
    if as_csv:
        table = _highest_first(ranking, top)
        table = _for_the_eye(table) if sys.stdout.isatty() else table
        stream_table(table, sys.stdout.buffer, ".csv", raw_labels=raw_labels)
        sys.stdout.flush()
        return
    rows = _highest_first(ranking, _SHOWN if top is None else top)
    if as_json:
        show_json(
            {
                "n_nodes": graph.n_nodes,
                "n_edges": graph.n_edges,
                "iterations": ranking.iterations,
                "error_bound": ranking.error_bound,
                "top": rows.to_pylist(),
            }
        )
    else:
        show_table(rows.column_names, (row.values() for row in rows.to_pylist()), digits=8)
        passes = counted(ranking.iterations, "pass", "passes")
        notice(f"relative L1 error at most {ranking.error_bound:.2g} after {passes}")


def _for_the_eye(table: Any) -> Any:
    """A terminal would obey the control characters in labels, which a file or a pipe must keep."""
    import pyarrow as pa

    from dcmrank._base.words import printable

    if pa.types.is_integer(table.column(0).type):
        return table
    labels = pa.array(map(printable, table.column(0).to_pylist()), table.column(0).type)
    return table.set_column(0, table.field(0), labels)


def _highest_first(ranking: "Ranking", count: int | None) -> Any:
    """By the first personalization vector, if there are several."""
    from dcmrank._ranking.result import highest

    return ranking.to_table().take(
        highest(ranking.vector(0).scores, len(ranking) if count is None else count)
    )
