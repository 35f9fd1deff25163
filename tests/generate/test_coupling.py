import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dcmrank as dr
from reference import pairings
from reference.laws import fits, model_a, share_is
from reference.strategies import graphs, vectors

IN, OUT = (2, 1, 0, 3), (1, 3, 2, 0)


@pytest.fixture(scope="module")
def couplings():
    sequence = dr.DegreeSequence(IN, OUT)
    return [dr.couple(sequence, 3, seed=seed) for seed in range(6000)]


def test_the_graph_is_a_uniform_pairing_and_the_root_is_uniform(couplings):
    law = {
        (root, edges): count
        for edges, count in pairings.multigraphs(IN, OUT).items()
        for root in range(4)
    }
    assert fits(((one.root, pairings.edge_set(one.graph)) for one in couplings), law)


@pytest.mark.parametrize("generation", [1, 2, 3])
def test_offspring_are_size_biased_in_every_generation(couplings, generation):
    nodes = np.concatenate(
        [one.tree.node[one.tree.generation == generation] for one in couplings]
    ).tolist()
    assert fits(nodes, {0: 1, 1: 3, 2: 2})
    assert not fits(nodes, {0: 1, 1: 1, 2: 1})


def test_siblings_are_independent_although_the_graph_draws_without_replacement(couplings):
    pairs = (tuple(one.tree.node[1:3].tolist()) for one in couplings if IN[one.root] >= 2)
    assert fits(pairs, {(a, b): OUT[a] * OUT[b] for a in range(3) for b in range(3)})


def test_the_tree_has_one_child_for_each_inbound_stub(couplings):
    for tree in (one.tree for one in couplings[:200]):
        children = np.bincount(tree.parent[1:], minlength=len(tree))
        assert np.array_equal(children, np.take(IN, tree.node) * (tree.generation < 3))
        assert np.array_equal(tree.generation[1:], tree.generation[tree.parent[1:]] + 1)
        assert np.array_equal(tree.thorns, np.take(OUT, tree.node) - (tree.generation > 0))


def test_tau_on_a_permutation():
    n, sequence = 20, dr.DegreeSequence([1] * 20, [1] * 20)
    by_couple = np.array([dr.couple(sequence, 2, seed=seed).tau for seed in range(5000)])
    by_study = dr.coupling_study(dr.Model(1, 1), n, 50_000, seed=1).tau.ravel()
    for k in (1, 2, 4, 8):
        chance = math.prod(1 - j / n for j in range(1, k + 1))
        assert share_is(by_couple >= k, chance)
        assert share_is(by_study >= k, chance)
        assert not share_is(by_study > k, chance)


def test_tau_is_infinite_where_the_tree_dies_out():
    sequence = dr.DegreeSequence([1, 0], [0, 1])
    assert {dr.couple(sequence, 1, seed=seed).tau for seed in range(20)} == {math.inf}


def test_generations_change_neither_the_graph_nor_tau():
    sequence = model_a().sample(500, seed=1)
    for seed in range(30):
        short, long = (dr.couple(sequence, generations, seed=seed) for generations in (0, 7))
        assert short.tau == long.tau
        assert np.array_equal(short.graph.edges(), long.graph.edges())


def test_the_ranks_agree_until_the_break_and_not_after():
    sequence, agree = model_a().sample(300, seed=1), {True: [], False: []}
    for seed in range(400):
        coupling = dr.couple(sequence, 3, start=2, seed=seed)
        ranks = dr.rank(
            coupling.graph, sequence.coefficients, sequence.personalization, start=2, iterations=3
        )
        agree[coupling.tau >= 3].append(
            ranks.scores[coupling.root] == pytest.approx(coupling.tree_rank, rel=1e-13)
        )
    assert len(agree[True]) > 100
    assert all(agree[True])
    assert not all(agree[False])


@given(graphs(), st.integers(0, 3), st.integers(0, 1000), st.data())
def test_the_ranks_agree_with_weights_on_the_stubs(graph, generations, seed, data):
    sequence = dr.DegreeSequence.from_graph(graph, data.draw(vectors(graph.n_nodes, 0, 0.9)))
    coupling = dr.couple(sequence, generations, seed=seed)
    ranks = dr.rank(
        coupling.graph, sequence.coefficients, sequence.personalization, iterations=generations
    )
    assert coupling.tau < generations or ranks.scores[coupling.root] == pytest.approx(
        coupling.tree_rank
    )
