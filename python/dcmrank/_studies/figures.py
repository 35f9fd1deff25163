"""The figures of the studies, and of a limit law."""

from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from dcmrank._base.checks import Floats
from dcmrank._base.errors import InputError
from dcmrank._limit.law import LimitLaw
from dcmrank._plots.style import COLOURS, LIMIT, bulk, draw_cdf, finish, new_figure, series

if TYPE_CHECKING:
    from dcmrank._studies.coupling import CouplingStudy
    from dcmrank._studies.experiment import SizeResult
    from dcmrank._studies.tail import TailStudy

_MARKERS = "os^Dv"


def approximations(result: "SizeResult", limit: Floats) -> Any:
    """Four distribution functions at one size."""
    curves = {
        "converged rank": result.converged,
        f"after {result.iterations} iterations": result.truncated,
        "coupled tree": result.tree,
    }
    return _against_limit(curves, limit, f"The rank of one node among {result.n_nodes:,}")


def convergence(converged: dict[int, Floats], limit: Floats) -> Any:
    """The converged rank at each size."""
    curves = {f"n = {n:,}": sample for n, sample in converged.items()}
    return _against_limit(curves, limit, "The rank approaches its limit as the graph grows")


def coupling(study: "CouplingStudy") -> Any:
    """A panel for each model."""
    figure, panels = new_figure(len(study.mu), (4.4, 4.6) if len(study.mu) > 1 else (6.4, 4.6))
    k = np.arange(study.rate.shape[2])
    for axes, mu, shares, rates in zip(
        panels, study.mu, study.probability, study.rate, strict=True
    ):
        for index, (n, share, rate) in enumerate(zip(study.sizes, shares, rates, strict=True)):
            axes.semilogy(k[share > 0], share[share > 0], label=f"n = {n:,}", **_marked(index, "-"))
            axes.semilogy(
                k[1:],
                np.minimum(rate[1:], 1),
                "--",
                color=COLOURS[index % len(COLOURS)],
                linewidth=1,
            )
        axes.plot([], [], "--", color="0.3", linewidth=1, label="the lemma's rate")
        axes.set_ylim(0.3 / study.tau.shape[2], 1.5)
        axes.locator_params(axis="x", integer=True)
        finish(axes, rf"$\mu$ = {mu:g}", "generation k", r"P($\tau \leq$ k)", legend=None)
    figure.legend(
        *panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False
    )
    return figure


def tail(study: "TailStudy") -> Any:
    """Three routes to the tail."""
    figure, (axes,) = new_figure()
    for index, (n, row) in enumerate(zip(study.sizes, study.simulated, strict=True)):
        axes.loglog(
            study.x[row > 0], row[row > 0], label=f"graphs of {n:,} nodes", **_marked(index, "none")
        )
    _draw_limit_tail(axes, study.x, study.limit, study.asymptote)
    return figure


def law(limit: LimitLaw) -> Any:
    """The distribution function and the tail."""
    figure, (left, right) = new_figure(2, (5.2, 4.0))
    points = bulk([limit.ppf(np.linspace(0.001, 0.999, 999))])
    left.plot(points, limit.cdf(points), **LIMIT)
    finish(left, "The limit law", "rank x", r"P(R $\leq$ x)")
    high = max(limit.ppf(1 - (1e-7 if limit.method == "lattice" else 2e-5)), 1e-9)
    points, asymptote = np.geomspace(max(0.8 * limit.ppf(0.05), high * 1e-6), 1.2 * high, 400), None
    with suppress(InputError):
        asymptote = limit.tail().sf(points)
    _draw_limit_tail(right, points, limit.sf(points), asymptote)
    return figure


def _against_limit(curves: dict[str, Floats], limit: Floats, title: str) -> Any:
    figure, (axes,) = new_figure()
    points = bulk([*curves.values(), limit])
    for index, (label, sample) in enumerate(curves.items()):
        draw_cdf(axes, sample, points, label, series(index))
    draw_cdf(axes, limit, points, "limit", LIMIT)
    finish(axes, title, "rank x", r"P(R $\leq$ x)", "lower right")
    return figure


def _draw_limit_tail(axes: Any, x: Floats, limit: Floats, asymptote: Floats | None) -> None:
    axes.loglog(x[limit > 0], limit[limit > 0], label="limit", **LIMIT)
    if asymptote is not None:
        axes.loglog(x, asymptote, "--", color=COLOURS[2], label="asymptote (Theorem 6.6)")
    axes.set_ylim(top=1.5)
    finish(axes, "The tail", "rank x", "P(R > x)", "lower left")


def _marked(index: int, line: str) -> dict[str, Any]:
    return series(index) | {
        "linestyle": line,
        "marker": _MARKERS[index % len(_MARKERS)],
        "markersize": 4,
    }
