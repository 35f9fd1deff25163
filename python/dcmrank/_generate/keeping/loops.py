"""Loops stay where they are: a node whose only link is to itself keeps all that it passes on."""

from dcmrank import _core
from dcmrank._generate.keeping.rule import EdgeSorting, Rule
from dcmrank._graphs.graph import Graph, csr_of


def _sort(sorting: EdgeSorting, _graph: Graph, _given: bool) -> None:
    sorting.fixed_loops = True


def _count(graph: Graph, _threads: int) -> float:
    return _core.generate.count_loops(csr_of(graph))


RULE = Rule("loops", _sort, "loops", _count)
