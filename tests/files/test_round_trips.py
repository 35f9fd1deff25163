import json
import warnings
from contextlib import suppress

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import dcmrank as dr
from reference.graphs import edge_counts
from reference.strategies import random_graph

TRICKY = [
    "NA",
    "007",
    "#a",
    "% b",
    '"',
    '""x"',
    " a ",
    "a,b;c|d",
    "\t",
    "a\r\nb",
    "*Arcs",
    "&amp;",
    "{}",
    "source",
    "\ufeffx",
]
TEXTS = st.sampled_from(TRICKY) | st.text(
    st.characters(exclude_categories=["Cs"], min_codepoint=1), min_size=1, max_size=5
)
SUFFIXES = [".csv", ".tsv", ".txt", ".adjlist", ".net", ".graphml", ".gml", ".parquet"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("round_trips")


@st.composite
def labelled_graphs(draw):
    label = draw(st.sampled_from([TEXTS, st.integers(-(2**63), 2**63 - 1)]))
    edges = draw(
        st.lists(
            st.tuples(label, label, st.floats(allow_nan=False, allow_infinity=False)),
            min_size=1,
            max_size=8,
        )
    )
    if label is TEXTS:
        edges.append(("word", edges[0][0], 1.0))
    return dr.as_graph(edges * draw(st.integers(1, 2)), weight=draw(st.booleans()))


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.filterwarnings("ignore:.*run some of them as formulas")
@settings(max_examples=60)
@given(graph=labelled_graphs())
@example(graph=dr.as_graph([(label, "x") for label in TRICKY if "\n" not in label]))
def test_what_is_written_is_read_back(folder, suffix, graph):
    try:
        dr.write_graph(graph, folder / f"graph{suffix}")
    except dr.InputError as refusal:
        assert suffix in (".adjlist", ".graphml"), refusal  # noqa: PT017
        return
    assert edge_counts(dr.read_graph(folder / f"graph{suffix}")) == edge_counts(graph)


@pytest.mark.parametrize(
    ("suffix", "read"),
    [
        (".gml", nx.read_gml),
        (".gexf", nx.read_gexf),
        (".graphml", nx.read_graphml),
        (".json", lambda path: nx.node_link_graph(json.loads(path.read_text()), edges="edges")),
    ],
)
def test_networkx_reads_weights_as_the_same_floats_across_batches(
    folder, monkeypatch, suffix, read
):
    monkeypatch.setattr("dcmrank._files.formats.writing._EDGES_PER_BATCH", 3)
    weights = [3.0, -2.0, 1e-7, 1e22, -1.5e300, 5e-324, 0.1 + 0.2, 123456789012345678.0]
    edges = [(f"{{{k}}}", "é", weight) for k, weight in enumerate(weights)]
    dr.write_graph(edges, path := folder / f"weights{suffix}")
    found = sorted(read(path).edges(data="weight"))
    assert found == edges
    assert {type(weight) for *_, weight in found} == {float}


@pytest.mark.parametrize("suffix", [".csv", ".adjlist", ".parquet", ".net", ".json"])
def test_edges_that_are_listed_both_ways_are_not_doubled_again(folder, suffix):
    network = nx.Graph([("a", "b"), ("b", "c"), ("c", "c")])
    dr.write_graph(network.to_directed(), path := folder / f"both_ways{suffix}")
    graph = dr.read_graph(path, directed=False)
    assert (graph.n_edges, graph.directed) == (5, False)
    assert dr.pagerank(graph).to_dict() == pytest.approx(
        nx.pagerank(network, tol=1e-12, max_iter=999)
    )
    dr.write_graph([("a", "b"), ("b", "a"), ("b", "c")], path)
    assert dr.read_graph(path, directed=False).n_edges == 6


@pytest.mark.parametrize(
    "suffix", [".csv.gz", ".txt.bz2", ".gml.xz", ".net.zst", ".parquet.zip", ".csv.zst"]
)
def test_compressed(folder, suffix):
    graph = dr.as_graph([("a", "b", 0.1), ("a", "b", 0.1), ("b", "b", 2)])
    dr.write_graph(graph, folder / f"graph{suffix}")
    assert edge_counts(dr.read_graph(folder / f"graph{suffix}")) == edge_counts(graph)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("edges", [([0], [1]), ([], [])])
def test_isolated_nodes_are_kept_or_there_is_a_warning(folder, suffix, edges):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        dr.write_graph(dr.Graph.from_edges(*edges, n_nodes=4), folder / f"graph{suffix}")
    kept = dr.read_graph(folder / f"graph{suffix}").n_nodes == 4
    assert kept == (suffix in (".adjlist", ".net", ".graphml", ".gml")) == (not caught)


def test_matrix_market_keeps_all_but_labels(folder):
    graph = random_graph(30, 200, weighted=True)
    with pytest.warns(dr.DcmrankWarning, match="labels are lost"):
        dr.write_graph(graph, folder / "graph.mtx")
    again = dr.read_graph(folder / "graph.mtx")
    assert np.array_equal(again.edges(), graph.edges())
    assert np.array_equal(again.weights, graph.weights)


@pytest.mark.parametrize("kind", ["gml", "graphml", "pajek"])
def test_other_libraries_read_what_we_write_and_we_theirs(folder, kind):
    graph, path = (
        dr.as_graph([("a b", "c", 0.5), ("a b", "c", 2.0), ("c", "d", 1e20)]),
        folder / "graph.data",
    )
    dr.write_graph(graph, path, format=kind)
    assert edge_counts(dr.as_graph(getattr(nx, f"read_{kind}")(path))) == edge_counts(graph)
    assert igraph.Graph.Read(str(path), format=kind).ecount() == 3
    getattr(nx, f"write_{kind}")(graph.to_networkx(), path)
    assert edge_counts(dr.read_graph(path)) == edge_counts(graph)


@pytest.mark.parametrize("suffix", [*SUFFIXES, ".mtx", ".csv.gz"])
@pytest.mark.filterwarnings("ignore::dcmrank.DcmrankWarning")
@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(
            st.floats(0, 1),
            st.integers(0, 9),
            st.binary(max_size=3) | st.sampled_from([b'"', b"\n", b"[", b"-1"]),
        ),
        max_size=3,
    )
)
def test_damage_gives_a_graph_or_our_own_error(folder, suffix, damage):
    path = folder / f"damaged{suffix}"
    dr.write_graph(
        dr.as_graph([("a", "b c", 1.5), ("b c", "d", 2)], weight=suffix != ".adjlist"), path
    )
    data = bytearray(path.read_bytes())
    for place, length, replacement in damage:
        data[int(place * len(data)) : int(place * len(data)) + length] = replacement
    path.write_bytes(data)
    with suppress(dr.InputError):
        graph = dr.read_graph(path)
        assert graph.in_degree.sum() == graph.out_degree.sum() == graph.n_edges
