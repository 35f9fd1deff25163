"""How much of a network's ranking do its degrees explain?"""

import html
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from dcmrank._base.checks import Floats, Integers
from dcmrank._base.errors import InputError
from dcmrank._base.output import PathLike, to_json
from dcmrank._base.progress import Progress, portion, tracking
from dcmrank._base.seeds import Seed
from dcmrank._base.words import printable
from dcmrank._files.results import summary_header, write_folder
from dcmrank._generate.configuration import as_kind, configuration_graph
from dcmrank._graphs.convert import as_graph
from dcmrank._graphs.graph import Graph
from dcmrank._limit.law import LimitLaw, limit_law
from dcmrank._models.assumptions import Assumptions, check_assumptions
from dcmrank._models.sequence import DegreeSequence
from dcmrank._null.result import COLUMNS, LEVEL, NullTest
from dcmrank._null.test import SIMPLE_KINDS, null_test
from dcmrank._plots.style import to_png
from dcmrank._ranking.pagerank import pagerank
from dcmrank._ranking.rank import rank
from dcmrank._ranking.result import Ranking, highest
from dcmrank._report import figures, findings, page
from dcmrank._runs.checkpoint import resume_seed
from dcmrank._statistics.distances import ks_distance, wasserstein_distance
from dcmrank._statistics.tail_fit import TailFit, fit_tail

if TYPE_CHECKING:
    import pyarrow as pa

FILES = ("report.html", "nodes.csv", "distribution.png", "summary.json")
_LIMIT_SAMPLES = 1 << 19
_EFFORTS = (9999, 4999, 1999, 999, 499, 199)
# In edges and nodes visited: 10 to 20 seconds on two cores.
_BUDGET = 1.5e9
_PASSES_PER_ROUND = 5
_SMALL_GRAPH = 1000


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """What `analyze` returns. In a notebook it shows as its report."""

    name: str
    ranking: Ranking
    """Ordinary PageRank, which sums to 1."""
    null: NullTest
    """Its `observed` are the ranks on the scale of the limit."""
    limit: LimitLaw
    ks: float
    w1: float
    """The Kolmogorov-Smirnov and Wasserstein-1 distances of the ranks from the limit."""
    null_ks: float
    """The same KS distance for one random multigraph with these degrees: what chance gives."""
    rank_tail: TailFit | None
    in_degree_tail: TailFit | None
    """None where there is too little tail."""
    assumptions: Assumptions
    seed: int
    _degrees: tuple[Integers, Integers]
    _samples: Mapping[str, Floats]
    _parameters: Mapping[str, Any]

    @property
    def findings(self) -> list[str]:
        """The results in plain words."""
        return [f"{headline} {detail}" for headline, detail in findings.all_findings(self)]

    def to_table(self) -> "pa.Table":
        """An Arrow table of all nodes: label, PageRank, degrees, and the columns of `null`."""
        table = self.null.to_table()
        columns = zip(
            ("pagerank", "in_degree", "out_degree"),
            (self.ranking.scores, *self._degrees),
            strict=True,
        )
        for position, (name, column) in enumerate(columns, start=1):
            table = table.add_column(position, name, [column])
        return table

    def to_dict(self) -> dict[str, Any]:
        """The version, seed, parameters, findings and headline numbers."""
        null, fits = self.null, {"rank": self.rank_tail, "in_degree": self.in_degree_tail}
        return summary_header(self.seed, self._parameters) | {
            "name": self.name,
            "n_nodes": len(self.ranking),
            "n_edges": int(self._degrees[0].sum()),
            "findings": self.findings,
            "explained": findings.verdict(self),
            "ks": self.ks,
            "w1": self.w1,
            "null_ks": self.null_ks,
            "error_bound": self.ranking.error_bound,
            "tails": {name: fit and vars(fit) for name, fit in fits.items()},
            "n_overranked": int(np.sum(null.q_high <= LEVEL)),
            "n_underranked": int(np.sum(null.q_low <= LEVEL)),
            "n_unresolved": int(null.unresolved.sum()),
            **self._tables(10),
            "assumptions": self.assumptions.to_dict(),
            "notices": list(null.notices),
        }

    def to_html(self) -> str:
        """The report: one page that needs no other file and no network."""
        return page.render(self, to_png(figures.distribution(self)))

    def save(self, folder: PathLike, *, raw_labels: bool = False) -> list[Path]:
        """Writes report.html, nodes.csv (highest first), distribution.png and summary.json.

        In the CSV file a label that a spreadsheet would run gets a leading apostrophe, unless
        `raw_labels`. Raises `OutputError`, and writes none, if one cannot be written.
        """
        nodes = self.to_table().take(highest(self.ranking.scores, len(self.ranking)))
        picture = to_png(figures.distribution(self))
        contents = page.render(self, picture), nodes, picture, to_json(self.to_dict())
        return write_folder(folder, dict(zip(FILES, contents, strict=True)), raw_labels=raw_labels)

    def __repr__(self) -> str:
        return (
            f"<Analysis of {printable(self.name, 60)}: {len(self.ranking):,} nodes, "
            f"KS {self.ks:.3f} and W1 {self.w1:.3g} from the limit, seed={self.seed}>"
        )

    def _repr_html_(self) -> str:
        return (
            '<iframe title="dcmrank report" sandbox="allow-scripts" '
            f'style="width:100%;height:720px;border:0" srcdoc="{html.escape(self.to_html())}">'
            "</iframe>"
        )

    def _tables(self, count: int) -> dict[str, list[dict[str, Any]]]:
        """The rows of the highest, the most over-ranked and the most under-ranked nodes."""
        columns = {
            "pagerank": self.ranking.scores,
            "in_degree": self._degrees[0],
            "out_degree": self._degrees[1],
        }
        columns |= {name: getattr(self.null, name) for name in COLUMNS}
        chosen = {
            "top": highest(self.ranking.scores, count),
            "overranked": self.null._outliers(count, high=True),
            "underranked": self.null._outliers(count, high=False),
        }
        return {
            title: [
                {
                    "label": self.null._labels.at(node),
                    **{name: x[node].item() for name, x in columns.items()},
                }
                for node in nodes.tolist()
            ]
            for title, nodes in chosen.items()
        }


