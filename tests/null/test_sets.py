import multiprocessing
import pickle
import sys
import traceback
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from types import ModuleType

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import dcmrank as dr
from reference import nulls, ranks
from reference.laws import Z, share_is, zeta_model
from reference.statistics import broken, sources
from reference.strategies import random_graph

GRAPH = random_graph(200, 900).with_attributes(team=np.arange(200) % 3)


def reciprocity(graph):
    return nx.overall_reciprocity(nx.DiGraph(graph.to_networkx()))


@pytest.mark.parametrize("null", [dr.Null(), dr.Null(mutual=True)])
def test_group_shares_against_the_list_of_all_graphs(null):
    graph, member = dr.as_graph([(0, 1), (1, 0), (1, 3), (2, 0), (2, 3), (3, 2)]), [1, 0, 0, 1]
    law, count = nulls.law(graph, null), 20_000
    shares = np.array([ranks.pagerank(dr.as_graph(list(edges))) @ member for edges in law])
    chances = np.array(list(law.values())) / law.total()
    result = dr.group_test(graph, list("abba"), count, null=null, seed=1)
    observed, mean = ranks.pagerank(graph) @ member, chances @ shares
    assert result.observed == pytest.approx([observed, 1 - observed])
    assert result.expected[0] == pytest.approx(mean, abs=Z * result.sd[0] / np.sqrt(count))
    assert result.sd[0] == pytest.approx(np.sqrt(chances @ (shares - mean) ** 2), rel=0.05)
    high = chances @ (shares >= observed - 1e-9)
    assert result.p_high[0] == result.p_low[1] == pytest.approx(high, abs=Z / 2 / np.sqrt(count))


def test_random_groups_in_a_random_graph_are_calibrated():
    degrees, random = zeta_model(4, 0.85, alpha=1.2).sample(200, seed=1), np.random.default_rng(1)
    tests = [
        dr.group_test(
            dr.configuration_graph(degrees, seed=seed), random.integers(3, size=200), 39, seed=seed
        )
        for seed in range(300)
    ]
    assert share_is([test.p_high[0] <= 0.1 for test in tests], 0.1)
    assert share_is([test.p_low[1] <= 0.5 for test in tests], 0.5)
    assert tests[0].q_high == pytest.approx(stats.false_discovery_control(tests[0].p_high))


def test_the_camps_of_polblogs_hold_what_degrees_explain(public_data):
    result = dr.group_test(dr.read_graph(public_data / "real/polblogs.gml"), "value", seed=1)
    assert (result.observed[0], result.expected[0], result.sd[0]) == pytest.approx(
        (0.491, 0.493, 0.006), abs=0.002
    )
    assert min(*result.q_high, *result.q_low) > 0.05


def test_a_group_test_resumes_and_names_nodes_without_a_group(tmp_path):
    def run(groups="team", **where):
        return dr.group_test(GRAPH, groups, 1200, **where).to_table()

    def interrupt(done):
        if done > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(seed=1, checkpoint=tmp_path / "state", progress=interrupt)
    assert run(checkpoint=tmp_path / "state").equals(run(seed=1, threads=1))
    with pytest.raises(dr.InputError, match="its groups differs"):
        run(np.arange(200) % 2, checkpoint=tmp_path / "state")
    with pytest.warns(dr.DcmrankWarning, match="no group is given for 198 nodes"):
        table = run({0: "x", 1: "x"})
    assert table.select(["group", "size"]).to_pydict() == {
        "group": ["x", "(none)"],
        "size": [2, 198],
    }


def test_a_statistic_is_found_until_the_null_keeps_it():
    graph = [*zip(*GRAPH.edges(), strict=True), *list(zip(*GRAPH.edges()[::-1], strict=True))[::3]]
    plain, kept = (
        dr.null_statistic(graph, reciprocity, 19, null=null, seed=1)
        for null in (None, dr.Null(mutual=True))
    )
    assert plain.observed == reciprocity(dr.as_graph(graph))
    assert (plain.p_high, plain.p_low) == (0.05, 1)
    assert kept.expected == pytest.approx(kept.observed, abs=0.05)
    assert "observed" in repr(pickle.loads(pickle.dumps(kept)))


def test_a_statistic_gives_the_same_bits_anywhere_and_its_errors_arrive():
    alone = dr.null_statistic(GRAPH, sources, 30, null=dr.Null(groups="team"), seed=1).samples
    assert len(np.unique(alone, axis=0)) == 30
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        for where in ({"executor": pool}, {"threads": 3}, {}):
            again = dr.null_statistic(
                GRAPH, sources, 30, null=dr.Null(groups="team"), seed=1, **where
            )
            assert np.array_equal(again.samples, alone)
            with pytest.raises(ZeroDivisionError) as caught:
                dr.null_statistic(GRAPH, broken, **where)
            assert "in broken" in "".join(traceback.format_exception(caught.value))
        with pytest.raises(dr.InputError, match="top level of a module"):
            dr.null_statistic(GRAPH, lambda graph: 1, executor=pool)


def test_a_statistic_that_workers_cannot_import_is_named_as_the_cause(monkeypatch):
    notebook = ModuleType("notebook_cells")
    exec("def size(graph): return graph.n_edges", vars(notebook))
    monkeypatch.setitem(sys.modules, notebook.__name__, notebook)
    with (
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool,
        pytest.raises(BrokenProcessPool, match="move it to a module"),
    ):
        dr.null_statistic(GRAPH, notebook.size, 5, executor=pool)


@pytest.mark.parametrize(
    ("statistic", "message"),
    [
        (3, "must be a function"),
        (lambda graph: {"a": 1}, "must hold real numbers"),
        (lambda graph: np.zeros(1 + isinstance(graph, dr.RandomGraph)), "must keep one shape"),
    ],
)
def test_a_bad_statistic_is_named(statistic, message):
    with pytest.raises(dr.InputError, match=message):
        dr.null_statistic(GRAPH, statistic, 9)


def test_an_undefined_statistic_is_never_significant():
    with pytest.warns(dr.DcmrankWarning, match="NaN"):
        result = dr.null_statistic(
            GRAPH, lambda g: np.nan if isinstance(g, dr.RandomGraph) else 1, 9
        )
    assert result.p_high == result.p_low == 1
