"""Write a graph so that `read_graph` gives it back."""

import bz2
import gzip
import lzma
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any

import numpy as np

from dcmrank._base.checks import as_choice
from dcmrank._base.errors import InputError, warn
from dcmrank._base.output import PathLike, as_path, replacing
from dcmrank._base.words import counted, listed, shown
from dcmrank._files.formats import adjacency_list, edge_list, gml, graphml, matrix_market, pajek
from dcmrank._files.formats.names import FORMATS, format_of_suffix
from dcmrank._files.options import is_text
from dcmrank._files.results import looks_like_formula
from dcmrank._files.source import split_name
from dcmrank._graphs.convert import as_graph
from dcmrank._graphs.graph import Graph

_EDGES_PER_BATCH = 1 << 20
_BY_NAMES = {
    "adjlist": adjacency_list.write,
    "pajek": pajek.write,
    "graphml": graphml.write,
    "gml": gml.write,
}


def write_graph(graph: Any, path: PathLike, *, format: str | None = None) -> None:
    """Write a graph in one of the formats of `read_graph`, whole or not at all.

    The file's name gives the format unless `format` does, and a further .gz, .bz2, .xz, .zst or
    .zip compresses it. Labels, weights, loops and parallel edges are kept exactly.

    Warns where the format loses something: isolated nodes in edge lists and Parquet, labels in
    Matrix Market, and the type of labels that are neither integers nor strings. Raises
    `InputError` for what it cannot hold at all, and `OutputError` if writing fails. Takes time
    linear in the edges.
    """
    graph, path = as_graph(graph), as_path(path, "path")
    format = output_format(path, format)
    _check_losses(graph, format, path)
    with replacing(path) as scratch, ExitStack() as stack:
        _write(graph, _open(scratch, path, stack), format, split_name(path.name)[1])


def output_format(path: Path, format: str | None) -> str:
    """The format that was named, or else that of the file's name."""
    suffix = split_name(path.name)[1]
    if format is not None:
        return as_choice(format, "format", tuple(FORMATS))
    if not (found := format_of_suffix(suffix or ".txt")):
        endings = listed(one.suffixes[0] for one in FORMATS.values())
        raise InputError(
            f"cannot tell the format of {path}; end its name with one of {endings}, or name a "
            "format"
        )
    return found


def print_graph(graph: Graph, stream: IO[bytes], format: str) -> None:
    """Like `write_graph`, to an open stream."""
    _check_losses(graph, format, Path())
    _write(graph, stream, format, "")


def _write(graph: Graph, stream: IO[bytes], format: str, suffix: str) -> None:
    if format in _BY_NAMES:
        _BY_NAMES[format](graph, list(map(str, graph.labels.tolist())), stream)
    elif format == "mtx":
        matrix_market.write(graph, stream)
    elif format == "edgelist":
        names = ["source", "target", "weight"][: 2 if graph.weights is None else 3]
        plain = (
            suffix not in (".csv", ".tsv") and graph.labels.dtype != object and graph.n_edges > 0
        )
        edge_list.write(_batches(graph), names, stream, "," if suffix == ".csv" else "\t", plain)
    else:
        from pyarrow import parquet

        batches = _batches(graph)
        with parquet.ParquetWriter(stream, (first := next(batches)).schema) as writer:
            writer.write_table(first)
            for batch in batches:
                writer.write_table(batch)


def _batches(graph: Graph) -> Iterator[Any]:
    import pyarrow as pa

    labels, csr = graph._labels.to_arrow(), graph._csr
    for begin in range(0, max(graph.n_edges, 1), _EDGES_PER_BATCH):
        edges = slice(begin, min(begin + _EDGES_PER_BATCH, graph.n_edges))
        targets = np.searchsorted(csr.offsets, np.arange(edges.start, edges.stop), side="right") - 1
        weights = {} if graph.weights is None else {"weight": graph.weights[edges]}
        yield pa.table(
            {"source": labels.take(csr.sources[edges]), "target": labels.take(targets), **weights}
        )


def _check_losses(graph: Graph, format: str, path: Path) -> None:
    title, better = FORMATS[format].title, "GML holds everything"
    if format == "adjlist" and graph.weights is not None:
        raise InputError(f"an adjacency list cannot hold weights; {better}")
    if format == "mtx":
        if not np.array_equal(graph.labels, np.arange(1, graph.n_nodes + 1)):
            warn(
                f"{title} numbers the nodes from 1 in their order, so the labels are lost; {better}"
            )
        return
    if graph.labels.dtype == object:
        _check_labels(graph.labels.tolist(), format)
        if split_name(path.name)[1] == ".csv" and np.any(
            looks_like_formula(graph._labels.to_arrow())
        ):
            warn(f"{path} keeps labels exact, and a spreadsheet would run some of them as formulas")
    isolated = int(np.sum((graph.in_degree == 0) & (graph.out_degree == 0)))
    if isolated and not FORMATS[format].holds_isolated_nodes:
        warn(
            f"the {title} format cannot hold isolated nodes, and {counted(isolated, 'such node')} "
            f"will be lost; {better}"
        )


def _check_labels(labels: list[Any], format: str) -> None:
    names = list(map(str, labels))
    if len(set(names)) < len(names):
        raise InputError(
            "two labels are spelled the same, such as 1 and '1', and a file cannot tell them apart"
        )
    forbidden = {"edgelist": "\0", "adjlist": "\0\r\n"}.get(format, "")
    for name in names:
        if (
            not is_text(name)
            or any(c in name for c in forbidden)
            or (not name and format != "parquet")
        ):
            raise InputError(
                f"the {FORMATS[format].title} format cannot hold the label {shown(name)}; rename "
                "it, or try Parquet"
            )
    if set(map(type, labels)) not in ({str}, {int}):
        warn(
            "a file holds labels that are all integers or all strings, so these are written as text"
        )


def _open(scratch: Path, path: Path, stack: ExitStack) -> Any:
    stream = stack.enter_context(scratch.open("wb"))
    match path.suffix.lower():
        case ".gz":
            return stack.enter_context(gzip.GzipFile("", "wb", 6, stream, mtime=0))
        case ".bz2":
            return stack.enter_context(bz2.BZ2File(stream, "wb"))
        case ".xz":
            return stack.enter_context(lzma.LZMAFile(stream, "wb"))
        case ".zst":
            import pyarrow as pa

            return stack.enter_context(pa.CompressedOutputStream(str(scratch), "zstd"))
        case ".zip":
            archive = stack.enter_context(zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED))
            return stack.enter_context(archive.open(path.stem, "w", force_zip64=True))
    return stream
