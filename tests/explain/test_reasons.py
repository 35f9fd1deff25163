from itertools import permutations

import numpy as np
import pytest

import dcmrank as dr
from dcmrank._explain.reasons import reasons
from dcmrank._explain.rings import rings_of
from dcmrank._ranking.problem import RankProblem

CROWD = [(k, (k * step + 1) % 200) for k in range(200) for step in (3, 7, 11, 13)]
FEEDERS = "nodes that nobody links to and that link only here"
CLIQUE = [*permutations("tbcdef", 2), ("b", 0), ("c", 1)]
STARS = [(f"fan{star}.{k}", f"star{star}") for star in range(12) for k in range(30)]
STARS += [(f"star{star}", to) for star in range(12) for to in ("t", 0, 1, 2)]


def reason(edges, times_the_usual, **options):
    """Why "t" differs from an expectation of which its in-links bring this multiple."""
    problem = RankProblem(dr.as_graph(CROWD + edges))
    expected = 0.15 + (problem.ranks - 0.15) / times_the_usual
    node = problem.graph.labels.tolist().index("t")
    return reasons(problem, [node], expected, rings_of(problem), **options)[0]


@pytest.mark.parametrize(
    ("edges", "times", "words"),
    [
        ([("t", "t")], 5, "its only link is to itself"),
        ([("t", "t"), ("t", "t"), ("t", 0)], 5, "57% comes from linking to itself"),
        ([("t", "x\n"), ("x\n", "t")], 5, "in a closed pair with x\\n"),
        ([("t", "a"), ("a", "b"), ("b", "t")], 5, "in a closed ring of 3"),
        (CLIQUE, 5, "in a ring of 6 that keeps 94%"),
        ([("y", "t"), *((f"f{k}", "y") for k in range(9))], 5, "88% comes from one link of y"),
        ([(f"f{k}", "t") for k in range(20)], 3, f"94% comes from 20 {FEEDERS}"),
        (STARS, 3, "its in-links come from high-ranked nodes"),
        ([(k, "t") for k in range(120)], 0.2, "its 120 in-links bring a fifth of the usual"),
        ([("t", "t")], 0.5, "its one in-link brings half of the usual"),
        ([(0, "t")], 1, "it ranks as expected"),
    ],
)  # fmt: skip
def test_each_reason(edges, times, words):
    assert reason(edges, times) == words


def test_a_loop_that_the_null_keeps_is_no_reason():
    edges = [("t", "t"), ("y", "t"), *((f"f{k}", "y") for k in range(9))]
    assert reason(edges, 3, loops_kept=True) == "13% comes from one link of y"


def test_the_share_that_a_reason_names_is_the_explained_one():
    rng = np.random.default_rng(0)
    graph = dr.Graph.from_edges(*rng.integers(80, size=(2, 200)), rng.random(200), n_nodes=80)
    problem = RankProblem(graph)
    found = reasons(problem, range(80), dr.null_test(graph, 19, seed=0).expected, rings_of(problem))
    named = {node: words.split() for node, words in enumerate(found) if "one link of" in words}
    assert len(named) > 10
    for node, words in named.items():
        largest = dr.explain(graph, node).inflows.to_pylist()[0]
        assert (words[0], words[-1]) == (f"{largest['share']:.0%}", str(largest["label"]))
