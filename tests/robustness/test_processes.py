"""Interruption, forks, threads and memory caps."""

import multiprocessing
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import dcmrank as dr
from reference.laws import model_a, model_b
from reference.strategies import random_graph

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs forks, timers and limits")
GRAPH = random_graph(60_000, 700_000)

# Each would run for hours, so it ends only if the signal is heard.
ENDLESS = {
    "iterate": lambda: dr.pagerank(GRAPH, iterations=10**9),
    "chain": lambda: dr.configuration_graph(GRAPH, "simple", rounds=10**9),
    "trees": lambda: dr.limit_law(model_b()).sample(
        2, method="tree", generations=14, max_nodes=1e18
    ),
    "pool": lambda: dr.limit_law(model_b()).sample(10**8, generations=10_000),
    "null": lambda: dr.null_test(GRAPH, 10**9),
    "null chain": lambda: dr.null_test(
        dr.configuration_graph(GRAPH, "erased"), kind="simple", rounds=10**9
    ),
    "small chain of classes": lambda: dr.configuration_graph(
        [(node, (node + 1) % 99) for node in range(99)], "simple", rounds=10**12, null=dr.Null(True)
    ),
    "null tree": lambda: dr.null_test(GRAPH, 10**9, kind="tree"),
    "experiment": lambda: dr.run_experiment(dr.Model(1, 1), 10**5, 10**5, iterations=10_000),
    "coupling": lambda: dr.coupling_study(model_a(), 10**7, 10**6),
}


@linux_only
@pytest.mark.parametrize("work", ENDLESS)
def test_ctrl_c_ends_the_call_and_leaves_the_interpreter_usable(work):
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.6)
    try:
        with pytest.raises(KeyboardInterrupt):
            ENDLESS[work]()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
    assert dr.pagerank([(0, 1), (1, 0)]).scores == pytest.approx([0.5, 0.5])


def in_child(results):
    results.put(
        (dr.pagerank(GRAPH, threads=2).top(1), dr.configuration_graph(GRAPH, threads=2).seed)
    )


@linux_only
@pytest.mark.filterwarnings("ignore:.*use of fork")
def test_forked_children_work_and_have_their_own_seeds():
    top, context = dr.pagerank(GRAPH, threads=2).top(1), multiprocessing.get_context("fork")
    results = context.Queue()
    children = [context.Process(target=in_child, args=(results,), daemon=True) for _ in range(2)]
    for child in children:
        child.start()
    (first_top, first_seed), (second_top, second_seed) = (
        results.get(timeout=120) for _ in children
    )
    for child in children:
        child.join()
    assert first_top == second_top == top
    assert first_seed != second_seed


def test_several_python_threads_on_one_graph():
    def work(_):
        return dr.pagerank(GRAPH).scores.tobytes(), dr.configuration_graph(GRAPH, seed=1).edges()[
            0
        ].tobytes()

    with ThreadPoolExecutor(4) as threads:
        assert len(set(threads.map(work, range(8)))) == 1


def test_changing_an_argument_later_changes_nothing():
    sources, targets, weights, degrees = (
        np.array([0, 1]),
        np.array([1, 1]),
        np.ones(2),
        np.array([1, 1]),
    )
    graph, sequence = (
        dr.Graph.from_edges(sources, targets, weights),
        dr.DegreeSequence(degrees, degrees),
    )
    for array in (sources, targets, weights, degrees):
        array[:] = 10**9
    assert dr.pagerank(graph).scores == pytest.approx([0.075, 0.925])
    assert dr.configuration_graph(sequence).n_edges == 2
    for array in (graph.out_degree, graph.weights, sequence.in_degree):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 5


@linux_only
def test_work_that_cannot_fit_is_refused_under_a_memory_cap():
    script = """
import resource, dcmrank as dr
model = dr.Model(dr.ZetaPoisson(1.5, 10), dr.ZetaPoisson(2.5, 10))
hub = dr.DegreeSequence([10**11, 0], [0, 10**11])
resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))
for work in (
    lambda: model.sample(10**12),
    lambda: model.sample(10**9),
    lambda: dr.configuration_graph(hub),
    lambda: dr.couple(hub),
    lambda: dr.couple(model.sample(100), 60),
    lambda: dr.run_experiment(None, 10**9),
    lambda: dr.limit_law(model).sample(10, method="tree", generations=60),
    lambda: dr.limit_law(model).sample(10**10),
    lambda: dr.Graph.from_edges([0], [1], n_nodes=10**9),
    lambda: dr.run_experiment(None, 10, 10**10),
):
    try:
        work()
    except dr.LimitError as refusal:
        print(refusal)
"""
    run = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=False
    )
    refusals = run.stdout.splitlines()
    assert len(refusals) == 10, run.stderr
    assert all(
        any(map(str.isdigit, size)) and advice
        for size, _, advice in (line.rpartition(";") for line in refusals)
    )


@pytest.mark.filterwarnings("ignore:the resolution of")
def test_results_pickle_and_have_short_reprs():
    sequence = model_a().sample(50, seed=1)
    graph = dr.configuration_graph(sequence, "erased", seed=1)
    law = dr.limit_law(sequence)
    law.cdf(1)
    for result in (
        sequence,
        graph,
        law,
        model_a(),
        dr.pagerank(graph),
        dr.couple(sequence),
        dr.check_assumptions(sequence),
        dr.limit_law(model_a()).tail(),
        dr.run_experiment(None, 10, 10),
        dr.analyze(graph, 9),
        dr.null_test(graph, 9),
        dr.coupling_study(model_a(), 10, 10),
    ):
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
        assert len(repr(result)) < 800
