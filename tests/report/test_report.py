import csv
import json
import re
import shutil
import subprocess

import numpy as np
import pytest

import dcmrank as dr
from dcmrank._report import findings
from reference.laws import zeta_model

pytestmark = pytest.mark.filterwarnings("ignore:the resolution of")

HOSTILE = [
    "<script>document.title='run'</script>",
    "=cmd|' /c calc'!A0",
    "$\\broken{$",
    "\x1b[31m[bold]",
    "東京",
]


@pytest.fixture(scope="module")
def analysis():
    """Each hostile label heads a link farm, so that it is named everywhere."""
    sources, targets = dr.configuration_graph(
        zeta_model(5, 0.85).sample(1500, seed=1), seed=1
    ).edges()
    edges = [(f"n{source}", f"n{target}") for source, target in zip(sources, targets, strict=True)]
    farms = [(label, f"helper {i} {j}") for i, label in enumerate(HOSTILE) for j in range(20 + i)]
    return dr.analyze(
        edges + farms + [edge[::-1] for edge in farms], 499, name="</title><b>", seed=1
    )


@pytest.fixture(scope="module")
def folder(analysis, tmp_path_factory):
    analysis.save(place := tmp_path_factory.mktemp("report"))
    return place


def test_the_page_is_whole_and_labels_are_text(analysis, folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert page.count("<script>") == page.count("</title>") == 1
    assert "&lt;script&gt;" in page
    assert "\x1b" not in page
    assert set(re.findall(r'(?:src|href)="(\w+)', page)) == {"data"}
    assert "<script>" not in analysis._repr_html_()


def test_csv_guards_formulas_and_json_is_exact(analysis, folder, tmp_path):
    def labels(place):
        with (place / "nodes.csv").open(newline="", encoding="utf-8") as table:
            return {row["label"] for row in csv.DictReader(table)}

    analysis.save(tmp_path, raw_labels=True)
    assert labels(tmp_path) == set(analysis.ranking.labels)
    assert labels(folder) ^ labels(tmp_path) == {HOSTILE[1], "'" + HOSTILE[1]}
    summary = json.loads((folder / "summary.json").read_text())
    assert set(HOSTILE) <= {row["label"] for row in summary["overranked"]}
    assert (summary["seed"], summary["version"], summary["parameters"]["replicates"]) == (
        1,
        dr.__version__,
        499,
    )


def test_the_page_in_a_browser(folder, tmp_path):
    if not (browser := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("no Chromium was found")
    probe = """<script>addEventListener("load", () => {
      const table = document.querySelector(".sortable");
      const column = () => [...table.tBodies[0].rows].map(row => +row.cells[2].dataset.value);
      const sorted = [0, 1].map(() => (table.querySelectorAll("th button")[2].click(), column()));
      const widths = [...document.images].map(image => image.naturalWidth);
      const overflows = document.documentElement.scrollWidth > innerWidth;
      const ran = document.title == "run";
      document.body.textContent = JSON.stringify({sorted, widths, overflows, ran});
    })</script>"""
    page = tmp_path / "probed.html"
    page.write_text((folder / "report.html").read_text(encoding="utf-8") + probe, encoding="utf-8")
    flags = [
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        "--disable-background-networking",
        f"--user-data-dir={tmp_path}",
    ]
    dom = subprocess.run(
        [browser, *flags, "--dump-dom", page.as_uri()], capture_output=True, text=True, timeout=120
    ).stdout
    seen = json.loads(re.search(r"<body>(\{.*\})", dom)[1])
    rising, falling = seen["sorted"]
    assert len(set(rising)) >= 5
    assert rising == sorted(rising) == falling[::-1]
    assert len(seen["widths"]) == 2
    assert min(seen["widths"]) > 0
    assert not seen["ran"]
    assert not seen["overflows"]


def test_a_random_graph_is_explained_and_one_of_closed_stars_is_not():
    random = dr.configuration_graph(zeta_model(5, 0.85).sample(3000, seed=1), seed=1)
    assert findings.verdict(dr.analyze(random, 19, seed=1)) == "well"
    hubs, leaves = np.arange(3000) // 30, 100 + np.arange(3000)
    stars = dr.Graph.from_edges(np.append(hubs, leaves), np.append(leaves, hubs))
    assert dr.analyze(stars, 19, seed=1).findings[0].startswith("Degrees do not explain")


@pytest.mark.parametrize(
    ("rank", "degree", "words"),
    [
        ((1.4, 1.6), (1.5, 1.7), "the same tail"),
        ((1.1, 1.2), (1.5, 1.7), "different"),
        ((1, 4), (1.5, 1.7), "cannot tell"),
    ],
)
def test_the_verdict_on_tails_follows_the_intervals(rank, degree, words):
    fits = (dr.TailFit(sum(interval) / 2, interval, 1, 100) for interval in (rank, degree))
    assert words in findings._tails(*fits)[0]


@pytest.mark.parametrize(
    ("graph", "options"),
    [
        (dr.Graph.from_edges([], [], n_nodes=1), {}),
        ([(0, 1), (1, 2)], {"personalization": [2]}),
        ([((0, 0), 1), (1, (0, 0))], {"damping": 0}),
    ],
)
def test_tiny_graphs_still_give_a_report(graph, options, tmp_path):
    result = dr.analyze(graph, 9, seed=1, **options)
    assert "cannot tell" in result.findings[1]
    assert all(path.stat().st_size for path in result.save(tmp_path))


def test_wiki_vote(public_data):
    result = dr.analyze(dr.read_graph(public_data / "real/wiki-Vote.txt"), 19, seed=1)
    assert result.ranking.top(1) == [(4037, pytest.approx(0.0046072, abs=1e-7))]
    assert result.ks == pytest.approx(0.023, abs=0.01)
    assert findings.verdict(result) == "well"


@pytest.mark.slow
def test_ndwww(public_data):
    result = dr.analyze(dr.read_graph(public_data / "real/NDwww.zip"), kind="tree", seed=1)
    assert result.ks == pytest.approx(0.31, abs=0.02)
    assert findings.verdict(result) == "not"
    assert len(result.to_html()) < 1e6
