import numpy as np
from numpy.typing import NDArray

from dcmrank._base.checks import Floats, Integers
from dcmrank._base.progress import Report
from dcmrank._models.sequence import DegreeSequence

from .model import Sampler

class Branching:
    def trees(
        self,
        generations: int,
        start: float,
        max_nodes: float,
        size: int,
        key: int,
        threads: int,
        progress: Report | None,
        /,
    ) -> Floats: ...
    def pool(
        self,
        generations: int,
        start: float,
        pool_size: int,
        mean_offspring: float,
        pinned_means: Floats,
        heavy_tailed: bool,
        stubs: bool,
        size: int,
        key: int,
        threads: int,
        progress: Report | None,
        /,
    ) -> Floats: ...

def independent(
    in_degree: Sampler,
    biased_out_degree: Sampler,
    damping: Sampler,
    personalization: Sampler,
    root_in_degree: Sampler,
    root_personalization: Sampler,
    /,
) -> Branching: ...
def joint(sequence: DegreeSequence, /) -> Branching: ...
def generating_function(
    counts: Integers, masses: Floats, points: NDArray[np.complex128], threads: int, /
) -> NDArray[np.complex128]: ...
