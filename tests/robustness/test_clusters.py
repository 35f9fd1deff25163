import json
import multiprocessing
import os
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client, LocalCluster

import dcmrank as dr
from reference.laws import model_a
from reference.strategies import random_graph

pytestmark = pytest.mark.filterwarnings("ignore:the resolution of", "ignore::ResourceWarning")

GRAPH = random_graph(300, 1200, weighted=True)
JOBS = {
    "null": lambda **where: dr.null_test(GRAPH, 1500, seed=1, **where).to_table().to_pydict(),
    "chain": lambda **where: dr.null_test(
        [(0, 1), (1, 2), (2, 3)], 600, kind="simple", seed=1, **where
    ).expected.tolist(),
    "tree": lambda **where: dr.null_test(
        GRAPH, 600, kind="tree", seed=1, **where
    ).expected.tolist(),
    "experiment": lambda **where: dr.run_experiment(
        None, (10, 3000), 700, seed=1, **where
    ).to_dict(),
    "coupling": lambda **where: dr.coupling_study(
        model_a(), (30, 90), 5000, seed=1, **where
    ).tau.tolist(),
    "tail": lambda **where: dr.tail_study(
        dr.Model(dr.ZetaPoisson(5, 2), 2, 0.5), 500, 4, seed=1, **where
    ).to_dict(),
    "limit": lambda **where: (
        dr.limit_law(GRAPH).sample(600_000, seed=1, generations=3, **where).tobytes()
    ),
}


@pytest.fixture(scope="module")
def client():
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with (
        LocalCluster(processes=True, silence_logs=50, **options) as cluster,
        Client(cluster) as connected,
    ):
        yield connected


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        yield pool


@pytest.mark.parametrize("job", JOBS)
def test_the_same_bits_on_every_executor(job, client, processes):
    local = JOBS[job]()
    with ThreadPoolExecutor(3) as threads:
        for executor in (threads, processes, client):
            assert JOBS[job](executor=executor) == local


def test_the_graph_goes_out_once(client, monkeypatch):
    sent, pack = [], dr.DegreeSequence.__reduce_ex__
    monkeypatch.setattr(
        dr.DegreeSequence,
        "__reduce_ex__",
        lambda *given: sent.append(1) or pack(*given),
        raising=False,
    )
    dr.null_test(GRAPH, 5000, seed=1, executor=client)
    assert len(sent) == 1


def test_a_worker_that_is_killed_midway(client):
    workers = client.run(os.getpid)
    killed = []

    def kill_one(done):
        if done > 0.1 and not killed:
            killed.append(done)
            os.kill(next(iter(workers.values())), signal.SIGKILL)

    survived = dr.null_test(GRAPH, 20_000, seed=1, executor=client, progress=kill_one)
    assert killed[0] < 0.5
    assert np.array_equal(survived.expected, dr.null_test(GRAPH, 20_000, seed=1).expected)
    client.wait_for_workers(2)
    assert client.run(os.getpid) != workers


def test_the_command_line_takes_an_address(client, tmp_path, monkeypatch, capsys):
    from dcmrank._cli import app

    line = [
        "experiment",
        "--sizes",
        "30",
        "--samples",
        "50",
        "--seed",
        "1",
        "--json",
        "--out",
        str(tmp_path),
    ]
    app(line, standalone_mode=False)
    local = capsys.readouterr().out
    monkeypatch.setattr("dcmrank._runs.batches._local_results", None)
    monkeypatch.setattr(
        "dcmrank._studies.experiment._noise_floor", lambda *_: json.loads(local)["noise_floor"]
    )
    app([*line, "--scheduler", client.scheduler.address], standalone_mode=False)
    assert capsys.readouterr().out == local


def test_something_that_is_no_executor():
    with pytest.raises(dr.InputError, match="executor must be"):
        dr.null_test(GRAPH, 9, executor="tcp://scheduler")
