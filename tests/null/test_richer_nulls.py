import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import dcmrank as dr
from reference import nulls, ranks
from reference.laws import FALSE_ALARM, Z, zeta_model
from reference.strategies import random_graph

pytestmark = pytest.mark.filterwarnings("ignore:the resolution of")

EDGES = [(0, 0, 1), (0, 1, 1), (1, 0, 2), (2, 3, 1), (3, 2, 2), (4, 5, 1), (5, 4, 1), (1, 2, 1),
         (3, 4, 2), (5, 0, 1)]  # fmt: skip
RICH = dr.Null(True, True, True, np.arange(300) % 2, np.arange(300) // 150)


@pytest.mark.filterwarnings("ignore:the random graphs of .* move only")
@pytest.mark.parametrize(
    ("graph", "null"),
    [
        (dr.Graph.from_edges(*np.transpose(EDGES)), dr.Null(loops=True, mutual=True)),
        (dr.Graph.from_edges(*np.transpose(EDGES[1:8])), dr.Null(time=np.arange(6) % 2)),
        # Nodes 0 and 3 have the same degrees, but only one has a loop or is in the first group.
        (dr.as_graph([(0, 0), (1, 2), (2, 3), (3, 1), (4, 1)]), dr.Null(loops=True)),
        (
            dr.as_graph([(0, 1), (1, 2), (2, 3), (3, 0), (4, 1), (4, 2), (0, 4), (1, 0)]),
            dr.Null(groups=[0, 0, 1, 1, 0]),
        ),
        (
            nulls.undirected([(0, 1, 1), (1, 2, 1), (2, 3, 5), (3, 4, 1), (4, 4, 2), (0, 4, 5)], 5),
            None,
        ),
    ],
)
def test_against_the_list_of_all_graphs(graph, null):
    law = nulls.law(graph, null or dr.Null(True, True, True))
    n_nodes, count = graph.n_nodes, 20_000
    listed = (dr.Graph.from_edges(*np.transpose(edges), n_nodes=n_nodes) for edges in law)
    exact = np.array([n_nodes * ranks.pagerank(one, dangling="leak") for one in listed])
    chances = np.array(list(law.values())) / law.total()
    result = dr.null_test(graph, count, null=null, seed=1)
    for found, values in (
        (result.expected, exact),
        (result.p_high, exact >= result.observed - 1e-7),
        (result.p_low, exact <= result.observed + 1e-7),
    ):
        spread = np.sqrt(chances @ (values - chances @ values) ** 2)
        assert (np.abs(found - chances @ values) <= Z * spread / np.sqrt(count) + 1 / count).all()


def test_the_shares_follow_their_definitions():
    graph = random_graph(400, 1500)
    result = dr.null_test(graph, 499, seed=1)
    logs = np.log(result.observed)
    assert result.explained == pytest.approx(1 - np.mean(np.log(result.ratio) ** 2) / logs.var())
    drawn = [dr.configuration_graph(graph, seed=seed) for seed in range(40)]
    others = np.log([dr.pagerank(one, dangling="leak", scale="nodes").scores for one in drawn])
    by_chance = 1 - np.mean((others - np.log(result.expected)) ** 2, axis=1) / others.var(axis=1)
    moved = [1 - graph.to_scipy().minimum(one.to_scipy()).sum() / 1500 for one in drawn]
    for found, values in ((result.explained_by_chance, by_chance), (result.moved, moved)):
        assert found == pytest.approx(
            np.mean(values), abs=Z * np.std(values) * np.sqrt(1 / 16 + 1 / 40)
        )
    assert np.isnan(dr.null_test(nx.cycle_graph(9, nx.DiGraph), 9).explained)


def test_a_random_undirected_graph_has_nothing_to_find():
    found = []
    for seed in range(8):
        result = dr.analyze(nx.gnm_random_graph(1500, 4000, seed), 39, seed=seed)
        found += [result.null.q_high.min() <= 0.05, result.null.q_low.min() <= 0.05]
        assert result.findings[0].startswith("Degrees explain the distribution of ranks well")
    assert sum(found) <= stats.binom.isf(FALSE_ALARM, len(found), 0.05)


def test_erasing_warns_where_only_the_replicates_lose_degree():
    degrees = zeta_model(6, 0.85, alpha=1.2).sample(1000, seed=1)
    with pytest.warns(dr.DcmrankWarning, match="hubs look over-ranked.*kind='simple'"):
        dr.null_test(dr.configuration_graph(degrees, "erased", seed=1), 9, kind="erased")
    with pytest.warns(dr.DcmrankWarning, match="a simple null"):
        result = dr.null_test(dr.configuration_graph(degrees, seed=1), 9, kind="erased")
    assert len(result.notices) == 1 + result.unresolved.any()


@pytest.mark.filterwarnings("ignore:a simple null")
@pytest.mark.parametrize("kind", ["multigraph", pytest.param("simple", marks=pytest.mark.slow)])
def test_the_same_bits_anywhere_and_after_a_checkpoint(kind, tmp_path):
    def run(null=RICH, **where):
        graph = random_graph(300, 2500, weighted=True)
        return dr.null_test(graph, 600, kind=kind, null=null, p_values="sharp", seed=1, **where)

    def interrupt(done):
        if done > 0.9:
            raise KeyboardInterrupt

    alone = run(threads=1).to_table()
    assert run(threads=3).to_table().equals(alone)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert run(executor=pool).to_table().equals(alone)
    with pytest.raises(KeyboardInterrupt):
        run(checkpoint=tmp_path / "state", progress=interrupt)
    assert run(checkpoint=tmp_path / "state").to_table().equals(alone)
    with pytest.raises(dr.InputError, match="its null differs"):
        run(dr.Null(loops=True), checkpoint=tmp_path / "state")


@pytest.mark.parametrize(
    ("file", "table", "null", "explained", "by_chance", "ks"),
    [
        ("email-Eu-core.txt.gz", None, dr.Null(), 0.746, 0.98, 0.055),
        ("email-Eu-core.txt.gz", None, dr.Null(loops=True), 0.969, 0.99, 0.026),
        (
            "email-Eu-core.txt.gz",
            "email-Eu-core-department-labels.txt",
            dr.Null(loops=True, groups="2"),
            0.979,
            0.99,
            0.020,
        ),
        ("scotus-allcites.txt.gz", None, dr.Null(), 0.561, 0.90, 0.107),
        (
            "scotus-allcites.txt.gz",
            "scotus-judicial.csv.gz",
            dr.Null(time="year"),
            0.860,
            0.92,
            0.026,
        ),
        ("links.tsv", None, dr.Null(loops=True, mutual=True), 0.932, 0.97, 0.055),
        pytest.param(
            "soc-Slashdot0902.txt.gz",
            None,
            dr.Null(loops=True, mutual=True),
            0.912,
            0.95,
            0.029,
            marks=pytest.mark.slow,
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:.*left out")
def test_shares_of_public_networks(public_data, file, table, null, explained, by_chance, ks):
    """The values come from shuffles written in NumPy, with 15 to 200 replicates."""
    graph = dr.read_graph(public_data / "real" / file, nodes=table and public_data / "real" / table)
    result = dr.null_test(graph, 39, null=null, seed=1)
    found = result.explained, result.explained_by_chance, result.ks
    assert found == pytest.approx((explained, by_chance, ks), abs=0.015)
