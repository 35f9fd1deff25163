"""How a keyword of `Null` sorts edges into classes."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dcmrank._base.checks import Integers
from dcmrank._base.words import counted
from dcmrank._graphs.graph import Graph


def _no_codes() -> Integers:
    return np.zeros(0, np.int64)


@dataclass
class EdgeSorting:
    """Edges are in one class if their sources, their targets and they themselves agree in code.

    Rules refine it in turn. An empty array of codes gives all the same one.
    """

    source_codes: Integers = field(default_factory=_no_codes)
    target_codes: Integers = field(default_factory=_no_codes)
    edge_codes: Integers = field(default_factory=_no_codes)
    fixed_loops: bool = False
    mutual: bool = False
    """Whether opposite edges are paired as one undirected link."""
    symmetric: bool = False
    """Whether the graph is undirected, so that a link has one weight."""
    notices: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Rule:
    """One thing that random graphs can keep."""

    keyword: str
    sort: Callable[[EdgeSorting, Graph, Any], None]
    """Refines a sorting of the graph's edges, given the keyword's value."""
    phrase: str
    """What is kept, in words; {} stands for the name of the attribute."""
    measure: Callable[[Graph, int], float] | None = None
    """How much of this structure a graph has, as a count with about a Poisson law by chance.
    It takes the number of threads too."""
    least_excess: float = 0
    """The excess of `measure` over chance, for each edge, that is worth a rung of the ladder."""
    short_name: str = ""
    """For lists of rungs, where the keyword would not read well."""


def intersect(codes: Integers, others: Integers) -> Integers:
    """Codes from 0 that agree where both of these do."""
    if codes.size:
        others = codes * (others.max() + 1) + others
    return np.unique(others, return_inverse=True)[1].astype(np.int64)


def set_apart_missing(codes: Integers, what: str, sorting: EdgeSorting) -> Integers:
    """Codes in which the nodes without a value, marked -1, form a class of their own."""
    sorting.notices += missing_notices(codes, what)
    return codes + 1


def missing_notices(codes: Integers, what: str) -> list[str]:
    """A notice if some nodes have no value, which the code -1 marks."""
    if not (missing := int(np.sum(codes < 0))):
        return []
    return [
        f"no {what} is given for {counted(missing, 'node')} of {len(codes):,}; "
        "nodes without one form a class of their own"
    ]
