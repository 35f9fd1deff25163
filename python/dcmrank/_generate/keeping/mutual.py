"""Opposite edges, matched one to one, are paired as undirected links."""

from dcmrank import _core
from dcmrank._generate.keeping.rule import EdgeSorting, Rule
from dcmrank._graphs.graph import Graph, csr_of


def _sort(sorting: EdgeSorting, _graph: Graph, _given: bool) -> None:
    sorting.mutual = True


def count_links(graph: Graph, threads: int) -> float:
    """The number of pairs of opposite edges."""
    return _core.generate.count_mutual_edges(csr_of(graph), threads) / 2


RULE = Rule(
    "mutual", _sort, "mutual links", count_links, least_excess=0.005, short_name="mutual links"
)
