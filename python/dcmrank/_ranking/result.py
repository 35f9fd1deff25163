"""The result of ranking a graph."""

from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from dcmrank._base.checks import Floats, Integers, as_count
from dcmrank._base.errors import InputError
from dcmrank._graphs.labels import Labels

if TYPE_CHECKING:
    import pyarrow as pa


class Ranking:
    """The rank of each node, as `pagerank` and `rank` return it. `r[label]` is one node's score.

    With k personalization vectors `scores` has k rows, and `vector(i)` is the ranking of one.
    """

    scores: Floats
    """In the order of `labels`."""
    error_bound: float
    """Proven: the L1 distance to the exact ranks, over the L1 norm of `scores`, is no larger."""
    iterations: int
    """The number of passes over the edges."""

    def __init__(self, scores: Floats, error_bound: float, iterations: int, labels: Labels) -> None:
        self.scores = scores
        self.error_bound = float(error_bound)
        self.iterations = iterations
        self._labels = labels

    @property
    def labels(self) -> NDArray[Any]:
        """The label of each node."""
        return self._labels.array

    def vector(self, index: int) -> "Ranking":
        """The ranking for one of several personalization vectors, without a copy."""
        rows = np.atleast_2d(self.scores)
        scores = rows[as_count(index, "index", maximum=len(rows) - 1)]
        return Ranking(scores, self.error_bound, self.iterations, self._labels)

    def top(self, count: int = 10) -> list[tuple[Any, float]]:
        """The (label, score) of the `count` highest nodes; ties keep the order of `labels`.

        Raises `InputError` if there are several vectors. Takes time linear in the nodes.
        """
        if self.scores.ndim > 1:
            raise InputError("this ranking holds several vectors; use vector(i).top()")
        nodes = highest(self.scores, as_count(count, "count")).tolist()
        return [(self._labels.at(node), float(self.scores[node])) for node in nodes]

    def to_dict(self) -> dict[Any, Any]:
        """Label: score, in plain Python values; with several vectors, a list of scores."""
        return dict(zip(self.labels.tolist(), self.scores.T.tolist(), strict=True))

    def to_table(self) -> "pa.Table":
        """An Arrow table of `label` and `score` (or `score_0`, `score_1`, ...), in node order."""
        import pyarrow as pa

        columns = {"score": self.scores}
        if self.scores.ndim > 1:
            columns = {f"score_{index}": row for index, row in enumerate(self.scores)}
        return pa.table({"label": self._labels.to_arrow(), **columns})

    def __getitem__(self, label: Hashable) -> Any:
        scores = self.scores[..., self._labels.index(label)]
        return scores if scores.ndim else float(scores)

    def __contains__(self, label: Hashable) -> bool:
        try:
            self._labels.index(label)
        except KeyError:
            return False
        return True

    def __iter__(self) -> Iterator[Any]:
        yield from self.labels.tolist()

    def __len__(self) -> int:
        return len(self._labels)

    def __repr__(self) -> str:
        vectors = f"{len(self.scores):,} vectors, " if self.scores.ndim > 1 else ""
        return (
            f"<Ranking: {len(self):,} nodes, {vectors}{self.iterations:,} iterations, "
            f"error at most {self.error_bound:.2g}>"
        )


def carried_to(ranking: Ranking, labels: Labels) -> Floats:
    """The scores as a first guess on a graph that may have gained or lost nodes."""
    if ranking.scores.ndim > 1:
        raise InputError("a ranking of several vectors cannot stand for one; use vector(i)")
    if labels is ranking._labels or np.array_equal(labels.array, ranking.labels):  # noqa: SLF001
        return np.ascontiguousarray(ranking.scores)
    known = ranking.to_dict()
    return np.array([known.get(label, 0.0) for label in labels.array.tolist()], dtype=float)


def highest(values: Floats, count: int) -> Integers:
    """The positions of the `count` largest values, largest first, and ties in their own order."""
    candidates = np.arange(len(values))
    if 0 < count < len(values):
        candidates = np.flatnonzero(values >= np.partition(values, -count)[-count])
    return candidates[np.argsort(-values[candidates], kind="stable")[:count]]
