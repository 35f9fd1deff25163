"""The formats, and the endings of file names that stand for them."""

from typing import NamedTuple


class Format(NamedTuple):
    """What messages call a format, and what it can hold."""

    title: str
    suffixes: tuple[str, ...]
    holds_isolated_nodes: bool = True


FORMATS = {
    "edgelist": Format(
        "edge list", (".csv", ".tsv", ".txt", ".edges", ".edgelist", ".el", ".e", ".konect"), False
    ),
    "adjlist": Format("adjacency list", (".adjlist", ".adj")),
    "mtx": Format("Matrix Market", (".mtx", ".mm")),
    "pajek": Format("Pajek", (".net", ".paj")),
    "graphml": Format("GraphML", (".graphml", ".xml")),
    "gml": Format("GML", (".gml",)),
    "parquet": Format("Parquet", (".parquet", ".pq"), False),
}


def format_of_suffix(suffix: str) -> str | None:
    """The format of files whose names end so."""
    return next((name for name, format in FORMATS.items() if suffix in format.suffixes), None)
