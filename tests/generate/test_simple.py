from itertools import product

import numpy as np
import pytest

import dcmrank as dr
from reference import pairings
from reference.laws import fits, model_b

KINDS = pytest.mark.parametrize("kind", ["repeated", "simple"])


def draws(degrees, kind, count):
    sequence = dr.DegreeSequence(*degrees)
    return [
        pairings.edge_set(dr.configuration_graph(sequence, kind, seed=seed))
        for seed in range(count)
    ]


@KINDS
@pytest.mark.parametrize(
    ("degrees", "n_graphs"),
    [
        (((1, 1, 1), (1, 1, 1)), 2),
        (((2, 1, 1, 2), (1, 2, 2, 1)), 8),
        (((1, 1, 1, 1), (1, 1, 1, 1)), 9),
        (((2, 2, 2, 0), (1, 1, 1, 3)), 2),
    ],
)
def test_uniform_on_all_simple_graphs(kind, degrees, n_graphs):
    every = list(filter(pairings.is_simple, pairings.multigraphs(*degrees)))
    assert len(every) == n_graphs
    assert fits(draws(degrees, kind, 3000), dict.fromkeys(every, 1))


@KINDS
def test_two_triangles_that_no_switch_can_reverse(kind):
    # Every node of the first triangle points to every node of the second.
    drawn = draws(((1, 1, 1, 4, 4, 4), (4, 4, 4, 1, 1, 1)), kind, 400)
    assert fits(
        (((0, 1) in edges, (3, 4) in edges) for edges in drawn),
        dict.fromkeys(product((False, True), repeat=2), 1),
    )


@pytest.mark.slow
def test_the_chain_is_uniform_for_every_sequence_on_four_nodes():
    drawn, every = [], {}
    for degrees, graphs in pairings.simple_graphs_by_degrees(4).items():
        own = draws(degrees, "simple", 40 * len(graphs))
        assert set(own) == set(graphs)
        drawn += own
        every |= dict.fromkeys(graphs, 1)
    assert fits(drawn, every)


def test_exactly_the_impossible_sequences_are_refused():
    possible = pairings.simple_graphs_by_degrees(4)
    for degrees in product(product(range(4), repeat=4), repeat=2):
        if sum(degrees[0]) != sum(degrees[1]):
            continue
        if degrees in possible:
            assert draws(degrees, "simple", 1)[0] in possible[degrees]
        else:
            with pytest.raises(dr.InputError, match="no simple graph has these degrees: the"):
                draws(degrees, "simple", 1)


@KINDS
@pytest.mark.parametrize("degree", [0, 298, 299])
def test_edgeless_nearly_complete_and_complete(kind, degree):
    (edges,) = draws(np.full((2, 300), degree), kind, 1)
    assert len(edges) == 300 * degree
    assert pairings.is_simple(edges)


@KINDS
def test_a_degree_beyond_the_other_nodes(kind):
    with pytest.raises(dr.InputError, match="node 0 has in-degree 2"):
        draws(((2, 0), (1, 1)), kind, 1)


@pytest.mark.parametrize("n_nodes", [200, 5000])
def test_heavy_tails_are_hopeless_for_rejection_but_not_for_the_chain(n_nodes):
    sequence = model_b().sample(n_nodes, seed=1)
    with pytest.raises(dr.LimitError, match="kind='simple'"):
        dr.configuration_graph(sequence, "repeated", seed=1)
    graph = dr.configuration_graph(sequence, "simple", seed=1)
    assert pairings.is_simple(pairings.edge_set(graph))
    assert np.array_equal(np.bincount(graph.edges()[0], minlength=n_nodes), sequence.out_degree)


@pytest.mark.parametrize("n_nodes", [30, 400])
def test_hash_tables_and_a_matrix_of_bits_make_the_same_switches(n_nodes):
    """Nodes without edges change no switch, but so many of them rule out the matrix."""
    random = np.random.default_rng(1)
    # Rows run from empty to nearly full, so that buckets overflow.
    linked = random.random((n_nodes, n_nodes)) < np.linspace(0, 0.95, n_nodes) ** 2
    edges = np.nonzero(linked & ~np.eye(n_nodes, dtype=bool))
    by_bits, by_tables = (
        dr.configuration_graph(dr.Graph.from_edges(*edges, n_nodes=size), kind="simple", seed=1)
        for size in (n_nodes, 20_000)
    )
    assert np.array_equal(by_bits.edges(), by_tables.edges())
