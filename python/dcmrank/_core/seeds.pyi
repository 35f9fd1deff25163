from dcmrank._base.checks import Floats, Integers
from dcmrank._base.progress import Report
from dcmrank._runs.checkpoint import Arrays
from dcmrank._seeds.bins import SeedBins

from .graph import Graph
from .study import Batch

LANES: int

def tally(
    graph: Graph,
    coefficients: Floats,
    norm: float,
    undirected: bool,
    bins: SeedBins,
    listed: Integers,
    thresholds: Floats,
    means: Floats,
    tol: float,
    batch: Batch,
    threads: int,
    progress: Report | None,
) -> Arrays: ...
def tail_chances(
    graph: Graph,
    coefficients: Floats,
    norm: float,
    undirected: bool,
    bins: SeedBins,
    nodes: Integers,
    threads: int,
    progress: Report | None,
) -> Floats: ...
