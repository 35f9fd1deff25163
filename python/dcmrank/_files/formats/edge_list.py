"""Delimited text with one edge on each row."""

import re
from dataclasses import replace
from typing import IO, Any

import numpy as np

from dcmrank._base.errors import warn
from dcmrank._base.words import counted
from dcmrank._files.assemble import Edges, Reading, assemble, number_labels, require_declarable
from dcmrank._files.delimited import cells
from dcmrank._files.delimited.delimiter import Recogniser
from dcmrank._files.delimited.layout import Layout, Sample, find_layout
from dcmrank._files.delimited.scan import Block, Dialect, scan
from dcmrank._files.edge_columns import UNDIRECTED, EdgeColumns, choose_columns, require_match
from dcmrank._files.formats.doubts import check_text_labels
from dcmrank._files.formats.preamble import read_preamble
from dcmrank._files.options import ENDPOINT_OPTIONS, Options, option
from dcmrank._files.source import Source
from dcmrank._files.text import decode
from dcmrank._graphs.columns import find_endpoints
from dcmrank._graphs.graph import Graph


def header_test(options: Options) -> Recogniser:
    """A header names both ends, or every column that the caller named."""
    choices = options.source, options.target, options.weight, *options.where
    wanted = {
        name.strip().casefold() for name in choices if isinstance(name, str) and not name.isdigit()
    }

    def is_header(fields: list[str]) -> bool:
        present = {field.strip().casefold() for field in fields}
        return len(fields) > 1 and (
            find_endpoints(fields) is not None or bool(wanted and wanted <= present)
        )

    return is_header


def read(source: Source, sample: Sample, options: Options) -> Reading:
    """The edges of a table, and the nodes of LDBC's .v file if there is one beside it."""
    name = source.name
    preamble = read_preamble(name, sample.comments)
    layout = find_layout(sample, options, header_test(options))
    if options.source is None and options.target is None:
        _refuse_matrix(layout)
    third_is_weight = layout.width > 2 and (preamble.weighted or layout.dialect.braces)
    wanted = options.weight
    if layout.dialect.braces and isinstance(wanted, str):
        options = replace(options, weight=None)
    columns = choose_columns(
        name, layout.names, layout.width, options, 2 if third_is_weight else None
    )
    rows = _Rows(layout, columns, wanted if isinstance(wanted, str) else "weight")
    for block in layout.blocks(columns.used, options.threads):
        rows.add(block)
    preamble.check_rows(name, rows.n_read)
    require_match(name, options, rows.n_read, sum(map(len, rows.targets)))

    declared, details = [], [preamble.style, columns.details]
    if preamble.bipartite:
        rows.sources, rows.targets = _prefixed(rows.sources, "a"), _prefixed(rows.targets, "b")
        details.append("two kinds of node, named a1, a2, .. and b1, b2, ..")
    elif preamble.style == "KONECT" and preamble.n_nodes and _within(rows, preamble.n_nodes):
        require_declarable(preamble.n_nodes, len(source.data), name)
        declared = [np.arange(1, preamble.n_nodes + 1)]
    elif source.suffix == ".e" and (nodes := source.companion(".v")):
        blocks = scan(decode(nodes, options.encoding), Dialect(layout.dialect.delimiter), [0])
        declared = [block.columns[0] for block in blocks]
        details.append("nodes from its .v file")
    weights = rows.weights()
    labels, sources, targets = number_labels(rows.sources, rows.targets, declared, options.threads)
    if not preamble.style:
        check_text_labels(layout, columns, options.header, labels, (sources, targets))
    if not options.where and preamble.n_rows == rows.n_read:
        preamble.check_nodes(name, len(labels))
    undirected = preamble.undirected or (
        bool(rows.undirected) and cells.joined(rows.undirected, bool)
    )
    return assemble(
        labels, Edges(sources, targets, weights, undirected), options, *filter(None, details)
    )


def write(batches: Any, names: list[str], stream: IO[bytes], delimiter: str, plain: bool) -> None:
    """With `plain` the header is a comment, so that any reader of number pairs takes the file."""
    from pyarrow import csv

    stream.write(f"{'# ' * plain}{delimiter.join(names)}\n".encode())
    for batch in batches:
        csv.write_csv(batch, stream, csv.WriteOptions(include_header=False, delimiter=delimiter))


