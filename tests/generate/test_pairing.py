from collections import Counter
from itertools import permutations

import numpy as np
import pytest

import dcmrank as dr
from dcmrank import _core
from reference import pairings, ranks
from reference.graphs import edge_counts
from reference.laws import fits, model_b
from reference.strategies import random_graph


@pytest.mark.parametrize("stubs_per_bucket", [1, 2, 100])
def test_every_pairing_is_equally_likely(stubs_per_bucket):
    sequence = dr.DegreeSequence([1] * 5, [1] * 5)
    drawn = [
        tuple(
            _core.generate.pair_in_buckets(
                sequence, stubs_per_bucket, key, 1 + (key % 50 == 0)
            ).sources.tolist()
        )
        for key in range(12_000)
    ]
    assert fits(drawn, dict.fromkeys(permutations(range(5)), 1))


def test_that_check_catches_the_shuffle_that_swaps_with_any_place():
    random, drawn = np.random.default_rng(1), []
    for places in random.integers(5, size=(12_000, 5)).tolist():
        order = list(range(5))
        for here, there in enumerate(places):
            order[here], order[there] = order[there], order[here]
        drawn.append(tuple(order))
    assert not fits(drawn, dict.fromkeys(permutations(range(5)), 1))


def test_multigraphs_come_with_the_weight_of_their_pairings():
    degrees = (2, 1, 0, 3), (1, 2, 2, 1)
    sequence = dr.DegreeSequence(*degrees)
    drawn = (pairings.edge_set(dr.configuration_graph(sequence, seed=seed)) for seed in range(6000))
    assert fits(drawn, pairings.multigraphs(*degrees))


@pytest.mark.parametrize("size", [200_000, 3_000_000])
def test_far_places_are_as_likely_as_near_ones_in_a_large_pairing(size):
    sources, targets = dr.configuration_graph(
        dr.DegreeSequence(*np.ones((2, size), int)), seed=1
    ).edges()
    cells = sources * 20 // size * 20 + targets * 20 // size
    assert fits(cells.tolist(), dict.fromkeys(range(400), 1))
    assert fits((np.diff(sources) > 0)[::2].tolist(), {False: 1, True: 1})


@pytest.mark.parametrize("kind", ["multigraph", "simple"])
def test_degrees_are_kept_and_threads_change_no_bit(kind):
    sequence = model_b().sample(40_000, seed=1)
    rounds = 2 if kind == "simple" else None
    first, *others = (
        dr.configuration_graph(sequence, kind, rounds=rounds, seed=2, threads=count)
        for count in (1, 2, 5)
    )
    assert np.array_equal(
        np.bincount(first.edges()[0], minlength=len(sequence)), sequence.out_degree
    )
    assert np.array_equal(first.in_degree, sequence.in_degree)
    assert all(np.array_equal(first.edges(), other.edges()) for other in others)


def test_a_hub_that_spans_many_blocks():
    sequence = dr.DegreeSequence([3, 900_000, 4, 0], [0, 7, 0, 900_000])
    assert np.bincount(dr.configuration_graph(sequence, seed=1).edges()[0]).tolist() == [
        0,
        7,
        0,
        900_000,
    ]


@pytest.mark.parametrize("kind", ["multigraph", "repeated", "simple"])
def test_weights_stay_with_their_outbound_stub(kind):
    graph = dr.as_graph([("a", "x", 1), ("a", "y", 2), ("b", "z", 3)])
    drawn = (
        tuple(sorted(edge_counts(dr.configuration_graph(graph, kind, seed=seed))))
        for seed in range(600)
    )
    every = (
        tuple(sorted(zip("aab", order, (1, 2, 3), strict=True))) for order in permutations("xyz")
    )
    assert fits(drawn, dict.fromkeys(every, 1))


@pytest.mark.parametrize("weighted", [False, True])
def test_erasing_counts_what_it_removes_and_ranks_use_the_new_degrees(weighted):
    given = random_graph(20, 150, weighted)
    full, erased = (
        dr.configuration_graph(given, kind, seed=1) for kind in ("multigraph", "erased")
    )
    bundles = Counter(edge for edge in pairings.edge_set(full) if edge[0] != edge[1])
    assert pairings.edge_set(erased) == tuple(sorted(bundles))
    assert erased.erased_loops == full.n_edges - bundles.total() > 0
    assert erased.erased_parallel_edges == bundles.total() - len(bundles) > 0
    assert dr.pagerank(erased).scores == pytest.approx(ranks.pagerank(erased), abs=1e-10)
    if weighted:
        assert ranks.adjacency(erased) == pytest.approx(ranks.adjacency(full) * (1 - np.eye(20)))


def test_the_seed_is_recorded():
    sequence = model_b().sample(100, seed=1)
    graph = dr.configuration_graph(sequence)
    assert np.array_equal(graph.edges(), dr.configuration_graph(sequence, seed=graph.seed).edges())
