"""Small inputs of the kinds that have tripped other libraries, and the forms of arguments."""

import json

import numpy as np
import pytest

import dcmrank as dr

PATH = [(0, 1), (1, 2)]
SIGNED = [(0, 1, 1), (1, 2, 2), (2, 0, 3), (1, 0, -1)]
LEAK = {"dangling": "leak", "scale": "nodes"}


@pytest.mark.parametrize(
    ("graph", "options", "expected"),
    [
        (PATH, {}, [0.18441678, 0.34117105, 0.47441217]),
        (
            dr.Graph.from_edges([0, 1], [1, 2], n_nodes=2000),
            {},
            [0.0004994, 0.00092388, 0.00128469],
        ),
        ([(0, 1, 0), (1, 0, 1)], {}, [0.64912281, 0.35087719]),
        ([*PATH, (2, 0), (1, 1)], {}, [0.26592022, 0.48005598, 0.25402379]),
        (dr.Graph.from_edges([1, 3], [3, 1], n_nodes=4), LEAK, [0.15, 1, 0.15, 1]),
        ([(0, 1), (1, 0), (2, 0)], {"damping": 0.9}, [0.49122807, 0.4754386, 0.03333333]),
        (SIGNED, {"signed": True, **LEAK}, [0.36954996, 0.46411747, 0.4129999]),
        ([(912345678, 87654321)], {}, [0.64912281, 0.35087719]),
        (dr.Graph.from_edges([], [], n_nodes=1), {}, [1]),
        (dr.Graph.from_edges([], [], n_nodes=2), {"personalization": [1.0, 3.0]}, [0.25, 0.75]),
    ],
)
def test_known_values(graph, options, expected):
    assert dr.pagerank(graph, **options).scores[: len(expected)] == pytest.approx(
        expected, abs=1e-8
    )


@pytest.mark.parametrize("restart", [["c"], {"c"}, "c", {"c": 5}, [0, 0, 1, 0], np.array(["c"])])
def test_unreachable_nodes_have_exactly_zero(restart):
    result = dr.pagerank([("a", "b"), ("b", "c"), ("b", "d")], personalization=restart)
    assert result.to_dict() == {"a": 0, "b": 0, "c": 1, "d": 0}


def test_no_nodes():
    result = dr.pagerank([])
    assert (result.scores.shape, result.top(), result.to_dict(), result.to_table().num_rows) == (
        (0,),
        [],
        {},
        0,
    )
    assert dr.rank([], 0.5, 1).scores.shape == (0,)


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        (SIGNED, {}, "1 -> 0.*signed=True"),
        ([(0, 1, np.nan)], {}, "NaN"),
        ([(0, 1, np.inf)], {}, "infinite"),
        (PATH, {"damping": 1}, r"damping must be in \[0, 1\)"),
        (PATH, {"damping": [0.5, -0.1, 0.5]}, "node 1"),
        (PATH, {"damping": np.nan}, "damping.*NaN"),
        (PATH, {"damping": {0: 0.5}}, "0 values for node 1"),
        (PATH, {"personalization": np.zeros(3)}, "zero for every node"),
        (PATH, {"personalization": {0: -1, 1: 2}}, "negative"),
        (PATH, {"personalization": {"x": 1}}, "label 'x'"),
        (PATH, {"personalization": np.ones(2)}, "3 nodes"),
        (PATH, {"personalization": [{0: 1}, {}]}, r"personalization\[1\]"),
        (PATH, {"dangling": "sink"}, "dangling must be one of"),
        (PATH, {"scale": "n"}, "scale must be one of"),
        (PATH, {"tol": 1e-17}, "beyond double precision"),
        (PATH, {"tol": 0}, "positive"),
        (PATH, {"iterations": 2.5}, "whole number"),
        (PATH, {"start": [0, 0, 0]}, "start"),
    ],
)
def test_bad_input_names_its_cause(graph, options, message):
    with pytest.raises(dr.InputError, match=message):
        dr.pagerank(graph, **options)


def test_rank_needs_a_contraction():
    with pytest.raises(dr.InputError, match=r"max \|C\| D must be below 1.*node 0"):
        dr.rank([(0, 1), (0, 1)], -0.5, 1)


def test_a_list_that_could_be_labels_or_values_is_not_read_in_silence():
    with pytest.warns(dr.DcmrankWarning, match="one value a node"):
        result = dr.pagerank(PATH, 0.0, personalization=[0, 1, 2])
    assert result.scores == pytest.approx([0, 1 / 3, 2 / 3])


def test_a_series_goes_by_label():
    pandas = pytest.importorskip("pandas")
    result = dr.pagerank(PATH, 0.0, personalization=pandas.Series([3, 1, 0], index=[2, 1, 0]))
    assert result.scores == pytest.approx([0, 0.25, 0.75])


def test_the_result():
    result = dr.pagerank([("b", "a"), ("c", "a")])
    assert [label for label, _ in result.top(2)] == ["a", "b"]
    assert result["a"] == result.scores[0] == result.to_table()["score"][0].as_py()
    assert "a" in result
    assert "z" not in result
    with pytest.raises(KeyError, match="'z'"):
        result["z"]


def test_the_result_of_several_vectors():
    result = dr.pagerank(PATH, personalization=[{2: 1}, {0: 1}])
    assert result[2][0] == 1
    assert result.vector(1).top(1)[0][0] == 0
    assert result.to_table().column_names == ["label", "score_0", "score_1"]


def test_a_start_from_a_graph_that_has_changed():
    before = dr.pagerank([("a", "b"), ("b", "a"), ("z", "a")])
    edges = [("a", "b"), ("b", "c"), ("c", "a"), ("c", "b")]
    assert dr.pagerank(edges, start=before).scores == pytest.approx(
        dr.pagerank(edges).scores, abs=2e-10
    )


@pytest.mark.parametrize(
    ("name", "answers", "steps"),
    [("example-directed.e", "example-directed-PR", 2), ("dir-input", "dir-output", 14)],
)
def test_ldbc(public_data, name, answers, steps):
    result = dr.pagerank(dr.read_graph(public_data / "ldbc" / name, weight=False), iterations=steps)
    assert result.to_dict() == pytest.approx(
        dict(np.loadtxt(public_data / "ldbc" / answers)), rel=1e-4
    )


@pytest.mark.filterwarnings("ignore:.*if column 3 holds weights")
def test_public_networks_give_their_known_scores_and_igraphs(public_data):
    for name, known in json.loads((public_data / "expected.json").read_text()).items():
        graph = dr.read_graph(public_data / name, **known["options"])
        result = dr.pagerank(graph)
        scores = {str(label): score for label, score in result.to_dict().items()}
        assert (graph.n_nodes, graph.n_edges) == (known["nodes"], known["edges"]), name
        assert {label: scores[label] for label in known["top"]} == pytest.approx(
            known["top"], abs=1e-10
        ), name
        theirs = graph.to_igraph().pagerank(weights=None if graph.weights is None else "weight")
        assert np.abs(result.scores - theirs).sum() <= 1e-9, name
