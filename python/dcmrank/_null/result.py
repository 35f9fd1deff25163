"""The result of a null test."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from dcmrank._base.checks import Floats, Integers, as_count
from dcmrank._graphs.labels import Labels
from dcmrank._ranking.result import highest

if TYPE_CHECKING:
    import pyarrow as pa

LEVEL = 0.05
COLUMNS = ("observed", "expected", "ratio", "lower", "upper", "p_high", "p_low", "q_high", "q_low")


@dataclass(frozen=True, eq=False, repr=False)
class NullTest:
    """What `null_test` returns. Each array has an entry a node, in the order of `labels`.

    Ranks are those of `pagerank(dangling="leak", scale="nodes")`.
    """

    observed: Floats
    expected: Floats
    """The mean rank under the null."""
    ratio: Floats
    """Observed over expected."""
    lower: Floats
    upper: Floats
    """95% of the null ranks lie from `lower` to `upper`; fewer, with under 39 replicates."""
    p_high: Floats
    """The chance of a rank at least this high under the null. It is never 0."""
    p_low: Floats
    q_high: Floats
    """The Benjamini-Hochberg q-value of `p_high`, among all nodes."""
    q_low: Floats
    unresolved: NDArray[np.bool_]
    """Nodes beyond every null rank whose q-value is over 0.05: more replicates would decide."""
    kind: str
    replicates: int
    seed: int
    notices: tuple[str, ...]
    """What to know when reading the result."""
    _labels: Labels

    @property
    def labels(self) -> NDArray[Any]:
        """The label of each node."""
        return self._labels.array

    def overranked(self, count: int = 10) -> list[tuple[Any, float]]:
        """The (label, ratio) of the most over-ranked nodes, among those that are significant at
        q = 0.05 or unresolved.
        """
        return self._named(self._outliers(as_count(count, "count"), high=True))

    def underranked(self, count: int = 10) -> list[tuple[Any, float]]:
        """The same for the lowest ratios."""
        return self._named(self._outliers(as_count(count, "count"), high=False))

    def to_table(self) -> "pa.Table":
        """An Arrow table with the label and every array, in node order."""
        import pyarrow as pa

        columns = {name: getattr(self, name) for name in (*COLUMNS, "unresolved")}
        return pa.table({"label": self._labels.to_arrow(), **columns})

    def __repr__(self) -> str:
        unresolved = int(self.unresolved.sum())
        limit = f", {unresolved:,} beyond the resolution of the replicates" if unresolved else ""
        return (
            f"<NullTest: {len(self.observed):,} nodes, {self.replicates:,} {self.kind} replicates; "
            f"at q <= {LEVEL}, {np.sum(self.q_high <= LEVEL):,} over-ranked and "
            f"{np.sum(self.q_low <= LEVEL):,} under-ranked{limit}; seed={self.seed}>"
        )

    def _outliers(self, count: int, high: bool) -> Integers:
        side = self.p_high < self.p_low if high else self.p_low < self.p_high
        nodes = np.flatnonzero(
            ((self.q_high if high else self.q_low) <= LEVEL) | (self.unresolved & side)
        )
        return nodes[highest(self.ratio[nodes] if high else -self.ratio[nodes], count)]

    def _named(self, nodes: Integers) -> list[tuple[Any, float]]:
        return [(self._labels.at(node), float(self.ratio[node])) for node in nodes.tolist()]
