"""Edges change places only with edges from and to the same groups."""

from dcmrank._base.errors import InputError
from dcmrank._generate.keeping.rule import EdgeSorting, Rule, intersect, set_apart_missing
from dcmrank._graphs.attributes import as_categories, node_values
from dcmrank._graphs.graph import Graph
from dcmrank._graphs.values import PerNode


def _sort(sorting: EdgeSorting, graph: Graph, given: str | PerNode) -> None:
    codes, names = as_categories(node_values(graph, given, "groups"), "groups")
    if not names:
        raise InputError("groups has no value for any node; give one, or leave it out")
    codes = set_apart_missing(codes, "group", sorting)
    sorting.source_codes = intersect(sorting.source_codes, codes)
    sorting.target_codes = intersect(sorting.target_codes, codes)


RULE = Rule("groups", _sort, "the {} at both ends")
