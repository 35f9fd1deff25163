"""Edges change places only with edges made at the same time, which is that of their source."""

import numpy as np

from dcmrank._base.errors import InputError
from dcmrank._generate.keeping.rule import EdgeSorting, Rule, intersect, set_apart_missing
from dcmrank._graphs.attributes import as_times, node_values
from dcmrank._graphs.graph import Graph
from dcmrank._graphs.values import PerNode

# A time with a class of its own must be shared by a few nodes, or its edges could not move.
_ALWAYS_EXACT, _MOST_EXACT, _LEAST_NODES_PER_TIME = 32, 400, 4
_NODES_PER_BIN, _BINS = 20, (4, 128)


def _sort(sorting: EdgeSorting, graph: Graph, given: str | PerNode) -> None:
    times = as_times(node_values(graph, given, "time"), "time")
    if not (known := ~np.isnan(times)).any():
        raise InputError("time has no value for any node; give one, or leave it out")
    values, codes, counts = np.unique(times[known], return_inverse=True, return_counts=True)
    n_known = len(codes)
    if len(values) > np.clip(n_known // _LEAST_NODES_PER_TIME, _ALWAYS_EXACT, _MOST_EXACT):
        n_bins = np.clip(n_known // _NODES_PER_BIN, *_BINS)
        codes = ((np.cumsum(counts) - counts) * n_bins // n_known)[codes]
    periods = np.full(graph.n_nodes, -1, np.int64)
    periods[known] = codes
    periods = set_apart_missing(periods, "time", sorting)
    sorting.source_codes = intersect(sorting.source_codes, periods)


RULE = Rule("time", _sort, "the {} of each link's source")
