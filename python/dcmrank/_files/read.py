"""Read a graph from a file: unpack it, tell its format, and hand it to that reader."""

import re
from collections.abc import Mapping

from dcmrank._base.checks import as_choice
from dcmrank._base.errors import InputError
from dcmrank._base.output import PathLike
from dcmrank._base.resources import resolve_threads
from dcmrank._base.words import counted, shown
from dcmrank._files.assemble import Reading
from dcmrank._files.delimited.layout import take_sample
from dcmrank._files.formats import (
    adjacency_list,
    edge_list,
    gml,
    graphml,
    matrix_market,
    pajek,
    parquet,
)
from dcmrank._files.formats.names import FORMATS, format_of_suffix
from dcmrank._files.node_attributes import NodeFinder, attach, text_table
from dcmrank._files.options import (
    Choice,
    Options,
    as_column_choice,
    as_conditions,
    as_delimiter,
    as_flag,
    option,
)
from dcmrank._files.source import Source, open_source
from dcmrank._files.text import Text, decode
from dcmrank._graphs.graph import Graph

_MARKED = {
    "mtx": (matrix_market.MARK, matrix_market.read),
    "graphml": (graphml.MARK, graphml.read),
    "pajek": (pajek.MARK, pajek.read),
    "gml": (gml.MARK, gml.read),
}
_FOREIGN = re.compile(
    rb"""\s*(?:(?P<JSON>\{\s*"[^"\r\n]*"\s*:|\[\s*[\[{])|(?P<HTML><html[\s>])"""
    rb"""|(?P<DOT>(?:strict\s+)?(?:di)?graph\s[^\r\n{]{0,99}\s?\{\s)|(?P<UCINET>dl[\s,]+n\s*=)"""
    rb"""|(?P<GDF>nodedef>)|(?P<LFS>version\ https://git-lfs))""",
    re.I,
)


def read_graph(
    path: PathLike,
    *,
    format: str | None = None,
    source: Choice | None = None,
    target: Choice | None = None,
    weight: Choice | bool | None = None,
    directed: bool | None = None,
    where: Mapping[Choice, object] | None = None,
    member: str | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    threads: int | None = None,
    nodes: PathLike | None = None,
) -> Graph:
    """The graph in a file, or in standard input for "-". The file may be compressed.

    Every option is found from the file unless it is given.

    - `format`: "edgelist", "adjlist", "mtx", "pajek", "graphml", "gml" or "parquet".
    - `source`, `target`: columns, by name or by position from 1.
    - `weight`: a column or attribute, or False. By default only declared weights are used.
    - `directed`: False counts every edge both ways, and True takes each as it is written.
    - `where`: keeps the rows that match, as in {"Type": "Hyperlink"}.
    - `member`: which file of an archive.
    - `header`, `delimiter`, `encoding`: for text whose layout is ambiguous.

    Labels are integers if all are plain integers, and otherwise strings. Loops, parallel edges
    and declared nodes are kept.

    Raises `InputError`, with the line and the option that settles it, for a file that is missing,
    damaged or ambiguous, and `LimitError` past the limits in docs/formats.md. Warns of whatever it
    leaves unused. Time and memory are linear in the size of the file.
    """
    if isinstance(format, str) and format not in FORMATS:
        format = format_of_suffix("." + format.lower()) or format.lower()
    for name, value in (("member", member), ("encoding", encoding)):
        if value is not None and not isinstance(value, str):
            raise InputError(f"{name} must be a string, not {shown(value)}")
    options = Options(
        None if format is None else as_choice(format, "format", tuple(FORMATS)),
        None if source is None else as_column_choice(source, "source"),
        None if target is None else as_column_choice(target, "target"),
        weight
        if weight is None or isinstance(weight, bool)
        else as_column_choice(weight, "weight"),
        as_flag(directed, "directed"),
        as_conditions(where),
        as_flag(header, "header"),
        as_delimiter(delimiter),
        encoding,
        resolve_threads(threads),
    )
    file = open_source(path, member)
    format, (graph, details) = _read(file, options)
    if nodes is not None:
        table, finder = open_source(nodes), NodeFinder(graph)
        graph = attach(graph, text_table(decode(table), "value", finder, graph), finder)
    how = FORMATS[format].title + (f" ({'; '.join(details)})" if details else "")
    sizes = f"{counted(graph.n_nodes, 'node')}, {counted(graph.n_edges, 'edge')}"
    graph._origin = f"{file.name}: {how}, {sizes}, {'un' * (graph.weights is None)}weighted"
    return graph


def _read(file: Source, options: Options) -> tuple[str, Reading]:
    by_name = format_of_suffix(file.suffix)
    is_parquet = file.data.startswith(parquet.MARK) and b"\0" in file.data[:4096]
    if options.format == "parquet" or (
        options.format is None and (is_parquet or by_name == "parquet")
    ):
        return "parquet", parquet.read(file, options)
    text = decode(file, options.encoding)
    # Plain edge lists are also called .net.
    format = (
        options.format
        or _marked_format(text)
        or (by_name if by_name not in ("edgelist", "pajek") else None)
    )
    if format in _MARKED:
        return format, _MARKED[format][1](text, options)
    is_header = edge_list.header_test(options)
    sample = take_sample(text, options.delimiter, is_header)
    tabular = options.source or options.target or options.weight or options.where or options.header
    if (
        format is None
        and not tabular
        and not any(is_header(row.fields) for row in sample.rows[:30])
    ):
        format = "adjlist" if adjacency_list.is_likely(sample) else None
    if format == "adjlist":
        return format, adjacency_list.read(sample, options)
    return "edgelist", edge_list.read(file, sample, options)


def _marked_format(text: Text) -> str | None:
    if foreign := _FOREIGN.match(text.data):
        raise text.error(
            foreign.end() - 1,
            f"this looks like {foreign.lastgroup}, which dcmrank does not read; export the network "
            f"as CSV or GraphML, or pass {option('format', 'edgelist')} if it is a list of edges",
        )
    return next((format for format, (mark, _) in _MARKED.items() if mark.match(text.data)), None)
