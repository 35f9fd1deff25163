"""Matrix Market, through SciPy. Entry (i, j) is an edge from node i to node j, counted from 1."""

import io
import re
from itertools import islice
from typing import IO, Any

import numpy as np

from dcmrank._base.errors import InputError
from dcmrank._files.assemble import Edges, Reading, assemble, require_declarable
from dcmrank._files.formats.edge_list import write_numbered
from dcmrank._files.options import Options, option
from dcmrank._files.text import Text
from dcmrank._graphs.graph import Graph
from dcmrank._graphs.labels import Labels

# Network Repository writes the banner with one percent sign.
MARK = re.compile(rb"\s*%+\s*MatrixMarket", re.I)
_BANNER = re.compile(
    MARK.pattern + rb"[ \t]+matrix[ \t]+(coordinate|array)[ \t]+(pattern|integer|real|double)"
    rb"[ \t]+(general|symmetric|skew-symmetric|hermitian)[ \t]*+\n(?:[ \t]*+(?:%[^\n]*+)?\n)*+",
    re.I,
)
_SIZES = re.compile(rb"[ \t]*(\d{1,18})[ \t]+(\d{1,18})(?:[ \t]+(\d{1,18}))?[ \t]*\n")
_INDEX = rb"\d{1,18}+"
_REAL = rb"-?(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d{1,4}+)?"
_LINES_PER_STEP = b"200000"


def read(text: Text, options: Options) -> Reading:
    """Every line is checked first, since SciPy reads '1,5' as 1 and ignores extra fields."""
    options.refuse(
        "a Matrix Market file", "source", "target", "weight", "where", "header", "delimiter"
    )
    text = Text(text.name, text.data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") + b"\n")
    if not (banner := _BANNER.match(text.data)):
        raise text.error(
            0,
            "expected '%%MatrixMarket matrix', then coordinate or array, pattern, integer or real, "
            f"and the symmetry; for a plain list of edges, pass {option('format', 'edgelist')}",
        )
    storage, field, symmetry = (word.decode().lower() for word in banner.groups())
    sparse = storage == "coordinate"
    sizes = _SIZES.match(text.data, banner.end())
    if not sizes or sparse != bool(sizes[3]) or (not sparse and field == "pattern"):
        raise text.error(
            banner.end(), f"this line does not give the sizes of a {field} {storage} matrix"
        )
    n_nodes = int(sizes[1])
    if n_nodes != int(sizes[2]):
        raise text.error(sizes.start(), "an adjacency matrix must be square")
    require_declarable(n_nodes, len(text.data), text.place(sizes.start()))
    stored = {"general": n_nodes**2, "skew-symmetric": n_nodes * (n_nodes - 1) // 2}
    declared = int(sizes[3]) if sparse else stored.get(symmetry, n_nodes * (n_nodes + 1) // 2)
    body = _checked_body(
        text, sizes.end(), [_INDEX] * 2 * sparse + [rb"\+?" + _REAL] * (field != "pattern")
    )
    if (found := body.count(b"\n")) != declared:
        raise text.error(
            sizes.start(),
            f"{declared:,} entries are declared, but there are {found:,}; is the file cut off?",
        )

    symmetry = symmetry.replace("hermitian", "symmetric")
    kind = f"{storage} {'pattern' if field == 'pattern' else 'real'} {symmetry}"
    head = f"%%MatrixMarket matrix {kind}\n".encode() + sizes[0].strip() + b"\n"
    rows, columns, values = (
        _entries(text, sizes.end(), head + body) if found else np.zeros((3, 0), int)
    )
    weighted = (field != "pattern" or symmetry == "skew-symmetric") and options.weight is not False
    if symmetry != "general":
        options = Options(threads=options.threads)
    labels = Labels(np.arange(1, n_nodes + 1))
    return assemble(
        labels,
        Edges(rows, columns, values if weighted else None),
        options,
        f"{storage} {field} {symmetry}",
    )


def write(graph: Graph, stream: IO[bytes]) -> None:
    """Parallel edges stay separate entries."""
    field = "pattern" if graph.weights is None else "real"
    sizes = f"{graph.n_nodes} {graph.n_nodes} {graph.n_edges}"
    stream.write(f"%%MatrixMarket matrix coordinate {field} general\n{sizes}\n".encode())
    write_numbered(graph, stream)


def _checked_body(text: Text, begin: int, fields: list[bytes]) -> bytes:
    """The entries, one on each line, without blank lines and comments."""
    entry = rb"[ \t]*+" + rb"[ \t]++".join(fields) + rb"[ \t]*+\n"
    entries = re.compile(b"(?:" + entry + b"){0," + _LINES_PER_STEP + b"}+")
    filler = re.compile(rb"(?:[ \t]*+(?:%[^\n]*+)?\n)*+")
    parts = []
    while begin < len(text.data):
        good = entries.match(text.data, begin)
        skipped = good and filler.match(text.data, good.end())
        if not good or not skipped or skipped.end() == begin:
            raise text.error(
                begin, f"an entry of this matrix must be {len(fields)} plain number(s)"
            )
        parts.append(good[0])
        begin = skipped.end()
    return re.sub(rb"(?<![eE])\+", b"", body) if b"+" in (body := b"".join(parts)) else body


def _entries(text: Text, begin: int, clean: bytes) -> tuple[Any, Any, Any]:
    from scipy import io as scipy_io
    from scipy import sparse

    try:
        matrix = sparse.coo_array(scipy_io.mmread(io.BytesIO(clean)))
    except (ValueError, OverflowError) as error:
        if not (line := re.match(r"Line (\d+): (.*)", str(error))):
            raise InputError(f"{text.name}: {error}") from None
        entries = re.compile(rb"^[ \t]*[-+.\d]", re.M).finditer(text.data, begin)
        entry = next(islice(entries, max(int(line[1]) - 3, 0), None), None)
        raise text.error(entry.start() if entry else begin, line[2].lower().rstrip(".")) from None
    return matrix.row, matrix.col, matrix.data
