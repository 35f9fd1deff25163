"""A network and sets of seeds for the benchmarks of `seed_test`: from files, or generated."""

import argparse
import gzip
from pathlib import Path

import networkx as nx
import numpy as np

import dcmrank as dr

_LEAST_GENES = 20


def parser_with_inputs(description: str | None) -> argparse.ArgumentParser:
    """A parser that has the arguments of `load`."""
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("network", nargs="?", help="an undirected network in SIF")
    parser.add_argument("sets", nargs="?", help="a name and its genes on each line, between tabs")
    parser.add_argument("--tiny", action="store_true", help="a small generated network instead")
    parser.add_argument("--threads", type=int, default=2)
    return parser


def load(options: argparse.Namespace) -> tuple[dr.Graph, list[np.ndarray]]:
    """The graph, and the labels of each set that has at least 20 in it."""
    if options.tiny:
        network = nx.powerlaw_cluster_graph(400, 3, 0.5, seed=1)
        near = (list(nx.bfs_tree(network, centre))[:_LEAST_GENES] for centre in (100, 200, 300))
        return dr.as_graph(network), list(map(np.array, near))
    if options.sets is None:
        raise SystemExit("give a network and a file of sets, or --tiny")
    graph = dr.read_graph(options.network, source=1, target=3, directed=False)
    data = Path(options.sets).read_bytes()
    text = (gzip.decompress(data) if options.sets.endswith(".gz") else data).decode()
    by_text = {str(label): label for label in graph.labels.tolist()}
    rows = (line.strip().split("\t")[1:] for line in text.splitlines())
    sets = [np.unique([by_text[gene] for gene in row if gene in by_text]) for row in rows]
    return graph, [genes for genes in sets if len(genes) >= _LEAST_GENES]
