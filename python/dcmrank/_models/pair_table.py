"""From a user's table of (in, out) pairs, or a network, to the joint law of its degrees."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from dcmrank._base.checks import Floats, as_array, as_floats, as_integers
from dcmrank._base.errors import InputError, warn
from dcmrank._base.types import Numbers
from dcmrank._graphs.convert import GraphLike
from dcmrank._models.pair_law import Bands, PairLaw
from dcmrank._models.sequence import DegreeSequence, as_sequence, stub_weights_of
from dcmrank._models.table_law import TableLaw

DegreePairs: TypeAlias = Numbers | Mapping[tuple[int, int], float] | DegreeSequence | GraphLike
"""Rows of (in-degree, out-degree), such pairs with their counts, or a network."""


def pair_table(given: Any) -> tuple[TableLaw, TableLaw, PairLaw]:
    """The laws of the in-degree, of the out-degree and of both."""
    pairs, counts = _rows(given)
    inward, outward = (TableLaw(degrees, counts) for degrees in pairs.T)
    rows = np.searchsorted(inward.pieces.lows, pairs[:, 0])
    columns = np.searchsorted(outward.pieces.lows, pairs[:, 1])
    width = len(outward.pieces.lows)
    cells, where = np.unique(rows * width + columns, return_inverse=True)
    in_bands, out_bands = (
        Bands(law.pieces, np.arange(len(law.pieces.lows))) for law in (inward, outward)
    )
    masses = np.bincount(where, counts) / counts.sum()
    return inward, outward, PairLaw(in_bands, out_bands, cells // width, cells % width, masses)


def _rows(given: Any) -> tuple[Floats, Floats]:
    """The pairs, and a positive count for each."""
    counts = None
    if any(hasattr(given, name) for name in ("in_degree", "degree")):
        given = _degrees_of_network(given)
    elif isinstance(given, Mapping):
        given, counts = list(given), as_floats(list(given.values()), "the counts of the pairs")
    table = as_array(given, "pairs")
    if table.ndim != 2 or table.shape[1] != 2 or not len(table):
        raise InputError(
            "pairs must be rows of (in-degree, out-degree), a dict of such pairs with their "
            f"counts, or a network, but its shape is {table.shape}"
        )
    pairs = as_integers(table.ravel(), "pairs").reshape(-1, 2)
    if pairs.min() < 0:
        raise InputError(f"a degree cannot be negative, but pairs holds {pairs.min()}")
    if counts is None:
        counts = np.ones(len(pairs))
    elif counts.ndim != 1 or counts.min() < 0 or not counts.any():
        raise InputError("each pair needs one count; none may be negative, and not all may be 0")
    return pairs[counts > 0].astype(float), counts[counts > 0] / counts.max()


def _degrees_of_network(network: Any) -> Any:
    sequence = as_sequence(network)
    if not sequence.directed:
        warn("a Model draws directed graphs, so each undirected edge counts as two directed ones")
    if stub_weights_of(sequence).size:
        warn("a Model has no weights, so only the degrees of this network are used")
    return np.column_stack([sequence.in_degree, sequence.out_degree])
