import datetime
import pickle

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import dcmrank as dr
from dcmrank._graphs.attributes import as_categories, as_times, node_values
from dcmrank._graphs.values import as_values
from reference.graphs import edge_counts

PATH = dr.as_graph([("a", "b"), ("b", "c")])


def club():
    graph = nx.MultiGraph(nx.karate_club_graph())
    graph.add_edges_from([(0, 0), (0, 0), (0, 1)])
    return graph


def test_direction_and_attributes_survive_every_trip():
    graph = dr.as_graph(club())
    trips = [pickle.loads(pickle.dumps(graph)), igraph.Graph.from_networkx(club())]
    for directed in (True, False, None):
        trips += [graph.to_networkx(directed=directed), graph.to_igraph(directed=directed)]
        assert trips[-2].is_directed() == bool(directed)
        assert trips[-1].is_directed() == (directed is not False)  # because of its loops
    for back in map(dr.as_graph, trips):
        assert not back.directed
        assert edge_counts(back) == edge_counts(graph)
        assert back.attributes["club"][[0, 33]].tolist() == ["Mr. Hi", "Officer"]
        assert not back.attributes["club"].flags.writeable
    assert not graph.to_networkx().is_directed()
    assert not graph.without(loops=True).to_igraph().is_directed()
    assert not dr.as_graph(graph, weight=False).directed


def test_an_edited_export_is_directed():
    exported = dr.as_graph(club()).to_networkx(directed=True)
    exported.add_edges_from([(1, 2), (2, 3), (3, 1)])
    assert dr.as_graph(exported).directed


def test_without():
    graph, expected = dr.as_graph(club()), club()
    expected.remove_node(5)
    expected.remove_edges_from([(0, 0), (0, 0), (0, 1), (0, 1)])
    smaller = graph.without([5], [(1, 0)], loops=True)
    assert edge_counts(smaller) == edge_counts(dr.as_graph(expected))
    assert smaller.attributes["club"].tolist() == [c for _, c in expected.nodes(data="club")]
    assert not smaller.directed
    with pytest.raises(dr.InputError, match="no edge from 'b' to 'a'"):
        PATH.without(edges=[("b", "a")])
    with pytest.raises(dr.InputError, match="list of labels"):
        PATH.without("ab")


def test_values_by_name_label_or_position():
    graph = PATH.with_attributes(Year={"c": 3, "a": 1, "z": 9})
    assert not PATH.attributes
    for given in ("year", [1, None, 3], pd.Series([3, 1], ["c", "a"])):
        np.testing.assert_array_equal(node_values(graph, given, "time"), [1, np.nan, 3])
    for given, message in (("x", "'Year'"), ({1: 2}, "has 1.*'a', 'b'"), ([1], "3 nodes")):
        with pytest.raises(dr.InputError, match=message):
            node_values(graph, given, "time")


@pytest.mark.parametrize(
    "written",
    [
        *("2001-03-14", "3/14/2001", "14/3/01", "14.03.2001", "March 14, 2001", "14-Mar-01"),
        *("Wed, 14th of March 2001", "2001/3/14", "2001-03-14T01:00+01:00", "3/14/2001 12:00 AM"),
        *(datetime.date(2001, 3, 14), np.datetime64("2001-03-14"), pd.Timestamp(2001, 3, 14)),
    ],
)
def test_dates(written):
    times = as_times(as_values([written, None]), "time")
    np.testing.assert_allclose(times, [2001 + 72 / 365, np.nan], rtol=1e-14)


def test_one_order_of_day_and_month():
    times = as_times(as_values(["1/2/2001", "13/2/2001", "2001-02", "1999", "NA"]), "time")
    np.testing.assert_allclose(times - 2001, np.array([31, 43, 31, -730, np.nan]) / 365)
    for column, message in (
        (["1/2/2001"], "ambiguous"),
        (["13/1/2001", "1/13/2001"], "day first"),
        (["2001-02-30"], "neither"),
        (["2001-02-03", "981158400"], "not years"),
    ):
        with pytest.raises(dr.InputError, match=message):
            as_times(as_values(column), "time")


def test_categories():
    for column, distinct in ((["b", None, "a"], ["a", "b"]), ([7, None, 2], [2, 7])):
        codes, found = as_categories(as_values(column), "groups")
        assert (codes.tolist(), repr(found)) == ([1, -1, 0], repr(distinct))
