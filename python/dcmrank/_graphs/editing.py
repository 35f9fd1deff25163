"""Which nodes and edges `Graph.without` keeps."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dcmrank._base.checks import Integers
from dcmrank._base.errors import InputError
from dcmrank._base.words import shown
from dcmrank._graphs.labels import Labels


def kept_nodes(labels: Labels, removed: Iterable[Hashable]) -> NDArray[np.bool_]:
    """All but those with these labels."""
    kept = np.ones(len(labels), bool)
    kept[labels.indices(_as_list(removed, "nodes", "labels"))] = False
    return kept


def kept_edges(
    labels: Labels, ends: tuple[Integers, Integers], removed: Iterable[Any], directed: bool
) -> NDArray[np.bool_]:
    """All but those between these pairs of labels, each of which must have an edge."""
    pairs = _as_list(removed, "edges", "(source, target) pairs")
    if not pairs:
        return np.ones(len(ends[0]), bool)
    for pair in pairs:
        if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
            raise InputError(f"edges must be a list of (source, target) pairs, not {shown(pair)}")

    def keys(sources: Integers, targets: Integers) -> Integers:
        if not directed:
            sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
        return sources << 32 | targets

    unwanted = keys(*(labels.indices(pair[end] for pair in pairs) for end in (0, 1)))
    present = keys(*ends)
    hit = np.isin(present, unwanted)
    if not (found := np.isin(unwanted, present[hit])).all():
        source, target = pairs[int(found.argmin())]
        raise InputError(f"there is no edge from {shown(source)} to {shown(target)} to remove")
    return ~hit


def _as_list(given: Any, name: str, content: str) -> list[Any]:
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise InputError(f"{name} must be a list of {content}, not {shown(given)}")
    return list(given)
