"""The p-values of a seed test against degree, where a bias toward hubs would show as a slope."""

from typing import TYPE_CHECKING

import numpy as np

from dcmrank._base.shortening import distinct_short_labels
from dcmrank._plots.style import COLOURS, finish, new_figure
from dcmrank._seeds.result import SeedTest
from dcmrank._statistics.multiple import LEVEL

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NAMED = 8
_LABEL_WIDTH = 24


def draw(test: SeedTest, axes: "Axes | None") -> "Axes":
    """The legend and the names of the best candidates stand beside the points, never on them."""
    axes = new_figure(size=(8.4, 4.8))[1][0] if axes is None else axes
    reached, significant = test.degree > 0, test.q_high <= LEVEL
    evidence = -np.log10(test.p_high)
    kinds = (
        ("other nodes", ~test.is_seed & ~significant, {"color": "0.65", "marker": "."}),
        ("seeds", test.is_seed, {"color": COLOURS[0], "marker": "x", "markersize": 4}),
        (
            f"new, q \u2264 {LEVEL}",
            ~test.is_seed & significant,
            {"color": COLOURS[1], "marker": "."},
        ),
    )
    for name, chosen, look in kinds:
        points = test.degree[chosen & reached], evidence[chosen & reached]
        label = f"{name} ({np.sum(chosen):,})"
        axes.plot(*points, linestyle="", rasterized=True, label=label, **look)
    if reached.any():
        axes.set_xscale("log")
    best = test.candidates(_NAMED).to_pydict()
    for place, name in enumerate(distinct_short_labels(best["label"], _LABEL_WIDTH)):
        axes.annotate(
            name,
            (best["degree"][place], -np.log10(best["p_high"][place])),
            (1.04, 0.97 - 0.075 * place),
            textcoords="axes fraction",
            verticalalignment="center",
            fontsize=9,
            parse_math=False,
            arrowprops={"arrowstyle": "-", "color": "0.8", "linewidth": 0.6, "relpos": (0, 0.5)},
        )
    against = "random seeds of the same degrees" if test.match == "degree" else "any random seeds"
    finish(axes, f"Scores against {against}", "edges into the node", "\u2212log10 p", legend=False)
    axes.legend(loc="lower left", bbox_to_anchor=(1, 0), frameon=False, fontsize=9)
    return axes
