"""Parquet, through Arrow: a table with one edge on each row, whose labels keep their type."""

from typing import Any

import numpy as np

from dcmrank._base.errors import InputError, LimitError
from dcmrank._base.resources import require_memory
from dcmrank._base.words import shown
from dcmrank._files.assemble import Edges, Reading, assemble
from dcmrank._files.edge_columns import UNDIRECTED, choose_columns, require_match
from dcmrank._files.options import Options
from dcmrank._files.source import Source
from dcmrank._graphs.edges import as_weights
from dcmrank._graphs.labels import encode_labels

MARK = b"PAR1"


def read(source: Source, options: Options) -> Reading:
    """Only the columns that are used are unpacked."""
    import pyarrow as pa
    import pyarrow.compute as pc
    from pyarrow import parquet

    options.refuse("a Parquet file", "header", "delimiter", "encoding")

    def as_text(column: Any) -> Any:
        return column.cast(pa.string()).fill_null("")

    try:
        file = parquet.ParquetFile(pa.BufferReader(pa.py_buffer(source.data)))
        names, n_rows = file.schema_arrow.names, file.metadata.num_rows
        columns = choose_columns(source.name, names, len(names), options)
        if columns.used[-1] >= len(names):
            raise InputError(
                f"{source.name} needs a source and a target column, not {shown(names)}"
            )
        require_memory(
            16 * len(columns.used) * n_rows, f"reading {n_rows:,} rows", "use a part of the file"
        )
        table = file.read([names[position] for position in columns.used])
        table.validate(full=True)
        for position, value in columns.where.items():
            table = table.filter(pc.equal(as_text(table[names[position]]), value))
        undirected: Any = False
        if columns.direction is not None:
            undirected = pc.match_substring_regex(
                as_text(table[names[columns.direction]]), UNDIRECTED
            ).to_numpy()
    except (pa.ArrowException, OSError, KeyError, UnicodeError) as error:
        raise InputError(
            f"{source.name} is cut off, damaged or not Parquet ({shown(str(error))})"
        ) from None
    require_match(source.name, options, n_rows, table.num_rows)
    try:
        labels, sources, targets = encode_labels(
            table[names[columns.source]], table[names[columns.target]], options.threads
        )
        weights = None
        if columns.weight is not None:
            weights = as_weights(table[names[columns.weight]], lambda edge: f"edge {edge}")
        return assemble(
            labels,
            Edges(sources, targets, weights, np.asarray(undirected)),
            options,
            columns.details,
        )
    except LimitError:
        raise
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None
