"""Node labels: from the ends of edges to indices, and from a label back to its index."""

from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dcmrank._base.checks import frozen, shown
from dcmrank._base.errors import UnknownLabelError


class Labels:
    """The distinct labels of a graph's nodes: int64, or Python objects of any hashable type."""

    def __init__(self, values: NDArray[Any] | int) -> None:
        """Takes over an array of distinct labels; a count n stands for 0..n-1."""
        self._given = values if isinstance(values, int) else frozen(values)

    @cached_property
    def array(self) -> NDArray[Any]:
        """The labels, in the order of the nodes."""
        given = self._given
        return frozen(np.arange(given, dtype=np.int64)) if isinstance(given, int) else given

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        return {label: index for index, label in enumerate(self.array.tolist())}

    def index(self, label: Hashable) -> int:
        """The index of the node with this label."""
        try:
            return self._positions[label]
        except (KeyError, TypeError):
            raise UnknownLabelError(f"no node has the label {shown(label)}") from None

    def __reduce__(self) -> tuple[Any, ...]:
        return Labels, (self._given,)


def label_array(labels: Iterable[Hashable]) -> NDArray[Any]:
    """Python labels as an array: int64 if all are integers that fit, else objects."""
    values = list(labels)
    if all(type(value) is int and -(2**63) <= value < 2**63 for value in values):
        return np.array(values, dtype=np.int64)
    return np.fromiter(values, dtype=object, count=len(values))


def encode_labels(sources: Any, targets: Any) -> tuple[Labels, NDArray[Any], NDArray[Any]]:
    """The sorted distinct labels, and both ends of each edge as indices into them."""
    values, codes = np.unique(np.concatenate([sources, targets]), return_inverse=True)
    return Labels(label_array(values.tolist())), codes[: len(sources)], codes[len(sources) :]
