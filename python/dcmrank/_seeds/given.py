"""Seeds as users give them: labels, or labels with weights."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from dcmrank._base.checks import Floats, Integers, as_number
from dcmrank._base.errors import InputError, UnknownLabelError
from dcmrank._base.words import listed, shown
from dcmrank._graphs.containers import is_instance
from dcmrank._graphs.labels import Labels
from dcmrank._graphs.lookup import has_node

Seeds = Iterable[Hashable] | Mapping[Hashable, float] | Hashable


@dataclass(frozen=True)
class FoundSeeds:
    """The seeds that are nodes and have weight, and the labels that no node has."""

    nodes: Integers
    weights: Floats
    missing: tuple[Hashable, ...]


def find_seeds(seeds: Seeds, labels: Labels) -> FoundSeeds:
    """Raises `InputError` for a bad weight, and if no seed is left."""
    weights = _weights_by_label(seeds)
    if not weights:
        raise InputError("there are no seeds; give at least one label")
    found = {label: weight for label, weight in weights.items() if has_node(label, labels)}
    missing = tuple(label for label in weights if label not in found)
    if not found:
        example = f"; its labels look like {shown(labels.at(0))}" if len(labels) else ""
        raise UnknownLabelError(f"none of the seeds is in the graph: {listed(missing, 5)}{example}")
    values = np.array(list(found.values()))
    if not values.any():
        raise InputError(
            "every seed in the graph has weight 0; give at least one a positive weight"
        )
    return FoundSeeds(labels.indices(found)[values > 0], values[values > 0], missing)


def _weights_by_label(seeds: object) -> dict[Hashable, float]:
    if is_instance(seeds, "pandas", "Series"):
        seeds = _from_series(seeds)
    if isinstance(seeds, Mapping):
        return {label: _as_weight(weight, label) for label, weight in seeds.items()}
    if hasattr(seeds, "to_pylist"):
        seeds = seeds.to_pylist()
    if isinstance(seeds, str | bytes) or not isinstance(seeds, Iterable):
        seeds = [seeds]
    try:
        return dict.fromkeys(seeds, 1.0)
    except TypeError:
        raise InputError(
            f"seeds must be labels, or a dict of weights by label, not {shown(seeds)}"
        ) from None


def _from_series(series: Any) -> object:
    """Numbers under an index of labels are weights, and anything else is a column of labels."""
    values, index = np.asarray(series), series.index
    if values.dtype.kind not in "fiu":
        return values.tolist()
    if values.dtype.kind != "f" and index.dtype.kind in "iu":
        if not is_instance(index, "pandas", "RangeIndex"):
            raise InputError(
                "this Series of integers could hold seeds or their weights; "
                "pass seeds.tolist() for the first, or seeds.to_dict() for the second"
            )
        return values.tolist()
    if not index.is_unique:
        raise InputError(f"the seed {shown(index[index.duplicated()][0])} has several weights")
    return dict(zip(index.tolist(), values.tolist(), strict=True))


def _as_weight(weight: object, label: Hashable) -> float:
    if (number := as_number(weight, f"the weight of the seed {shown(label)}")) < 0:
        raise InputError(
            f"the seed {shown(label)} has the negative weight {number:g}; "
            "use absolute values, or test each sign by itself"
        )
    return number
