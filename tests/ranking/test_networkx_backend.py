import os
import subprocess
import sys
import xml.etree.ElementTree as ElementTree

import networkx as nx
import pytest

from dcmrank._networkx import backend

pytestmark = pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs are saved")


@pytest.fixture
def calls(monkeypatch):
    """One entry for each solve that the backend makes."""
    made, solve = [], backend._pagerank
    monkeypatch.setattr(backend, "_pagerank", lambda *a, **k: made.append(k) or solve(*a, **k))
    return made


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"weight": None},
        {"weight": "cost"},
        {"personalization": {"a": 1, "unknown": 4}},
        {"alpha": 0.5, "dangling": {2: 1}, "nstart": {"a": 3}},
    ],
)
def test_pagerank_agrees_with_networkx(kind, options, calls):
    graph = kind(
        [("a", 2, {"weight": 3}), (2, (1, 1)), (2, 2), ("a", 2, {"cost": 2}), ("a", "end")]
    )
    graph.add_node("alone")
    ours = nx.pagerank(graph, backend="dcmrank", **options)
    assert len(calls) == 1
    assert list(ours) == list(graph)
    assert set(map(type, ours.values())) == {float}
    assert ours == pytest.approx(nx.pagerank(graph, tol=1e-14, max_iter=999, **options), abs=1e-10)


def test_a_cached_conversion_serves_another_weight():
    graph = nx.DiGraph([(0, 1, {"weight": 9, "cost": 1}), (0, 2, {"weight": 1, "cost": 9})])
    first, second, plain = (
        nx.pagerank(graph, weight=name, backend="dcmrank") for name in ("weight", "cost", None)
    )
    assert first[1] == pytest.approx(second[2])
    assert first[1] > plain[1] == plain[2] > first[2]


def test_exceptions_are_networkxs():
    graph = nx.DiGraph([(0, 1), (1, 0), (2, 0)])
    with pytest.raises(nx.PowerIterationFailedConvergence):
        nx.pagerank(graph, max_iter=1, backend="dcmrank")
    with pytest.raises(ZeroDivisionError):
        nx.pagerank(graph, personalization={0: 0}, backend="dcmrank")
    with pytest.raises(nx.NetworkXError, match="equal sums"):
        nx.directed_configuration_model([1], [2], backend="dcmrank")
    assert nx.pagerank(nx.DiGraph(), backend="dcmrank") == {}


def test_configuration_model(monkeypatch):
    made, draw = [], backend.configuration_graph
    monkeypatch.setattr(
        backend, "configuration_graph", lambda *a, **k: made.append(k) or draw(*a, **k)
    )
    first, again = (
        nx.directed_configuration_model([3, 2, 1], [1, 1, 2, 2], seed=5, backend="dcmrank")
        for _ in range(2)
    )
    assert len(made) == 2
    assert type(first) is nx.MultiDiGraph
    assert list(first.edges) == list(again.edges)
    assert [degree for _, degree in first.in_degree] == [3, 2, 1, 0]
    assert [degree for _, degree in first.out_degree] == [1, 1, 2, 2]
    assert (
        type(nx.directed_configuration_model([1], [1], nx.DiGraph, backend="dcmrank")) is nx.DiGraph
    )


def test_networkxs_own_tests_pass_through_the_backend(tmp_path):
    """Without fallback, a test that did not reach the backend is marked as an expected failure."""
    (tmp_path / "counting.py").write_text(
        "from dcmrank._networkx import backend\n"
        "solve = backend._pagerank\n"
        "def counted(*arguments, **options):\n"
        "    with open('calls', 'a') as log:\n"
        "        log.write('.')\n"
        "    return solve(*arguments, **options)\n"
        "backend._pagerank = counted\n"
    )
    environment = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("NETWORKX_", "PYTEST_"))
    }
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-p",
        "counting",
        "-p",
        "no:cacheprovider",
        "--junitxml=results.xml",
    ]
    command += ["--pyargs", "networkx.algorithms.link_analysis.tests.test_pagerank"]
    run = subprocess.run(
        command,
        cwd=tmp_path,
        env=environment | {"NETWORKX_TEST_BACKEND": "dcmrank"},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout
    cases = list(ElementTree.parse(tmp_path / "results.xml").iter("testcase"))
    public = [case for case in cases if case.get("name").endswith("[pagerank]")]
    assert len(public) >= 6
    assert [case.get("name") for case in public if len(case)] == []
    assert len((tmp_path / "calls").read_text()) >= len(public)
