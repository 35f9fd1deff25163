"""Checks on the ends and the weights of edges. Each error names the first edge at fault."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from contextlib import suppress
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dcmrank import _core
from dcmrank._base.checks import Floats, as_floats
from dcmrank._base.errors import InputError
from dcmrank._base.words import shown
from dcmrank._graphs.containers import (
    Column,
    as_column,
    is_arrow_text,
    is_instance,
    missing_error,
)

_NATIVE = (np.dtype(np.int64), np.dtype(np.int32), np.dtype(np.uint32))
_PLAIN = {int, str, tuple}
# Built-in loops such as `map` do not notice Ctrl-C, so long columns are handled in blocks.
_BLOCK = 1 << 18


def as_ends(values: Any, role: str, threads: int) -> Column:
    """Labels whose values are integers that the core reads, Arrow strings, or a checked list."""
    column = as_column(values, role)
    values = column.values
    if is_arrow_text(values):
        return column
    if not len(values):
        return Column(np.zeros(0, dtype=np.int64))
    kind = values.dtype.kind if isinstance(values, np.ndarray) else "O"
    if kind == "f":
        return column._replace(values=_whole_numbers(column, role))
    if kind == "u" and values.itemsize == 8 and values.max() >= 2**63:
        return _from_large_integers(column, threads)
    if kind in "iu":
        return column._replace(values=_native(values))
    return _from_objects(column, role)


def as_indices(values: Any, role: str, n_nodes: int, threads: int) -> NDArray[Any]:
    """Integers that the core reads. It checks their range; `require_in_range` names the edge."""
    column = as_ends(values, role, threads)
    if isinstance(column.values, np.ndarray):
        return column.expand(column.values)
    labels = column.values[:1].to_pylist() if is_arrow_text(column.values) else column.values
    wrong = next(at for at, end in enumerate(labels) if type(end) is not int or abs(end) > n_nodes)
    raise _index_error(role, column.first_edge(wrong), labels[wrong], n_nodes)


def require_in_range(indices: NDArray[Any], role: str, n_nodes: int) -> None:
    """Refuse an index that no node has."""
    wrong = (indices < 0) | (indices >= n_nodes)
    if wrong.any():
        edge = int(np.argmax(wrong))
        raise _index_error(role, edge, indices[edge], n_nodes) from None


def as_weights(values: Any, name_edge: Callable[[int], str]) -> Floats:
    """One float for each edge. The core checks that they are finite; see `require_finite`."""
    column = as_column(values, "weight")
    values = column.values[:1].to_pylist() if is_arrow_text(column.values) else column.values
    with suppress(InputError):
        if (floats := as_floats(values, "weights", finite=False)).ndim == 1:
            return column.expand(floats)
    for position, weight in enumerate(values):
        if not _is_weight(weight):
            raise _weight_error(name_edge(column.first_edge(position)), weight)
    return column.expand(np.fromiter(values, np.float64))


def require_finite(weights: Floats, name_edge: Callable[[int], str]) -> None:
    """Refuse a weight that is NaN or infinite."""
    finite = np.isfinite(weights)
    if not finite.all():
        edge = int(np.argmin(finite))
        raise _weight_error(name_edge(edge), weights[edge]) from None


def number_objects(values: Any) -> tuple[list[Any], NDArray[np.uint32]]:
    """The distinct values of a list or an array as they first appear, and each one's number."""
    numbers: dict[Hashable, int] = defaultdict(count().__next__)
    codes = np.empty(len(values), dtype=np.uint32)
    for start in range(0, len(values), _BLOCK):
        block = values[start : start + _BLOCK]
        # `tolist` would turn some dates into integers.
        if isinstance(block, np.ndarray) and block.dtype.kind not in "mM":
            block = block.tolist()
        codes[start : start + _BLOCK] = np.fromiter(map(numbers.__getitem__, block), np.uint32)
    return list(numbers), codes


def is_integer_type(kind: type) -> bool:
    """Whether values of this type lose nothing as `int`: truth values and durations do."""
    return kind is int or (kind is not np.timedelta64 and issubclass(kind, np.integer))


def _native(integers: NDArray[Any]) -> NDArray[Any]:
    if integers.dtype == np.uint64:
        integers = integers.view(np.int64)
    if integers.dtype in _NATIVE and integers.flags.aligned:
        return integers
    return integers.astype(np.int32 if integers.itemsize < 4 else np.int64)


