from typing import Any, Generic, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

MAX_NODES: int

_Labels = TypeVar("_Labels")

class Graph:
    @property
    def n_nodes(self) -> int: ...
    @property
    def n_edges(self) -> int: ...
    @property
    def has_negative_weight(self) -> bool: ...
    @property
    def weighted(self) -> bool: ...
    @property
    def offsets(self) -> NDArray[np.int64]: ...
    @property
    def sources(self) -> NDArray[np.uint32]: ...
    @property
    def weights(self) -> NDArray[np.float64]: ...
    @property
    def out_degree(self) -> NDArray[np.int64]: ...

class TextChunk(Protocol):
    @property
    def offsets(self) -> NDArray[np.integer[Any]]: ...
    @property
    def data(self) -> NDArray[np.uint8]: ...

class EncodedEnds(Generic[_Labels]):
    labels: _Labels
    sources: NDArray[np.uint32]
    targets: NDArray[np.uint32]

def build(
    n_nodes: int,
    sources: NDArray[np.integer[Any]],
    targets: NDArray[np.integer[Any]],
    weights: NDArray[np.float64],
    threads: int,
) -> Graph: ...
def encode_integers(
    sources: NDArray[np.integer[Any]], targets: NDArray[np.integer[Any]], threads: int
) -> EncodedEnds[NDArray[np.int64]]: ...
def encode_texts(
    sources: tuple[TextChunk, ...], targets: tuple[TextChunk, ...], threads: int
) -> EncodedEnds[list[str]]: ...
