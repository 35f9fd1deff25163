import pickle
import tracemalloc
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dcmrank as dr
from reference import nulls
from reference.laws import fits
from reference.nulls import undirected, weighted_edges
from reference.strategies import graphs, random_graph

ALL = {"loops": True, "mutual": True, "weights": True}
EDGES = [(0, 0, 1), (0, 1, 1), (1, 0, 2), (2, 3, 1), (3, 2, 2), (4, 5, 1), (5, 4, 1), (1, 2, 1),
         (3, 4, 2), (5, 0, 1), (2, 5, 2)]  # fmt: skip
HALVES = np.array([0, 1, 0, 1, 0, 1])


def graph_of(edges):
    return dr.Graph.from_edges(*np.transpose(edges), n_nodes=6)


def stubs_by_class(edges, null):
    types = [nulls.edge_type(null, edge) for edge in edges]
    outbound = Counter((u, w, kind) for (u, _, w), kind in zip(edges, types, strict=True))
    return outbound, Counter((v, kind) for (_, v, _), kind in zip(edges, types, strict=True))


def mutual_degrees(edges):
    counts = Counter(edge[:2] for edge in edges)
    return Counter(u for u, v in (counts & Counter(edge[1::-1] for edge in edges)).elements())


@pytest.mark.filterwarnings("ignore::dcmrank.DcmrankWarning")
@given(graphs(), st.lists(st.booleans(), min_size=6, max_size=6), st.integers(0, 99))
def test_each_null_keeps_what_it_names(graph, switches, seed):
    loops, mutual, weights, time, groups, simple = switches
    years, teams = np.random.default_rng(seed).integers(3, size=(2, graph.n_nodes))
    null = dr.Null(loops, mutual, weights, years if time else None, teams if groups else None)
    before = weighted_edges(graph)
    if simple:
        before = list({edge[:2]: edge for edge in before if loops or edge[0] != edge[1]}.values())
        graph = dr.Graph.from_edges(*np.reshape(before, (-1, 3)).T, n_nodes=graph.n_nodes)
    drawn = dr.configuration_graph(
        graph, "simple" if simple else "multigraph", null=null, seed=seed
    )
    after = weighted_edges(drawn)
    assert stubs_by_class(after, null) == stubs_by_class(before, null)
    old_loops, new_loops = (Counter(e for e in one if e[0] == e[1]) for one in (before, after))
    if loops:
        assert old_loops <= new_loops
    if mutual:
        assert mutual_degrees([e for e in before if e[0] != e[1]]) <= mutual_degrees(after)
    if simple:
        assert new_loops == old_loops
        assert len({edge[:2] for edge in after}) == len(after)


@pytest.mark.parametrize("kind", ["multigraph", "simple"])
@pytest.mark.parametrize(
    ("edges", "null"),
    [
        ([(0, 0, 1), (0, 1, 1), (1, 2, 1), (2, 3, 1), (3, 1, 1), (1, 0, 1)], dr.Null(loops=True)),
        ([(u, v, 1) for u, v, _ in EDGES[1:9]], dr.Null(mutual=True)),
        (EDGES, dr.Null(**ALL)),
        (EDGES[1:8], dr.Null(weights=True)),
        (EDGES[1:8], dr.Null(time=HALVES)),
        (EDGES, dr.Null(loops=True, mutual=True, groups=HALVES)),
        (EDGES[1:], dr.Null(mutual=True, time=HALVES)),
    ],
)
def test_the_law_equals_an_enumeration(edges, null, kind):
    graph = graph_of(edges)
    law = nulls.law(graph, null, simple=kind == "simple")
    assert len(law) > 2
    drawn = dr.null_statistic(graph, weighted_edges, 3000, null=null, kind=kind, seed=1).samples
    assert fits([tuple(map(tuple, edges.tolist())) for edges in drawn], law)


@pytest.mark.parametrize("null", [dr.Null(**ALL), dr.Null(True, True, groups=np.arange(100) % 2)])
def test_the_chain_has_the_same_law(null):
    """Isolated nodes make the graph too large for the exact method that tiny ones get. The further
    edges leave the classes room, for in `EDGES` alone they lock each other."""
    further = [(6, 7, 1), (7, 6, 2), (6, 0, 1), (7, 3, 2)]
    graph = dr.Graph.from_edges(*np.transpose(EDGES + further), n_nodes=100)
    drawn = dr.null_statistic(
        graph, weighted_edges, 3000, null=null, kind="simple", rounds=200, seed=1
    )
    law = nulls.law(graph, null, simple=True)
    assert fits([tuple(map(tuple, edges.tolist())) for edges in drawn.samples], law)


