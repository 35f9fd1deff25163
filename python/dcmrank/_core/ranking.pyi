from collections.abc import Callable, Sequence
from enum import Enum
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from .graph import Graph

_Floats = NDArray[np.float64]
_Report = Callable[[float], object] | None

class _Matrix(Protocol):
    @property
    def csr(self) -> Graph: ...
    @property
    def coefficients(self) -> _Floats: ...
    @property
    def norm(self) -> float: ...
    @property
    def nonnegative(self) -> bool: ...
    @property
    def strengths(self) -> _Floats: ...
    @property
    def normalized(self) -> bool: ...

class _Jump(Protocol):
    @property
    def chance(self) -> _Floats: ...
    @property
    def destination(self) -> _Floats: ...

class Strategy(Enum):
    AUTOMATIC = 0
    COMPONENTS = 1
    OVER_RELAXATION = 2
    TILES = 3
    SWEEPS = 4

class Solution:
    scores: _Floats
    norms: _Floats
    error_bounds: _Floats
    sweeps: int
    strategy: Strategy

def solve(
    matrix: _Matrix,
    personalization: _Floats,
    start: _Floats,
    tol: float,
    threads: int,
    progress: _Report,
    strategy: Strategy = ...,
) -> Solution: ...
def light_solve(
    matrix: _Matrix, personalization: _Floats, start: _Floats, tol: float
) -> _Floats: ...
def iterate(
    matrix: _Matrix,
    personalization: _Floats,
    jumps: Sequence[_Jump],
    start: _Floats,
    steps: int,
    threads: int,
    progress: _Report,
) -> _Floats: ...
def error_bound(
    matrix: _Matrix, personalization: _Floats, scores: _Floats, threads: int
) -> float: ...
def least_tolerance(norm: float, weighted: bool) -> float: ...
def out_strengths(graph: Graph, threads: int) -> _Floats: ...
def pagerank_coefficients(strengths: _Floats, damping: _Floats, threads: int) -> _Floats: ...
