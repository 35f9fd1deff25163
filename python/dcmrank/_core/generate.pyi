import enum
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from dcmrank._base.checks import Floats, Integers
from dcmrank._base.progress import Report
from dcmrank._models.sequence import DegreeSequence

from .graph import Graph

class Kind(enum.Enum):
    multigraph = 0
    erased = 1
    repeated = 2
    simple = 3

class EdgeSorting(Protocol):
    source_codes: Integers
    target_codes: Integers
    edge_codes: Integers
    fixed_loops: bool
    mutual: bool
    symmetric: bool

class EdgeClasses:
    def __init__(self, graph: Graph, sorting: EdgeSorting, threads: int) -> None: ...
    def supplies(self) -> Integers: ...
    def loop_chances(self) -> NDArray[np.float32]: ...
    def node_signatures(self, coefficients: Floats) -> NDArray[np.uint64]: ...

class Plan:
    def __init__(
        self, kind: Kind, rounds: int, start: Graph | None, classes: EdgeClasses | None = None
    ) -> None: ...

def count_loops(graph: Graph) -> int: ...
def count_mutual_edges(graph: Graph, threads: int) -> int: ...
def count_shared_edges(first: Graph, second: Graph) -> int: ...
def substream(key: int, index: int) -> int: ...
def draw_graph(
    sequence: DegreeSequence, plan: Plan, key: int, threads: int, progress: Report | None
) -> tuple[Graph, int, int]: ...
def erase(graph: Graph, keep_loops: bool = False) -> tuple[Graph, int, int]: ...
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
