from typing import Any

import numpy as np
from numpy.typing import NDArray

MAX_NODES: int

class Graph:
    @property
    def n_nodes(self) -> int: ...
    @property
    def n_edges(self) -> int: ...
    @property
    def has_negative_weight(self) -> bool: ...
    @property
    def offsets(self) -> NDArray[np.int64]: ...
    @property
    def sources(self) -> NDArray[np.uint32]: ...
    @property
    def weights(self) -> NDArray[np.float64]: ...
    @property
    def out_degree(self) -> NDArray[np.int64]: ...

def build(
    n_nodes: int,
    sources: NDArray[np.integer[Any]],
    targets: NDArray[np.integer[Any]],
    weights: NDArray[np.float64],
    threads: int,
    /,
) -> Graph: ...
def encode_integers(
    sources: NDArray[np.integer[Any]], targets: NDArray[np.integer[Any]], threads: int, /
) -> tuple[NDArray[np.int64], NDArray[np.uint32], NDArray[np.uint32]]: ...
def encode_texts(
    sources: tuple[tuple[NDArray[np.integer[Any]], NDArray[np.uint8]], ...],
    targets: tuple[tuple[NDArray[np.integer[Any]], NDArray[np.uint8]], ...],
    threads: int,
    /,
) -> tuple[list[str], NDArray[np.uint32], NDArray[np.uint32]]: ...
