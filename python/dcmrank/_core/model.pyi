from typing import Protocol

from dcmrank._base.checks import Floats, Integers

from .graph import Graph

class Sequence(Protocol):
    """What the core reads of a `DegreeSequence`; see cpp/bindings/sequence.hpp."""

    in_degree: Integers
    out_degree: Integers
    coefficients: Floats
    personalization: Floats
    _stub_weights: Floats

class DrawnSequence:
    in_degree: Integers
    out_degree: Integers
    coefficients: Floats
    personalization: Floats

class Sampler:
    def __init__(self, lows: Floats, highs: Floats, masses: Floats, discrete: bool) -> None: ...
    def draw(self, size: int, key: int, threads: int) -> Floats: ...

class BandedSampler:
    def __init__(self, law: Sampler, lows: Floats, highs: Floats, masses: Floats) -> None: ...

class PairSampler:
    def __init__(
        self,
        in_degree: BandedSampler,
        out_degree: BandedSampler,
        in_bands: Integers,
        out_bands: Integers,
        masses: Floats,
    ) -> None: ...

class Model:
    def __init__(
        self,
        in_degree: Sampler,
        out_degree: Sampler,
        damping: Sampler,
        personalization: Sampler,
        gap_exponent: float,
        degrees: PairSampler | None,
    ) -> None: ...
    def sample(self, n_nodes: int, key: int, threads: int) -> DrawnSequence: ...

def stub_weights(graph: Graph) -> Floats: ...
