"""Writes edges as the rows of a table."""

from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from dcmrank._graphs.export import UNDIRECTED_MARK, EdgeArrays
from dcmrank._graphs.graph import Graph, csr_of, labels_of

MIRRORED = "# Each undirected edge is listed in both directions."
"""The comment by which a list keeps its direction, and still suits a reader of directed edges."""

_EDGES_PER_BATCH = 1 << 20


def write_text(graph: Graph, stream: IO[bytes], suffix: str) -> None:
    """Above integers the header is a comment, so that any reader of number pairs takes the file."""
    from pyarrow import csv

    names = ["source", "target", "weight"][: 2 if graph.weights is None else 3]
    delimiter = "," if suffix == ".csv" else "\t"
    plain = suffix not in (".csv", ".tsv") and graph.labels.dtype != object and graph.n_edges > 0
    if plain and not graph.directed:
        stream.write(f"{MIRRORED}\n".encode())
    stream.write(f"{'# ' * plain}{delimiter.join(names)}\n".encode())
    for batch in _batches(graph):
        csv.write_csv(batch, stream, csv.WriteOptions(include_header=False, delimiter=delimiter))


def write_parquet(graph: Graph, stream: IO[bytes], _suffix: str) -> None:
    """An undirected graph has its edges both ways, and a mark in the file's metadata."""
    from pyarrow import parquet

    batches = _batches(graph)
    schema = (first := next(batches)).schema
    if not graph.directed:
        schema = schema.with_metadata({UNDIRECTED_MARK: "true"})
    with parquet.ParquetWriter(stream, schema) as writer:
        writer.write_table(first)
        for batch in batches:
            writer.write_table(batch)


def write_numbered(edges: EdgeArrays, stream: IO[bytes]) -> None:
    """A line for each edge, with its nodes counted from 1, as Matrix Market and Pajek have it."""
    from pyarrow import csv, table

    weights = {} if edges.weights is None else {"weight": edges.weights}
    rows = table({"source": edges.sources + 1, "target": edges.targets + 1, **weights})
    csv.write_csv(rows, stream, csv.WriteOptions(include_header=False, delimiter=" "))


def _batches(graph: Graph) -> Iterator[Any]:
    import pyarrow as pa

    labels, csr = labels_of(graph).to_arrow(), csr_of(graph)
    for begin in range(0, max(graph.n_edges, 1), _EDGES_PER_BATCH):
        edges = slice(begin, min(begin + _EDGES_PER_BATCH, graph.n_edges))
        targets = np.searchsorted(csr.offsets, np.arange(edges.start, edges.stop), side="right") - 1
        weights = {} if graph.weights is None else {"weight": graph.weights[edges]}
        yield pa.table(
            {"source": labels.take(csr.sources[edges]), "target": labels.take(targets), **weights}
        )
