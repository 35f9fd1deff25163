from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .graph import Graph

_Floats = NDArray[np.float64]
_Matrix = tuple[Graph, _Floats, float, bool, _Floats, bool]
_Report = Callable[[float], object] | None

def solve(
    matrix: _Matrix,
    personalization: _Floats,
    start: _Floats,
    tol: float,
    threads: int,
    progress: _Report,
    /,
) -> tuple[_Floats, _Floats, _Floats, int]: ...
def iterate(
    matrix: _Matrix,
    personalization: _Floats,
    jumps: list[tuple[_Floats, _Floats]],
    start: _Floats,
    steps: int,
    threads: int,
    progress: _Report,
    /,
) -> _Floats: ...
def error_bound(
    matrix: _Matrix, personalization: _Floats, scores: _Floats, threads: int, /
) -> float: ...
def least_tolerance(norm: float, weighted: bool, /) -> float: ...
def out_strengths(graph: Graph, threads: int, /) -> _Floats: ...
def pagerank_coefficients(strengths: _Floats, damping: _Floats, threads: int, /) -> _Floats: ...
