"""The kinds of argument that recur, and their checks: numbers, arrays, choices and seeds.

Kinds that need a class of this package stand beside it: `GraphLike`, `LawLike` and `PerNode`.
Other libraries' objects are described by a method that they have, so that none is imported.
"""

import hashlib
import math
import numbers
import secrets
from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import Any, Protocol, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dcmrank._base.errors import InputError, shown

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Indices = NDArray[np.uint32]
Codes = NDArray[np.int8]
Mask = NDArray[np.bool_]
Array = NDArray[Any]
_Array = TypeVar("_Array", bound=NDArray[Any])

_LARGEST_INTEGER = 2**63 - 1
_LARGEST_RANK = 1e100
Seed = int | np.random.Generator | None

# Seeds that we choose survive JSON readers that hold every number in a double.
_SEED_BITS = 53


class SupportsArray(Protocol):
    """A NumPy or Arrow array, or a pandas or Polars series."""

    def __array__(self) -> NDArray[Any]: ...
    def __len__(self) -> int: ...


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


def as_count(value: Any, name: str, minimum: int = 0, maximum: int = _LARGEST_INTEGER) -> int:
    """A whole number within bounds; 1e6 counts as one, True does not."""
    if isinstance(value, bool) or not isinstance(value, int | numbers.Real) or value % 1 != 0:
        raise InputError(f"{name} must be a whole number, not {shown(value)}")
    count = int(cast(int, value))
    if not minimum <= count <= maximum:
        bound = f"at least {minimum:,}" if count < minimum else f"at most {maximum:,}"
        raise InputError(f"{name} must be {bound}, not {shown(value)}")
    return count


def as_number(value: Any, name: str) -> float:
    """A finite real number."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, float | numbers.Real):
        raise InputError(f"{name} must be a number, not {shown(value)}")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise InputError(f"{name} must be finite, not {_spelled(number)}")
    return number


def as_rank(value: Any, name: str) -> float:
    """A number whose sums and squares stay within double precision."""
    if abs(number := as_number(value, name)) > _LARGEST_RANK:
        raise InputError(f"{name} must be at most {_LARGEST_RANK:g} in size, not {number:g}")
    return number


def as_switch(value: object, name: str) -> bool:
    """True or False."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {shown(value)}")
    return bool(value)


def as_choice(value: object, name: str, choices: Sequence[str]) -> str:
    """One of a few words."""
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(map(repr, choices))
        raise InputError(f"{name} must be one of {listed}, not {shown(value)}")
    return value


def as_array(values: Any, name: str) -> NDArray[Any]:
    """Any array-like as an array. The result may share memory with the argument."""
    if isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
        raise InputError(f"{name} has masked entries; fill or drop them")
    try:
        return np.asarray(values)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is not a regular array: {error}") from None


def as_floats(values: Any, name: str, *, finite: bool = True) -> Floats:
    """A C-ordered float64 array of any shape. It may share memory with the argument."""
    array = as_array(values, name)
    if array.dtype.kind not in "biuf":
        for entry in array.flat:
            if array.dtype.kind != "O" or not _is_real(entry):
                raise InputError(f"{name} must hold real numbers, not {shown(entry)}")
        array = array.real
    try:
        with np.errstate(over="ignore"):
            floats = np.require(array, np.float64, ["C", "A", "E"])
    except (OverflowError, TypeError, ValueError) as error:
        raise InputError(f"{name} must hold real numbers: {error}") from None
    if finite and not np.isfinite(floats).all():
        position = int(np.argmin(np.isfinite(floats)))
        value = _spelled(floats.flat[position])
        raise InputError(f"{name} must be finite, but entry {position} is {value}")
    return floats


def as_integers(values: Any, name: str) -> Integers:
    """A 1-D int64 array, with no value rounded. It may share memory with the argument."""
    array = require_vector(as_array(values, name), name)
    if array.dtype.kind in "iu":
        wrong = array > _LARGEST_INTEGER if array.dtype.name == "uint64" else np.zeros(0, bool)
    else:
        floats = as_floats(array, name)
        wrong = (floats != np.floor(floats)) | (np.abs(floats) >= 2.0**63)
    if wrong.any():
        position = int(np.argmax(wrong))
        raise InputError(
            f"{name} must hold whole numbers below 2^63, "
            f"but entry {position} is {shown(array[position])}"
        )
    return np.require(array.real, np.int64, ["C", "A", "E"])


def require_vector(array: _Array, name: str) -> _Array:
    """The array itself, if it has one dimension."""
    if array.ndim != 1:
        raise InputError(f"{name} must be one-dimensional, but its shape is {array.shape}")
    return array


def per_node(values: Any, name: str, n_nodes: int) -> Floats:
    """One finite number a node, from a single number or an array."""
    floats = as_floats(values, name)
    if floats.ndim == 0:
        return np.full(n_nodes, floats)
    if floats.shape != (n_nodes,):
        raise InputError(
            f"{name} must be a number or have one entry for each of the {n_nodes:,} nodes, "
            f"but its shape is {floats.shape}"
        )
    return floats


def frozen(array: _Array) -> _Array:
    """Mark an array that we own as read-only."""
    array.setflags(write=False)
    return array


def _is_real(entry: object) -> bool:
    # Decimal is a Number, but neither Real nor Complex.
    return isinstance(entry, numbers.Real | np.bool_) or (
        isinstance(entry, numbers.Number) and not isinstance(entry, numbers.Complex)
    )


def _spelled(number: float) -> str:
    return "NaN" if math.isnan(number) else f"{number} (infinite)"


def resolve_seed(seed: Seed) -> int:
    """The integer that a result records: passing it back repeats the run."""
    if seed is None:
        return secrets.randbits(_SEED_BITS)
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**_SEED_BITS))
    if isinstance(seed, bool) or not isinstance(seed, numbers.Integral) or seed < 0:
        raise InputError(
            f"seed must be a nonnegative integer, a NumPy Generator or None, not {shown(seed)}"
        )
    return int(seed)


def stream_key(seed: int, *purpose: str | int) -> int:
    """A 64-bit key for the core. One seed gives independent streams for different purposes."""
    name = "/".join([hex(seed), *map(str, purpose)])
    return int.from_bytes(hashlib.blake2b(name.encode(), digest_size=8).digest(), "little")
