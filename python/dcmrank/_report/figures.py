"""The figures of a report. Their size does not grow with the network."""

from typing import TYPE_CHECKING, Any

import numpy as np

from dcmrank._base.checks import Floats, Integers
from dcmrank._base.words import printable
from dcmrank._null.result import LEVEL
from dcmrank._plots.style import (
    COLOURS,
    LIMIT,
    bulk,
    draw_cdf,
    draw_tail,
    finish,
    new_figure,
    series,
)

if TYPE_CHECKING:
    from dcmrank._report.analysis import Analysis

_NAMED = 6
_CELLS_PER_DECADE = 60


def distribution(analysis: "Analysis") -> Any:
    """The observed ranks against one random graph and the limit: in the bulk, and in the tail."""
    figure, (left, right) = new_figure(2, (5.4, 4.1))
    samples = analysis._samples
    looks = {"observed": series(0), "null": series(1), "limit": LIMIT}
    labels = {
        "observed": "observed",
        "null": "a random graph with these degrees",
        "limit": "limit law of these degrees",
    }
    points = bulk(list(samples.values()), 0.03)
    for name, sample in samples.items():
        draw_cdf(left, sample, points, labels[name], looks[name])
        draw_tail(right, sample, labels[name], looks[name], least=0.5 / len(analysis.ranking))
    left.set_ylim(0, 1.02)
    finish(
        left, "Distribution of ranks", "rank x", r"share of nodes with rank $\leq$ x", "lower right"
    )
    finish(right, "Tail", "rank x", r"share of nodes with rank $\geq$ x", "lower left")
    return figure


def outliers(analysis: "Analysis") -> Any:
    """Observed against expected, with the furthest nodes named beside the axes."""
    figure, (axes,) = new_figure(1, (10.0, 5.6))
    null = analysis.null
    visible = (null.observed > 0) & (null.expected > 0)
    high, low = null.q_high <= LEVEL, null.q_low <= LEVEL
    groups = (
        ("within chance", ~(high | low | null.unresolved), "0.7", "o"),
        ("beyond every replicate, undecided", null.unresolved, COLOURS[2], "s"),
        ("over-ranked", high, COLOURS[1], "^"),
        ("under-ranked", low, COLOURS[0], "v"),
    )
    for label, members, colour, marker in groups:
        if (members := members & visible).any():
            x, y = _thinned(null.expected[members], null.observed[members])
            axes.loglog(
                x,
                y,
                marker,
                color=colour,
                markersize=3.5,
                markeredgewidth=0,
                label=label,
                rasterized=True,
            )
    ends = [null.expected[visible].min(), null.expected[visible].max()]
    axes.loglog(ends, ends, label="observed = expected", **LIMIT)
    for side, top in ((True, 0.97), (False, 0.40)):
        nodes = null._outliers(_NAMED, side)
        _name(axes, analysis, nodes[visible[nodes]], top, COLOURS[1] if side else COLOURS[0])
    finish(
        axes,
        "Each node against its expectation",
        "expected rank, from degrees alone",
        "observed rank",
        None,
    )
    figure.legend(loc="outside lower center", ncols=5, frameon=False, fontsize=9, markerscale=2)
    return figure


def _thinned(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """One point for each cell that the eye can tell from the next."""
    cells = np.round(np.log10(x) * _CELLS_PER_DECADE) * 1e6 + np.round(
        np.log10(y) * _CELLS_PER_DECADE
    )
    kept = np.unique(cells, return_index=True)[1]
    return x[kept], y[kept]


def _name(axes: Any, analysis: "Analysis", nodes: Integers, top: float, colour: str) -> None:
    """Names stand in a column, in the order of their points, so that none covers another."""
    null = analysis.null
    for row, node in enumerate(nodes[np.argsort(-null.observed[nodes], kind="stable")].tolist()):
        axes.annotate(
            printable(null._labels.at(node), 34),
            (null.expected[node], null.observed[node]),
            (1.03, top - 0.06 * row),
            textcoords="axes fraction",
            va="center",
            fontsize=9,
            color=colour,
            parse_math=False,
            usetex=False,
            arrowprops={
                "arrowstyle": "-",
                "color": colour,
                "linewidth": 0.5,
                "alpha": 0.6,
                "relpos": (0, 0.5),
            },
        )