@pytest.mark.parametrize(
    ("kind", "n_nodes"), [("multigraph", 5), ("repeated", 5), ("simple", 5), ("simple", 100)]
)
def test_the_undirected_law_equals_an_enumeration(kind, n_nodes):
    graph = undirected(
        [(0, 1), (1, 2), (2, 3), (3, 4), (1, 3)][: 4 + (kind == "multigraph")], n_nodes
    )
    law = nulls.law(graph, dr.Null(**ALL), simple=kind != "multigraph")
    drawn = dr.null_statistic(graph, weighted_edges, 3000, kind=kind, seed=1).samples
    assert fits([tuple(map(tuple, edges.tolist())) for edges in drawn], law)


@pytest.mark.parametrize("kind", ["multigraph", "erased", "simple"])
def test_an_undirected_graph_gets_symmetric_random_graphs(kind):
    club = nx.karate_club_graph()
    for (u, v), weight in zip(club.edges, np.random.default_rng(1).lognormal(size=78), strict=True):
        club[u][v]["weight"] = weight
    graph = dr.as_graph(club)
    for source in (graph, dr.DegreeSequence.from_graph(graph)):
        drawn = dr.configuration_graph(source, kind, seed=1)
        matrix = drawn.to_scipy().toarray()
        assert not drawn.directed
        assert matrix == pytest.approx(matrix.T)
        assert not np.array_equal(matrix > 0, graph.to_scipy().toarray() > 0)
        assert drawn.attributes["club"].tolist() == graph.attributes["club"].tolist()
        if kind != "erased":
            assert sorted(drawn.weights) == sorted(graph.weights)
            assert np.array_equal(drawn.in_degree, graph.in_degree)
            assert matrix.sum(axis=0) == pytest.approx(graph.to_scipy().sum(axis=0), rel=0.19)


def test_many_weights_are_kept_in_bins_and_many_times_in_order():
    graph = random_graph(2000, 20_000, weighted=True)
    drawn = dr.configuration_graph(graph, null=dr.Null(weights=True), seed=1)
    assert np.abs(np.log(drawn.weights / graph.weights)).max() < np.log(1.19)
    assert np.mean(drawn.edges()[0] == graph.edges()[0]) < 0.02
    drawn = dr.configuration_graph(graph, null=dr.Null(time=np.arange(2000) / 7), seed=1)
    assert 0 < np.abs(drawn.edges()[0] - graph.edges()[0]).max() < 20


def test_nodes_without_a_value_form_a_class():
    graph = random_graph(100, 1000)
    with pytest.warns(dr.DcmrankWarning, match="no time is given for 70 nodes of 100"):
        drawn = dr.configuration_graph(
            graph, null=dr.Null(time=dict.fromkeys(range(30), "2001-05-17"))
        )
    assert np.array_equal(drawn.edges()[0] < 30, graph.edges()[0] < 30)


def test_as_many_classes_as_edges_take_little_memory():
    graph = random_graph(20_000, 60_000)
    tracemalloc.start()
    with pytest.warns(dr.DcmrankWarning, match="move only 0%"):
        test = dr.null_test(graph, 19, null=dr.Null(groups=np.arange(20_000)), p_values="sharp")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1000 * graph.n_edges
    assert test.explained == pytest.approx(1)
    assert {*test.p_high, *test.p_low} == {1}


def test_notices_on_what_was_given():
    routes = [(0, 1), (0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (2, 4)]
    with pytest.warns(
        dr.DcmrankWarning, match="degrees of the multigraph, with all its 7 .* has 6"
    ):
        assert dr.configuration_graph(routes, "simple", seed=1).n_edges == 7
    with pytest.warns(dr.DcmrankWarning, match="all edges of this directed graph are mutual"):
        dr.configuration_graph(nx.path_graph(5).to_directed(), seed=1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda g: dr.configuration_graph(g, "erased", null=dr.Null(loops=True)),
            "'erased'.*loops",
        ),
        (lambda g: dr.null_test(g, kind="tree", null=dr.Null(mutual=True)), "'tree'.*mutual"),
        (lambda g: dr.null_test(g, null=dr.Null(time="year")), "not an attribute"),
        (lambda g: dr.null_test(g, null=dr.Null(time=[np.nan] * 6)), "no value for any node"),
        (lambda g: dr.null_test(g, null="loops"), "must be a Null"),
        (lambda _: dr.Null(loops="yes"), "True or False"),
        (lambda _: dr.Null(time=True), "name of an attribute"),
        (
            lambda g: dr.configuration_graph(dr.DegreeSequence.from_graph(g), null=dr.Null(True)),
            "needs the graph itself",
        ),
    ],
)
def test_what_cannot_be_kept_is_refused_by_name(call, message):
    with pytest.raises(dr.InputError, match=message):
        call(graph_of(EDGES))


def test_a_null_is_a_value():
    null = dr.Null(loops=True, time=np.array([1.0, np.nan]), groups="team")
    assert pickle.loads(pickle.dumps(null)) == null != dr.Null(loops=True)
    assert repr(null) == "Null(loops=True, time=<by node>, groups='team')"
