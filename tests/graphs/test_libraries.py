import subprocess
import sys
from collections import Counter

import igraph
import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from dcmrank import DcmrankWarning, Graph, InputError, LimitError, as_graph
from reference.graphs import counts_of, edge_counts

CLASSES = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]
FORMATS = ["coo", "csr", "csc", "bsr", "dia", "dok", "lil"]
NAMINGS = [lambda i: 29 - i, lambda i: 10**12 * i - 5, lambda i: (i, "x") if i % 2 else i + 0.5]


def random_networkx(kind, name=int):
    """Loops, parallel edges, zero and absent weights, and nodes without edges."""
    rng = np.random.default_rng(0)
    graph = kind()
    graph.add_nodes_from(map(name, range(30)))
    for source, target, weight in rng.integers([25, 27, 5], size=(150, 3)).tolist():
        graph.add_edge(name(source), name(target), **({"weight": weight} if weight < 4 else {}))
    return graph


def networkx_counts(graph):
    return Counter(graph.to_directed().edges(data="weight", default=1))


@pytest.mark.parametrize("name", NAMINGS)
@pytest.mark.parametrize("kind", CLASSES)
def test_networkx_classes_and_views(kind, name):
    whole = random_networkx(kind, name)
    nodes = list(whole)
    views = [whole.subgraph(nodes[3:9]), whole.edge_subgraph(list(whole.edges)[::3])]
    views.append(whole.reverse(copy=False) if whole.is_directed() else whole.to_directed(True))
    for original in (whole, *views):
        graph = as_graph(original)
        assert graph.labels.tolist() == list(original)
        assert edge_counts(graph) == networkx_counts(original)


def test_choice_of_attribute():
    original = nx.DiGraph([(0, 1, {"cost": 2}), (1, 0, {})])
    for obj in (original, igraph.Graph.from_networkx(original)):
        assert as_graph(obj).weights is None
        assert edge_counts(as_graph(obj, weight="cost")) == counts_of([0, 1], [1, 0], [2, 1])
        with pytest.raises(InputError, match="no edge has the attribute 'cots'"):
            as_graph(obj, weight="cots")
        with pytest.raises(InputError, match="columns of a table"):
            as_graph(obj, source="a")


@pytest.mark.parametrize("weight", [None, "heavy", float("nan"), [1, 2]])
def test_a_bad_attribute_names_its_edge(weight):
    with pytest.raises(InputError, match="'a' -> 'b'"):
        as_graph(nx.DiGraph([("a", "b", {"weight": weight})]))


def test_an_edge_view_is_refused():
    with pytest.raises(InputError, match="graph itself"):
        as_graph(nx.MultiGraph([(0, 1)]).edges)


@pytest.mark.parametrize("kind", CLASSES)
def test_igraph_gives_what_networkx_gives(kind):
    original = random_networkx(kind, str)
    graph = as_graph(igraph.Graph.from_networkx(original, vertex_attr_hashable="name"))
    assert graph.labels.tolist() == list(original)
    assert edge_counts(graph) == networkx_counts(original)


@pytest.mark.parametrize("names", [["a", "a"], ["a", None], [[1], [2]]])
def test_unusable_igraph_names_give_way_to_ids(names):
    with pytest.warns(DcmrankWarning, match="vertex ids"):
        graph = as_graph(igraph.Graph([(0, 1)], vertex_attrs={"name": names}))
    assert graph.labels.tolist() == [0, 1]


@pytest.mark.parametrize("container", [sparse.coo_array, sparse.coo_matrix])
@pytest.mark.parametrize("dtype", [bool, np.uint8, np.int64, np.float32])
@pytest.mark.parametrize("layout", FORMATS)
def test_scipy_formats(layout, dtype, container):
    dense = np.array([[0, 2, 0, 0], [0, 1, 3, 0], [1, 0, 0, 0], [0, 0, 0, 0]]).astype(dtype)
    matrix = container(dense).asformat(layout)
    graph = as_graph(matrix)
    assert edge_counts(graph) == counts_of(*dense.nonzero(), dense[dense != 0])
    assert np.array_equal(graph.to_scipy().toarray(), dense)
    assert as_graph(matrix, weight=False).weights is None


@pytest.mark.parametrize(
    ("values", "weights"),
    [([2, 3, 0], [2, 3]), ([3, -1, 0], [2]), ([1, -1, 0], []), ([True, True, False], [1])],
)
def test_repeated_and_zero_entries(values, weights):
    for matrix in (
        sparse.coo_array((values, ([0, 0, 1], [1, 1, 0])), shape=(2, 2)),
        sparse.csr_array((values, [1, 1, 0], [0, 2, 3]), shape=(2, 2)),
    ):
        assert edge_counts(as_graph(matrix)) == Counter((0, 1, weight) for weight in weights)
        assert matrix.data.tolist() == values


def test_bad_matrices():
    with pytest.raises(InputError, match="square"):
        as_graph(sparse.csr_array((2, 3)))
    with pytest.raises(InputError, match="not a finite real number"):
        as_graph(sparse.csr_array([[0, 1j], [0, 0]]))
    with pytest.raises(InputError, match="damaged"):
        as_graph(sparse.csr_array(([1], [0], [0, 10**6, 1]), shape=(2, 2)))
    with pytest.raises(LimitError):
        as_graph(sparse.coo_array((10**12, 10**12)))


@pytest.mark.parametrize("name", [int, *NAMINGS])
@pytest.mark.parametrize("weight", [True, False])
def test_round_trips(name, weight):
    graph = as_graph(as_graph(random_networkx(nx.MultiDiGraph, name)), weight=weight)
    assert as_graph(graph) is graph
    for exported in (graph.to_networkx(), graph.to_igraph()):
        back = as_graph(exported)
        assert back.labels.tolist() == graph.labels.tolist()
        assert edge_counts(back) == edge_counts(graph)
        assert (back.weights is not None) == weight
    assert (graph.to_scipy() != nx.to_scipy_sparse_array(graph.to_networkx())).nnz == 0


def test_empty_graphs():
    graph = Graph.from_edges([], [])
    for exported in (graph.to_networkx(), graph.to_igraph(), graph.to_scipy()):
        assert as_graph(exported).n_nodes == 0


def test_a_matrix_shares_no_memory_with_the_graph():
    graph = Graph.from_edges([0], [1], [2.0])
    graph.to_scipy().data[:] = 0
    assert graph.weights.tolist() == [2]


def test_no_library_is_imported_for_the_user():
    script = """if True:
        import sys, dcmrank
        dcmrank.as_graph([("a", "b")])
        assert not {"networkx", "igraph", "scipy", "pandas", "polars", "pyarrow"} & {*sys.modules}
        import polars
        dcmrank.as_graph(polars.DataFrame({"a": ["x"], "b": ["y"], "weight": [2]}))
        assert not {"networkx", "igraph", "scipy", "pandas"} & {*sys.modules}
    """
    subprocess.run([sys.executable, "-c", script], check=True)
