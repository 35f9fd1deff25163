import pickle

import networkx as nx
import pytest

import dcmrank as dr
from dcmrank._models.sequence import undirected_graph_of


def test_a_sequence_remembers_an_undirected_graph():
    graph = dr.as_graph(nx.path_graph(4))
    sequence = dr.DegreeSequence.from_graph(graph)
    assert undirected_graph_of(sequence) is graph
    assert not pickle.loads(pickle.dumps(sequence)).directed
    assert dr.DegreeSequence.from_graph(nx.path_graph(4, nx.DiGraph)).directed
    assert undirected_graph_of(dr.DegreeSequence([1], [1])) is None


def test_directed_theory_is_not_passed_off_as_undirected():
    (flag,) = dr.check_assumptions(nx.path_graph(4)).flags
    assert "undirected" in flag
    with pytest.warns(dr.DcmrankWarning, match="directed graphs"):
        dr.couple(nx.path_graph(4), seed=1)
