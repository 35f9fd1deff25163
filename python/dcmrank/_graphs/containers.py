"""A column of edge data, out of whatever holds it. Imports no library that the user has not."""

import sys
from collections.abc import Iterable, KeysView, Mapping, Set
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dcmrank._base.checks import as_array, require_vector
from dcmrank._base.errors import InputError
from dcmrank._base.words import shown


class Column(NamedTuple):
    """`values` is a list, a NumPy vector or chunked Arrow strings.

    With `codes`, edge e has values[codes[e]], and every value belongs to some edge.
    """

    values: Any
    codes: NDArray[Any] | None = None

    def first_edge(self, position: int) -> int:
        """The first edge that has values[position]."""
        return position if self.codes is None else int(np.argmax(self.codes == position))

    def expand(self, by_value: NDArray[Any]) -> NDArray[Any]:
        """One entry for each edge, from one for each value."""
        return by_value if self.codes is None else by_value[self.codes]


def is_instance(value: object, library: str, *classes: str) -> bool:
    """Whether `value` is of one of a library's classes, which it is not unless that is loaded."""
    module = sys.modules.get(library)
    return module is not None and isinstance(
        value, tuple(getattr(module, name, ()) for name in classes)
    )


def is_arrow_text(values: object) -> bool:
    """Whether the values of a `Column` are Arrow strings."""
    return not isinstance(values, list | np.ndarray)


def as_sized(values: Any, role: str) -> Any:
    """Something with a length and one entry for each edge; `role` is "source", for instance."""
    unordered = isinstance(values, Mapping | Set) and not isinstance(values, KeysView)
    if not (unordered or isinstance(values, str | bytes)):
        with suppress(TypeError, OverflowError):
            len(values)
            return values
        if isinstance(values, Iterable) and not hasattr(values, "__len__"):
            return list(values)
    raise InputError(f"{role}s must be an array or a list, one for each edge, not {shown(values)}")


def as_column(values: Any, role: str) -> Column:
    """The values of a list, an array, a pandas or Polars series, or an Arrow array."""
    if isinstance(values, np.ndarray):
        require_vector(values, f"{role}s")
        if type(values) is not np.ndarray and np.ma.is_masked(values):
            raise missing_error(role, int(np.argmax(np.ma.getmaskarray(values))))
        return Column(np.asarray(values))
    if is_instance(values, "pandas", "Series", "Index"):
        return _from_pandas(values.array, role)
    if is_instance(values, "pandas.api.extensions", "ExtensionArray"):
        return _from_pandas(values, role)
    if is_instance(values, "polars", "Series"):
        if str(values.dtype) in ("Object", "Int128", "UInt128"):  # Arrow has no such types.
            return Column(values.to_list())
        return _from_arrow(values.to_arrow(), role)
    if is_instance(values, "pyarrow", "Array", "ChunkedArray"):
        return _from_arrow(values, role)
    if hasattr(values, "__array__"):
        return as_column(as_array(values, f"{role}s"), role)
    return Column(values if isinstance(values, list) else list(values))


class TextChunk(NamedTuple):
    """Strings in Arrow's layout: string i is data[offsets[i] : offsets[i + 1]], in UTF-8."""

    offsets: NDArray[Any]
    data: NDArray[np.uint8]


def text_buffers(texts: Any) -> tuple[TextChunk, ...]:
    """The offsets and the bytes of each chunk of Arrow strings, without a copy."""
    import pyarrow as pa

    width = np.int64 if pa.types.is_large_string(texts.type) else np.int32
    chunks = []
    for chunk in filter(len, texts.chunks):
        _, offsets, data = chunk.buffers()
        bounds = np.frombuffer(offsets, width, chunk.offset + len(chunk) + 1)[chunk.offset :]
        chunks.append(
            TextChunk(np.require(bounds, None, "A"), np.frombuffer(data or b"", np.uint8))
        )
    return tuple(chunks)


def missing_error(role: str, edge: int) -> InputError:
    """The error for a null, None or NaN."""
    return InputError(
        f"the {role} of edge {edge} is missing (null or NaN); fill it in or drop the edge"
    )


def _from_pandas(array: Any, role: str) -> Column:
    if is_instance(array, "pandas.arrays", "ArrowExtensionArray"):
        return _from_arrow(array.__arrow_array__(), role)
    # A null would turn the integers of a nullable column into rounded floats.
    if not is_instance(array, "pandas.arrays", "NumpyExtensionArray") and array.isna().any():
        raise missing_error(role, int(np.argmax(array.isna())))
    if is_instance(array, "pandas", "Categorical"):
        used, codes = _drop_unused(array.codes, len(array.categories))
        return Column(as_column(array.categories[used], role).values, codes)
    return Column(np.asarray(array))


def _from_arrow(array: Any, role: str) -> Column:
    import pyarrow as pa

    if isinstance(array, pa.Array):
        array = pa.chunked_array([array])
    if not len(array):
        return Column([])
    if array.null_count:
        raise missing_error(role, int(np.argmax(_arrow_numbers(array.is_null().cast(pa.uint8())))))
    if pa.types.is_dictionary(array.type):
        return _from_arrow_dictionary(array, role)
    if pa.types.is_string_view(array.type):
        with suppress(pa.ArrowNotImplementedError):
            array = array.cast(pa.large_string())
    if pa.types.is_string(array.type) or pa.types.is_large_string(array.type):
        return Column(array)
    if pa.types.is_integer(array.type) or pa.types.is_floating(array.type):
        return Column(_arrow_numbers(array))
    return Column(array.to_pylist())


def _from_arrow_dictionary(array: Any, role: str) -> Column:
    import pyarrow as pa

    dictionaries = [chunk.dictionary for chunk in array.chunks]
    if any(part.null_count or not part.equals(dictionaries[0]) for part in dictionaries):
        return _from_arrow(pa.chunked_array([c.dictionary_decode() for c in array.chunks]), role)
    indices = _arrow_numbers(pa.chunked_array([chunk.indices for chunk in array.chunks]))
    used, codes = _drop_unused(indices, len(dictionaries[0]))
    values = _from_arrow(dictionaries[0], role).values
    if isinstance(values, list):
        return Column([values[position] for position in used], codes)
    return Column(values.take(used), codes)


def _arrow_numbers(array: Any) -> NDArray[Any]:
    """Arrow's own `to_numpy` would import pandas."""
    import pyarrow as pa

    kind = "f" if pa.types.is_floating(array.type) else str(array.type)[0]
    dtype = np.dtype(f"{kind}{array.type.bit_width // 8}")
    parts = [
        np.frombuffer(chunk.buffers()[1], dtype, len(chunk), chunk.offset * dtype.itemsize)
        for chunk in filter(len, array.chunks)
    ]
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def _drop_unused(codes: NDArray[Any], n_categories: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """The categories that occur, and the codes among them. Filtering a table leaves others."""
    occurs = np.zeros(n_categories, dtype=bool)
    occurs[codes] = True
    if not occurs.all():
        codes = (np.cumsum(occurs, dtype=np.int32) - 1)[codes]
    return np.flatnonzero(occurs), codes
