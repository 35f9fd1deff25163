from dcmrank._base.checks import Floats
from dcmrank._base.progress import Report
from dcmrank._models.sequence import DegreeSequence
from dcmrank._null.classes import NodeClasses
from dcmrank._runs.checkpoint import Arrays

from .generate import Plan
from .model import Model

class Batch:
    def __init__(self, key: int, first: int, count: int, /) -> None: ...

def root_ranks(
    model: Model,
    n_nodes: int,
    iterations: int,
    start: float,
    tol: float,
    max_size: float,
    batch: Batch,
    threads: int,
    progress: Report | None,
    /,
) -> Arrays: ...
def break_times(
    model: Model, n_nodes: int, batch: Batch, threads: int, progress: Report | None, /
) -> Floats: ...
def null_graphs(
    sequence: DegreeSequence,
    plan: Plan,
    damping: Floats,
    tol: float,
    classes: NodeClasses,
    batch: Batch,
    threads: int,
    progress: Report | None,
    /,
) -> Arrays: ...
def null_trees(
    sequence: DegreeSequence,
    pool: Floats,
    most_draws: int,
    classes: NodeClasses,
    batch: Batch,
    threads: int,
    progress: Report | None,
    /,
) -> Arrays: ...
