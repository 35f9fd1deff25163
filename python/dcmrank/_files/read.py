"""Read a graph from a file."""

import gzip
import re
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from dcmrank._base.output import PathLike, as_path
from dcmrank._graphs.graph import Graph, graph_from_indices
from dcmrank._graphs.labels import Labels, label_array


@dataclass(frozen=True)
class Description:
    """What was read."""

    paths: tuple[Path, ...]
    summary: str

    def __str__(self) -> str:
        return self.summary


def read_graph(path: PathLike, **options: Any) -> Graph:
    """The graph in a file."""
    return read_described(path, **options)[0]


def read_described(path: PathLike, **options: Any) -> tuple[Graph, Description]:
    """The graph in a file, and what was read."""
    file = as_path(path, "path")
    data = gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes()
    if file.suffix == ".zip":
        with zipfile.ZipFile(file) as archive:
            data = archive.read(archive.namelist()[0])
    text = data.decode()
    if text.startswith("*Vertices"):
        lists = [line.split() for line in text.splitlines() if line and line[0] != "*"]
        ends = np.array([(row[0], end) for row in lists for end in row[1:]], np.int64) - 1
        graph = graph_from_indices(Labels(np.arange(int(text.split()[1])) + 1), *ends.T)
    elif file.suffix == ".gml":
        ends = np.array(re.findall(r"source (\d+)\s+target (\d+)", text), np.int64) - 1
        labels = Labels(label_array(re.findall(r'label "(.*)"', text)))
        graph = graph_from_indices(labels, *ends.T)
    else:
        lines = [line for line in text.splitlines() if line and line[0] != "#"]
        rows = [line.split("," if "," in lines[0] else None) for line in lines]
        columns = (options.get("source") or 1, options.get("target") or 2)
        ends = np.array([[row[int(column) - 1] for row in rows] for column in columns])
        graph = Graph.from_edges(*(ends.astype(int) if np.char.isdigit(ends).all() else ends))
    return graph, Description((file,), f"{graph.n_nodes:,} nodes, {graph.n_edges:,} edges")
