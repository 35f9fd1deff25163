"""`dcmrank experiment`."""

import inspect
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from dcmrank._base.errors import InputError
from dcmrank._cli.config import ModelOptions
from dcmrank._cli.groups import AsJson, Running
from dcmrank._cli.terminal import (
    as_numbers,
    notice_written,
    show,
    show_json,
    show_paragraph,
    show_table,
)

if TYPE_CHECKING:
    from dcmrank._studies.coupling import CouplingStudy
    from dcmrank._studies.experiment import Experiment
    from dcmrank._studies.tail import TailStudy


def experiment(
    *,
    out: Annotated[
        Path, Option(metavar="FOLDER", help="Where the figures, samples and summary go.")
    ] = Path("results"),
    as_json: AsJson = False,
    study: Annotated[
        str | None,
        Option(
            help="ranks (section 7.1, the default), coupling (Lemma 5.4) or tail (Theorem 6.6)."
        ),
    ] = None,
    sizes: Annotated[
        list[str] | None,
        Option(metavar="N,N,..", help="Numbers of nodes; 10,100,10000 by default."),
    ] = None,
    samples: Annotated[int | None, Option(help="Graphs of each size; 1000 by default.")] = None,
    iterations: Annotated[int | None, Option(help="k; floor(ln n) by default.")] = None,
    generations: Annotated[
        int | None,
        Option(help="Of the limit's trees, or the largest k of the coupling study; 10 by default."),
    ] = None,
    start: Annotated[float | None, Option(help="The first rank r0; 1 by default.")] = None,
    tol: Annotated[
        float | None, Option(help="The error of a converged rank; 1e-10 by default.")
    ] = None,
    options: ModelOptions,
    running: Running,
) -> None:
    """The paper's experiment, by default at its parameters.

    Example: dcmrank experiment --out results
    """
    from dcmrank._base.checks import as_choice
    from dcmrank._base.output import check_writable
    from dcmrank._studies import coupling, tail
    from dcmrank._studies import experiment as ranks

    studies: dict[str, Any] = {
        "ranks": (ranks.run_experiment, ranks.FILES, _show_ranks),
        "coupling": (coupling.coupling_study, coupling.FILES, _show_coupling),
        "tail": (tail.tail_study, tail.FILES, _show_tail),
    }
    name = as_choice(study or options.settings.get("study", "ranks"), "study", tuple(studies))
    run, files, show_result = studies[name]
    flags = {
        "sizes": sizes and as_numbers(sizes, "--sizes"),
        "samples": samples,
        "iterations": iterations,
        "generations": generations,
        "start": start,
        "tol": tol,
        "seed": running.seed,
    }
    taken = inspect.signature(run).parameters
    if unused := [key for key, value in flags.items() if value is not None and key not in taken]:
        raise InputError(f"--{unused[0]} does not apply to the {name} study; leave it out")
    chosen = {
        key: options.settings.get(key) if value is None else value for key, value in flags.items()
    }
    chosen = {key: value for key, value in chosen.items() if value is not None and key in taken}
    check_writable(
        [out / file for file in files],
        [path for path in (options.config, running.checkpoint) if path],
    )
    model = options.model() if options.is_stated else None
    with running.arguments() as arguments:
        result = run(model, **arguments | chosen)
    paths = result.save(out)
    if as_json:
        show_json(result.to_dict())
    else:
        show_result(result)
    notice_written(paths)


def _show_ranks(result: "Experiment") -> None:
    show(
        f"The converged rank against the limit: {len(result.limit):,} samples each, seed "
        f"{result.seed}\n"
    )
    published = any(result[n].published_mse for n in result)
    rows: list[list[object]] = [
        [
            f"n = {n:,}",
            one.iterations,
            one.ks,
            one.w1,
            one.mse,
            f"{one.published_mse:.4f}" if one.published_mse else "",
        ]
        for n, one in ((n, result[n]) for n in result)
    ]
    floor = result.noise_floor
    rows.append(["noise floor", "", floor["ks"][1], floor["w1"][1], floor["mse"][1], ""])
    headings = ["", "k", "KS", "W1", "MSE", "published MSE"][: 5 + published]
    show_table(headings, (row[: len(headings)] for row in rows), digits=3)
    show()
    show_paragraph(
        "The noise floor is the median distance between two samples of the limit itself. Of their "
        f"MSEs, 95% lie from {floor['mse'][0]:.2g} to {floor['mse'][2]:.2g}, so an MSE in that "
        "range says little; KS is the steadier guide."
    )


def _show_coupling(result: "CouplingStudy") -> None:
    show(f"P(tau <= k) from {result.tau.shape[2]:,} samples each, seed {result.seed}\n")
    last = result.rate.shape[2] - 1
    steps = sorted({min(k, last) for k in (0, 1, 2, 4, last)})
    rows = (
        [f"{mu:g}", f"{n:,}", *result.probability[i, j, steps].tolist()]
        for i, mu in enumerate(result.mu)
        for j, n in enumerate(result.sizes)
    )
    show_table(["mu", "n", *(f"k = {k}" for k in steps)], rows, digits=3)


def _show_tail(result: "TailStudy") -> None:
    show(f"P(R > x), seed {result.seed}\n")
    columns = result._columns()
    rows = zip(
        *(column[:: max(len(result.x) // 8, 1)].tolist() for column in columns.values()),
        strict=True,
    )
    show_table(list(columns), rows, digits=3)
