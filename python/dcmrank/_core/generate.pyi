import enum

import numpy as np
from numpy.typing import NDArray

from dcmrank._base.checks import Integers
from dcmrank._base.progress import Report
from dcmrank._models.sequence import DegreeSequence

from .graph import Graph

class Kind(enum.Enum):
    multigraph = 0
    erased = 1
    repeated = 2
    simple = 3

class Plan:
    def __init__(self, kind: Kind, rounds: int, start: Graph | None, /) -> None: ...

def draw_graph(
    sequence: DegreeSequence, plan: Plan, key: int, threads: int, progress: Report | None, /
) -> tuple[Graph, int, int]: ...
def erase(graph: Graph, /) -> tuple[Graph, int, int]: ...
def pair_in_buckets(
    sequence: DegreeSequence, stubs_per_bucket: int, key: int, threads: int, /
) -> Graph: ...
def couple(
    sequence: DegreeSequence,
    generations: int,
    start: float,
    max_tree_nodes: float,
    key: int,
    threads: int,
    /,
) -> tuple[Graph, Integers, Integers, NDArray[np.uint32], float, int | None]: ...
