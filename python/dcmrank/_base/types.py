"""Names for the kinds of argument and result that recur in the public signatures.

Those that need a class of this package stand beside it: `GraphLike`, `LawLike` and `PerNode`.
Other libraries' objects are described by a method that they have, so that none is imported.
"""

from collections.abc import Collection, Hashable, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any, Protocol, TypeAlias

from numpy.typing import ArrayLike, NDArray


class DaskClient(Protocol):
    """A `distributed.Client`."""

    def nthreads(self) -> object: ...


class SupportsArray(Protocol):
    """A NumPy or Arrow array, or a pandas or Polars series."""

    def __array__(self) -> NDArray[Any]: ...
    def __len__(self) -> int: ...


ExecutorLike: TypeAlias = Executor | DaskClient
"""Where batches of replicates can run."""

Numbers: TypeAlias = SupportsArray | Sequence[float] | Sequence[Sequence[float]]
"""An array of numbers, as opposed to a single one."""

NodeNumbers: TypeAlias = ArrayLike | Mapping[Any, float]
"""One number for all nodes, an array in the order of the labels, or a mapping by label."""

Personalization: TypeAlias = NodeNumbers | Collection[Hashable]
"""Shares by node, or labels that share equally."""

LabelArray: TypeAlias = NDArray[Any]
"""Labels of nodes: int64, or else Python objects."""

Summary: TypeAlias = dict[str, Any]
"""Plain values, nested as in a JSON document."""