def write_numbered(graph: Graph, stream: IO[bytes]) -> None:
    """A line for each edge, with its nodes counted from 1, as Matrix Market and Pajek have it."""
    from pyarrow import csv, table

    sources, targets = graph.edges()
    weights = {} if graph.weights is None else {"weight": graph.weights}
    edges = table({"source": sources + 1, "target": targets + 1, **weights})
    csv.write_csv(edges, stream, csv.WriteOptions(include_header=False, delimiter=" "))


class _Rows:
    """Collects the chosen columns, block by block."""

    def __init__(self, layout: Layout, columns: EdgeColumns, attribute: str) -> None:
        self.layout, self.columns, self.attribute = layout, columns, attribute
        self.sources: list[cells.Cells] = []
        self.targets: list[cells.Cells] = []
        self.undirected: list[cells.Mask] = []
        self.n_read = self.n_blank = 0
        self.first_blank = ""
        advice = f"; see {option('weight')} and {option('weight', False)}"
        self.numbers = cells.Numbers("the weight", layout.dialect.delimiter, advice)

    def add(self, block: Block) -> None:
        columns, found = self.columns, block.columns
        self.n_read += len(block.starts)
        rows = None
        if columns.where:
            matching = np.all(
                [cells.equals(found[at], value) for at, value in columns.where.items()], axis=0
            )
            rows = np.flatnonzero(matching)
            found = {position: column.take(rows) for position, column in found.items()}

        def blame(index: int, problem: str) -> Any:
            return block.error(index if rows is None else int(rows[index]), problem)

        for role, position, parts in (
            ("source", columns.source, self.sources),
            ("target", columns.target, self.targets),
        ):
            if (missing := cells.equals(found[position], "")).any():
                raise blame(
                    int(np.argmax(missing)),
                    f"there is no {role} in column {position + 1}; mend the row, or see "
                    f"{option('delimiter')}, {ENDPOINT_OPTIONS} and {option('format', 'adjlist')}",
                )
            parts.append(found[position])
        if columns.direction is not None:
            self.undirected.append(cells.matches(found[columns.direction], UNDIRECTED))
        if columns.weight is not None:
            weights = found[columns.weight]
            if self.layout.dialect.braces:
                weights = self._from_attributes(weights)
            blank = cells.equals(weights, "")
            if blank.any() and not self.n_blank:
                self.first_blank = str(blame(int(np.argmax(blank)), "this row has no weight"))
            self.n_blank += int(blank.sum())
            self.numbers.add(cells.fill(weights, blank, "1"), blame)

    def weights(self) -> Any:
        if self.columns.weight is None or self.n_blank == sum(map(len, self.targets)):
            return None
        if self.n_blank and not self.layout.dialect.braces:
            warn(f"{self.first_blank}; weight 1 was used for {counted(self.n_blank, 'such row')}")
        return self.numbers.finish()

    def _from_attributes(self, dicts: cells.Cells) -> cells.Cells:
        import pyarrow.compute as pc

        key = re.escape(self.attribute)
        entry = rf"""[{{,]\s*['"]{key}['"]\s*:\s*(?:np\.\w+\()?(?P<value>[^,)}}]+)"""
        return pc.struct_field(pc.extract_regex(cells.as_text(dicts), entry), "value").fill_null("")


def _refuse_matrix(layout: Layout) -> None:
    rows = [row.fields for row in layout.rows]
    heads = [row[0] for row in rows]
    named = layout.names is not None and len(rows) > 1 and layout.names[1:][: len(rows)] == heads
    square = layout.names is None and 3 < len(rows) == layout.width
    if named or (
        square and all(field in ("0", "1", "0.0", "1.0") for row in rows for field in row)
    ):
        raise layout.text.error(
            layout.begin,
            "this looks like an adjacency matrix, which is read only from Matrix Market or Pajek "
            f"files; if it is a list of edges, name the columns with {ENDPOINT_OPTIONS}",
        )


def _prefixed(parts: list[cells.Cells], prefix: str) -> list[cells.Cells]:
    import pyarrow.compute as pc

    return [pc.utf8_replace_slice(cells.as_text(part), 0, 0, prefix) for part in parts]


def _within(rows: _Rows, n_nodes: int) -> bool:
    """Whether the ends are numbers from 1 to n, as KONECT's are."""
    parts = [part for part in rows.sources + rows.targets if len(part)]
    return all(
        isinstance(part, np.ndarray) and part.min() >= 1 and part.max() <= n_nodes for part in parts
    )
