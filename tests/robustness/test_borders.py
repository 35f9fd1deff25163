"""Containers, terminals, views and clusters."""

import sys

import networkx as nx
import pytest
from distributed import Client, LocalCluster

import dcmrank as dr
from dcmrank._base import resources
from dcmrank._cli import app
from reference.strategies import random_graph


@pytest.mark.parametrize(
    ("groups", "files"),
    [
        (
            "0::/job/step\n",
            {
                "job/cpu.max": "50000 100000",
                "job/step/cpu.max": "max 100000",
                "job/memory.max": "9000",
                "job/memory.stat": "anon 1000\nfile 5000\nshmem 2000\n",
            },
        ),
        (
            "3:cpu,cpuacct:/job\n2:memory:/job\n",
            {
                "cpu,cpuacct/cpu.cfs_quota_us": "100000",
                "cpu,cpuacct/cpu.cfs_period_us": "100000",
                "memory/job/memory.limit_in_bytes": "9000",
                "memory/job/memory.stat": "total_rss 1000\ntotal_shmem 2000\n",
            },
        ),
    ],
)
def test_the_limits_of_a_cgroup(tmp_path, monkeypatch, groups, files):
    for name, content in {"own": groups, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content)
    monkeypatch.setattr(resources, "_CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(resources, "_OWN_CGROUPS", tmp_path / "own")
    assert (resources.resolve_threads(None), resources.resolve_threads(3)) == (1, 3)
    assert resources.available_memory() == 6000


@pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")
def test_a_view_follows_its_graph():
    graph = nx.DiGraph([(0, 1), (1, 2), (2, 1)])
    view = graph.reverse(copy=False)
    nx.pagerank(view, backend="dcmrank")
    graph.remove_node(0)
    graph.add_edge(1, 3)
    assert nx.pagerank(view, backend="dcmrank") == pytest.approx(dr.pagerank(view).to_dict())


@pytest.mark.parametrize("is_terminal", [True, False])
def test_control_characters_reach_no_terminal(tmp_path, capsys, monkeypatch, is_terminal):
    (tmp_path / "g.csv").write_text("source,target\na\x1b[2J,b\n")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: is_terminal)
    app(["rank", str(tmp_path / "g.csv"), "--csv"], standalone_mode=False)
    assert ("a\\x1b[2J" if is_terminal else "a\x1b[2J") in capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:the resolution of", "ignore::ResourceWarning")
def test_a_scheduler_that_goes_away(tmp_path):
    graph, run = random_graph(300, 1200), {"seed": 1, "checkpoint": tmp_path / "run"}
    where = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp"}
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **where) as cluster,
        Client(cluster.scheduler_address, timeout=1) as client,
        pytest.raises(dr.DcmrankError, match="scheduler went away"),
    ):
        dr.null_test(
            graph,
            20_000,
            executor=client,
            progress=lambda done: done > 0.05 and cluster.close(),
            **run,
        )
    assert (tmp_path / "run").exists()
    resumed, whole = dr.null_test(graph, 20_000, **run), dr.null_test(graph, 20_000, seed=1)
    assert resumed.expected.tolist() == whole.expected.tolist()