def _from_large_integers(column: Column, threads: int) -> Column:
    bits = _native(column.values)
    encoded = _core.graph.encode_integers(bits, bits[:0], threads)
    return Column(encoded.labels.view(np.uint64).tolist(), column.expand(encoded.sources))


def _whole_numbers(column: Column, role: str) -> NDArray[np.int64]:
    floats: NDArray[Any] = column.values
    exact = np.abs(floats) < _exact_below(floats.dtype)
    if exact.all():
        integers = floats.astype(np.int64)
        exact = integers == floats
        if exact.all():
            return integers
    position = int(np.argmin(exact))
    raise _label_error(role, column.first_edge(position), floats[position])


def _exact_below(dtype: Any) -> int:
    """From here on, a float may be a different integer that was rounded."""
    return 1 << min(np.finfo(dtype).nmant + 1, 63)


def _from_objects(column: Column, role: str) -> Column:
    values = column.values
    typed = isinstance(values, np.ndarray) and values.dtype != object
    kinds = {type(values[0])} if typed else set(map(type, values))
    if all(map(is_integer_type, kinds)):
        with suppress(OverflowError):
            integers = values if kinds == {int} else map(int, values)
            return column._replace(values=np.fromiter(integers, np.int64, len(values)))
    # True equals 1 as a dict key, so the two would become one node.
    if not kinds & {bool, np.bool_}:
        with suppress(TypeError):
            distinct, codes = number_objects(values)
            return _with_plain_labels(Column(distinct, column.expand(codes)), role)
    wrong = next(at for at, value in enumerate(values) if not _is_label(value))
    raise _label_error(role, column.first_edge(wrong), values[wrong])


def _with_plain_labels(column: Column, role: str) -> Column:
    labels = column.values
    for position, label in enumerate(labels):
        if type(label) in _PLAIN:
            continue
        if not _is_label(label):
            raise _label_error(role, column.first_edge(position), label)
        if isinstance(label, float | np.floating):
            labels[position] = int(label)
        elif isinstance(label, np.generic) and label.dtype.kind in "iuSU":
            labels[position] = label.item()
    if all(type(label) is int and -(2**63) <= label < 2**63 for label in labels):
        return column._replace(values=np.array(labels, dtype=np.int64))
    return column


def _is_label(value: Any) -> bool:
    if isinstance(value, float | np.floating):
        dtype = value.dtype if isinstance(value, np.floating) else np.float64
        return abs(float(value)) < _exact_below(dtype) and bool(value % 1 == 0)
    try:
        hash(value)
    except TypeError:
        return False
    return not (isinstance(value, bool | np.bool_ | complex) or is_missing(value))


def _is_weight(value: Any) -> bool:
    try:
        return as_floats(value, "weight", finite=False).ndim == 0
    except InputError:
        return False


def is_missing(value: Any) -> bool:
    """Whether a value is None, NaN, NaT or pandas' NA."""
    if value is None or is_instance(value, "pandas.api.typing", "NAType", "NaTType"):
        return True
    return isinstance(value, float | np.generic) and bool(value != value)


def _label_error(role: str, edge: int, value: Any) -> InputError:
    if is_missing(value):
        return missing_error(role, edge)
    if not isinstance(value, float | np.floating):
        advice = "which cannot be a label; use integers, strings or tuples"
    elif float(value).is_integer():
        advice = "a float so large that it may have been rounded; pass ids as integers or strings"
    else:
        advice = "not a whole number; check the order of the columns, or pass labels as strings"
    return InputError(f"the {role} of edge {edge} is {shown(value)}, {advice}")


def _weight_error(edge: str, value: object) -> InputError:
    spelled = shown(value)
    if isinstance(value, float):
        spelled = "NaN (missing)" if is_missing(value) else f"{spelled} (infinite)"
    return InputError(
        f"the weight of {edge} is {spelled}, not a finite real number; replace it or drop the edge"
    )


def _index_error(role: str, edge: int, value: object, n_nodes: int) -> InputError:
    return InputError(
        f"the {role} of edge {edge} is {shown(value)}, but with n_nodes={n_nodes} it must be an "
        f"index from 0 to n_nodes - 1; leave n_nodes out if the values are labels"
    )