def analyze(
    graph: Any,
    replicates: int | None = None,
    *,
    kind: str | None = None,
    damping: Any = 0.85,
    personalization: Any = None,
    rounds: int | None = None,
    name: str = "the network",
    seed: Seed = None,
    threads: int | None = None,
    executor: Any = None,
    checkpoint: PathLike | None = None,
    progress: Progress = None,
) -> Analysis:
    """Rank a network, and compare it with the limit law and the null model of its degrees.

    The arguments are those of `null_test`, and `name` heads the report. By default the effort
    suits the size: 199 to 9,999 multigraph replicates, or the tree approximation beyond some
    millions of edges. The report states it.

    Raises `InputError` for a graph without nodes or with negative weights. By default it takes
    from a second to about half a minute.
    """
    graph, seed = as_graph(graph), resume_seed(seed, checkpoint)
    options = {"personalization": personalization, "threads": threads}
    sequence = DegreeSequence.from_graph(graph, damping, personalization=personalization)
    kind, affordable = _default_effort(graph, kind, rounds)
    with tracking(progress, "Analyzing") as report:
        null = null_test(
            graph,
            affordable if replicates is None else replicates,
            kind=kind,
            damping=damping,
            rounds=rounds,
            seed=seed,
            executor=executor,
            checkpoint=checkpoint,
            progress=portion(report, 0, 0.9),
            **options,
        )
        ranking = pagerank(graph, damping, **options)
        observed = null.observed
        if kind in SIMPLE_KINDS:  # whose null test ranks the network without its loops
            observed = pagerank(graph, damping, dangling="leak", scale="nodes", **options).scores
        law = limit_law(sequence, seed=seed, threads=threads)
        limit = law.sample(_LIMIT_SAMPLES, seed=seed, progress=portion(report, 0.9, 1))
        shuffled = configuration_graph(sequence, seed=seed, threads=threads)
        by_chance = rank(
            shuffled, sequence.coefficients, sequence.personalization, threads=threads
        ).scores
    parameters = {
        "damping": float(damping) if np.isscalar(damping) else "one for each node",  # type: ignore[arg-type]
        "personalization": "uniform" if personalization is None else "given",
        "weighted": graph.weights is not None,
        "kind": kind,
        **({"rounds": as_kind(kind, rounds)[1]} if kind == "simple" else {}),
        "replicates": null.replicates,
        "limit_samples": _LIMIT_SAMPLES,
    }
    return Analysis(
        name=str(name),
        ranking=ranking,
        null=null,
        limit=law,
        ks=ks_distance(observed, limit),
        w1=wasserstein_distance(observed, limit),
        null_ks=ks_distance(by_chance, limit),
        rank_tail=_tail(observed),
        in_degree_tail=_tail(graph.in_degree),
        assumptions=check_assumptions(sequence),
        seed=seed,
        _degrees=(graph.in_degree, graph.out_degree),
        _samples={"observed": observed, "null": by_chance, "limit": limit},
        _parameters=parameters,
    )


def _default_effort(graph: Graph, kind: str | None, rounds: int | None) -> tuple[str, int]:
    """The kind of null, and as many replicates of it as the budget allows."""
    passes = _PASSES_PER_ROUND * as_kind(kind, rounds)[1] if kind == "simple" else 1
    work = passes * graph.n_edges + 8 * graph.n_nodes
    efforts = [count for count in _EFFORTS if count * work <= _BUDGET]
    if kind == "tree" or (kind is None and not efforts):
        return "tree", 999
    most = max(efforts, default=_EFFORTS[-1])
    if graph.n_nodes <= _SMALL_GRAPH:
        most = min(most, 999)
    return "multigraph" if kind is None else kind, most


def _tail(values: ArrayLike) -> TailFit | None:
    try:
        return fit_tail(values)
    except InputError:
        return None
