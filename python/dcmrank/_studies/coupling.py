"""Lemma 5.4: how long a graph and its tree stay the same."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from dcmrank import _core
from dcmrank._base.checks import Floats, as_count
from dcmrank._base.errors import InputError
from dcmrank._base.output import PathLike, to_json
from dcmrank._base.progress import Progress, Report, tracking
from dcmrank._base.seeds import Seed, stream_key
from dcmrank._files.results import summary_header, write_folder
from dcmrank._models.model import Model
from dcmrank._plots.style import to_png
from dcmrank._runs.checkpoint import Arrays, resume_seed
from dcmrank._runs.runner import Runner
from dcmrank._studies import figures
from dcmrank._studies.common import Case, as_model, as_sizes, sample_cases

FILES = ("coupling.png", "samples.csv", "summary.json")
_DEFAULT_MEANS = (2.0, 1.0, 0.7)


@dataclass(frozen=True, eq=False, repr=False)
class CouplingStudy:
    """What `coupling_study` returns. Arrays are indexed by model, then size, then k or sample."""

    mu: tuple[float, ...]
    """The mean number of offspring in each model."""
    sizes: tuple[int, ...]
    tau: Floats
    probability: Floats
    """The share of samples with tau <= k, for k = 0, 1, ..."""
    rate: Floats
    """The lemma's bound without its constant: mu^k, k or 1, over the square root of n."""
    seed: int
    _parameters: Mapping[str, Any]

    def to_dict(self) -> dict[str, Any]:
        """The version, seed, parameters and probabilities."""
        results = [
            {
                "mu": mu,
                "n_nodes": n,
                "probability": self.probability[i, j].tolist(),
                "rate": self.rate[i, j].tolist(),
            }
            for i, mu in enumerate(self.mu)
            for j, n in enumerate(self.sizes)
        ]
        return summary_header(self.seed, self._parameters) | {"results": results}

    def save(self, folder: PathLike) -> list[Path]:
        """Writes the figure, the samples and the summary, or raises `OutputError` and none."""
        import pyarrow as pa

        mu, n, _ = np.meshgrid(self.mu, self.sizes, np.arange(self.tau.shape[2]), indexing="ij")
        contents = (
            to_png(figures.coupling(self)),
            pa.table({"mu": mu.ravel(), "n": n.ravel(), "tau": self.tau.ravel()}),
            to_json(self.to_dict()),
        )
        return write_folder(folder, dict(zip(FILES, contents, strict=True)))

    def __repr__(self) -> str:
        return f"<CouplingStudy: mu {self.mu}, sizes {self.sizes}, seed={self.seed}>"


def coupling_study(
    model: Model | Sequence[Model] | None = None,
    sizes: Any = (100, 1000, 10_000),
    samples: int = 20_000,
    *,
    generations: int = 10,
    seed: Seed = None,
    threads: int | None = None,
    executor: Any = None,
    checkpoint: PathLike | None = None,
    progress: Progress = None,
) -> CouplingStudy:
    """Estimate P(tau <= k) for k up to `generations`, at each size, beside the lemma's rate.

    `model` is one model or several. By default there are three with Poisson degrees, whose mu is
    above, at and below 1. Each sample draws its own degree sequence, and its exploration stops at
    the break. `executor` and `checkpoint` are as in `null_test`.

    Raises `LimitError` if a sequence cannot fit. A sample takes time linear in its nodes.
    """
    models = _as_models(model)
    sizes, seed = as_sizes(sizes, 48, threads), resume_seed(seed, checkpoint)
    samples = as_count(samples, "samples", minimum=1)
    k = np.arange(as_count(generations, "generations", minimum=1, maximum=10_000) + 1.0)
    parameters = {
        "study": "coupling",
        "models": [one._describe() for one in models],
        "sizes": sizes,
        "samples": samples,
        "generations": len(k) - 1,
        "seed": seed,
    }
    cases = [
        Case((one, n), stream_key(seed, "tau", i, n), n)
        for i, one in enumerate(models)
        for n in sizes
    ]
    with tracking(progress, "Exploring") as report:
        drawn = sample_cases(
            Runner(threads, executor, checkpoint, report),
            _break_times,
            cases,
            samples,
            ("tau",),
            parameters,
        )
    shares = (
        np.array([np.searchsorted(np.sort(row), k, side="right") for row in drawn["tau"]]) / samples
    )
    mu = tuple(one.mean_degree for one in models)
    rate = np.array([[_growth(mean, k) / math.sqrt(n) for n in sizes] for mean in mu])
    tau = drawn["tau"].reshape(len(mu), len(sizes), samples)
    return CouplingStudy(mu, sizes, tau, shares.reshape(rate.shape), rate, seed, parameters)


def _as_models(model: Any) -> list[Model]:
    if model is None:
        from scipy.stats import poisson

        return [Model(poisson(mean), poisson(mean)) for mean in _DEFAULT_MEANS]
    if isinstance(model, list | tuple) and not model:
        raise InputError("model must be a Model or a list of them, and this list is empty")
    return [as_model(one) for one in (model if isinstance(model, list | tuple) else [model])]


def _growth(mu: float, k: Floats) -> Floats:
    if math.isclose(mu, 1, rel_tol=1e-6):
        return np.maximum(k, 1)
    with np.errstate(over="ignore"):
        return np.asarray(max(mu, 1) ** k)


def _break_times(
    arguments: Any, batch: _core.study.Batch, threads: int, report: Report | None
) -> Arrays:
    model, n_nodes = arguments
    return {"tau": _core.study.break_times(model._native, n_nodes, batch, threads, report)}
