"""The result of a seed test."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from dcmrank._base.checks import Floats, Integers, as_count
from dcmrank._base.output import PathLike
from dcmrank._base.presenting import presenter
from dcmrank._base.types import LabelArray, Summary
from dcmrank._base.words import counted
from dcmrank._graphs.labels import Labels
from dcmrank._statistics.multiple import LEVEL

if TYPE_CHECKING:
    import pyarrow as pa
    from matplotlib.axes import Axes

_COLUMNS = ("is_seed", "degree", "observed", "expected", "ratio", "z", "p_high", "q_high")


@dataclass(frozen=True, eq=False, repr=False)
class SeedTest:
    """What `seed_test` returns. Each array has an entry a node, in the order of `labels`.

    Attributes
    ----------
    observed : Floats
        The rank that a node receives along edges, when the surfer restarts at the seeds.
    expected : Floats
        Its exact mean over all random seed sets.
    ratio : Floats
        Observed over expected.
    z : Floats
        Their difference over the standard deviation. Scores are far from normal: use `p_high`.
    p_high : Floats
        The chance of a score at least this high under random seeds. It is never 0.
    q_high : Floats
        The Benjamini-Hochberg q-value of `p_high`, among all nodes.
    is_seed : NDArray[np.bool_]
        Whether the node is one of the seeds.
    degree : Integers
        The number of edges into the node.
    bins : Integers
        A seed is replaced by a node with the same number here.
    missing : tuple[Hashable, ...]
        The seeds that are not in the graph.
    match : str
        How random seeds were chosen: "degree" or "uniform".
    replicates : int
        The number of random seed sets.
    exact : bool
        Whether the replicates were all the seed sets that there are.
    seed : int
        Passing it as `seed` repeats the run.
    notices : tuple[str, ...]
        What to know when reading the result.

    Examples
    --------
    >>> import dcmrank as dr
    >>> s = dr.seed_test([(k, (k + 1) % 40) for k in range(40)], [0])
    >>> s.exact, s.replicates, s.p_high[1:4].tolist()
    (True, 40, [0.025, 0.05, 0.075])
    """

    observed: Floats
    expected: Floats
    ratio: Floats
    z: Floats
    p_high: Floats
    q_high: Floats
    is_seed: NDArray[np.bool_]
    degree: Integers
    bins: Integers
    missing: tuple[Hashable, ...]
    match: str
    replicates: int
    exact: bool
    seed: int
    notices: tuple[str, ...]
    _labels: Labels

    @property
    def labels(self) -> LabelArray:
        """The label of each node."""
        return self._labels.array

    def overranked(self, count: int = 10) -> list[tuple[Hashable, float]]:
        """The best of the nodes that are not seeds and are significant at q = 0.05.

        Parameters
        ----------
        count
            How many at most.

        Returns
        -------
        list of (label, ratio)
            In the order of `candidates`.

        Examples
        --------
        >>> import dcmrank as dr
        >>> ring = [(k, (k + 1) % 200) for k in range(200)]
        >>> s = dr.seed_test(ring + [(k, "x") for k in (0, 50, 100)], [0, 50, 100], seed=1)
        >>> [label for label, ratio in s.overranked()]
        ['x']
        """
        nodes = self._best(count)
        nodes = nodes[self.q_high[nodes] <= LEVEL]
        return [(self._labels.at(node), float(self.ratio[node])) for node in nodes.tolist()]

    def candidates(self, count: int = 10) -> pa.Table:
        """The best nodes that are not seeds, whether significant or not.

        Parameters
        ----------
        count
            How many at most. Nodes that the seeds do not reach are left out.

        Returns
        -------
        pyarrow.Table
            Rows of `to_table`, by rising p-value and then by falling z.

        Examples
        --------
        >>> import dcmrank as dr
        >>> s = dr.seed_test([(k, (k + 1) % 40) for k in range(40)], [0])
        >>> s.candidates(2)["label"].to_pylist()
        [1, 2]
        """
        return self.to_table().take(self._best(count))

    def to_table(self) -> pa.Table:
        """An Arrow table with a row for each node, in node order.

        Returns
        -------
        pyarrow.Table
            With the `label` and every array but `bins`.

        Examples
        --------
        >>> import dcmrank as dr
        >>> dr.seed_test([(0, 1), (1, 2), (2, 0)], [0]).to_table()["is_seed"].to_pylist()
        [True, False, False]
        """
        import pyarrow as pa

        columns = {name: getattr(self, name) for name in _COLUMNS}
        return pa.table({"label": self._labels.to_arrow(), **columns})

    def to_dict(self, count: int = 10) -> Summary:
        """A summary in plain values.

        Parameters
        ----------
        count
            How many of the best candidates to include.

        Returns
        -------
        dict
            What summary.json holds of the test.

        Examples
        --------
        >>> import dcmrank as dr
        >>> dr.seed_test([(0, 1), (1, 2), (2, 0)], [0]).to_dict()["n_seeds"]
        1
        """
        names = "match", "replicates", "exact", "seed"
        return {name: getattr(self, name) for name in names} | {
            "n_nodes": len(self.observed),
            "n_seeds": int(self.is_seed.sum()),
            "n_significant": self._n_significant(),
            "missing": list(self.missing),
            "notices": list(self.notices),
            "candidates": self.candidates(count).to_pylist(),
        }

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw each node's p-value against its degree, and number the best candidates.

        Parameters
        ----------
        ax
            The Matplotlib axes to draw on; by default, those of a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Examples
        --------
        >>> import dcmrank as dr
        >>> figure = dr.seed_test([(0, 1), (1, 2), (2, 0)], [0]).plot().figure
        """
        axes: Axes = presenter("_figures.candidates").draw(self, ax)
        return axes

    def save(
        self, folder: PathLike, *, raw_labels: bool = False, figure_format: str = "png"
    ) -> list[Path]:
        """Write summary.json, nodes.csv with the smallest p-values first, and candidates.png.

        Parameters
        ----------
        folder
            Where to write. It is made if it is missing.
        raw_labels
            Whether to leave out the apostrophe before labels that a spreadsheet would run.
        figure_format
            "png", "pdf" or "svg".

        Returns
        -------
        list of Path
            The files that were written.

        Raises
        ------
        OutputError
            If they cannot all be written. None is then changed.

        Examples
        --------
        >>> import dcmrank as dr
        >>> test = dr.seed_test([(0, 1), (1, 2), (2, 0)], [0])
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     sorted(path.name for path in test.save(folder))
        ['candidates.png', 'nodes.csv', 'summary.json']
        """
        return list(presenter("_report.propagation").save(self, folder, raw_labels, figure_format))

    def _repr_html_(self) -> str:
        return str(presenter("_report.propagation").seeds_html(self))

    def __repr__(self) -> str:
        sets = f"all {self.replicates:,}" if self.exact else f"{self.replicates:,} random"
        return (
            f"<SeedTest: {counted(int(self.is_seed.sum()), 'seed')} among {len(self.observed):,} "
            f"nodes, {sets} sets; {self._n_significant():,} other nodes at q <= {LEVEL}; "
            f"seed={self.seed}>"
        )

    def _n_significant(self) -> int:
        return int(np.sum((self.q_high <= LEVEL) & ~self.is_seed))

    def _best(self, count: int) -> Integers:
        nodes = np.flatnonzero(~self.is_seed & (self.observed > 0))
        return nodes[np.lexsort((-self.z[nodes], self.p_high[nodes]))[: as_count(count, "count")]]
