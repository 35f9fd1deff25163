import json
import pickle
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import dcmrank as dr
from reference.commands import command_runner
from reference.strategies import random_graph

N = 1200
SITE = "https://www.example.org/a/rather/long/path/that/all/pages/share/"
YEARS = np.arange(N) // 60


def pairs(graph):
    return [tuple(edge) for edge in np.transpose(graph.edges()).tolist()]


def kept(analysis):
    return [rung["name"] for rung in analysis.to_dict()["ladder"]]


@pytest.fixture(scope="module")
def background():
    return pairs(random_graph(N, 12 * N))


@pytest.fixture(scope="module")
def site(background):
    """Fifty pages that link only to themselves, and a farm of 30."""
    dead_ends = [(page, page) for page in range(N, N + 50)]
    dead_ends += [(7 * page % 1000 + link, page) for page in range(N, N + 50) for link in range(9)]
    farm = [edge for k in range(30) for edge in (("farm", f"helper{k}"), (f"helper{k}", "farm"))]
    graph = dr.as_graph([(f"{SITE}{u}", f"{SITE}{v}") for u, v in background + dead_ends + farm])
    notes = {f"{SITE}farm": "</script><img src=x onerror=alert(1)>"}
    return dr.analyze(graph.with_attributes(**{"<b>note": notes}), 199, seed=1)


def test_the_ladder_grows_only_where_the_network_has_the_structure(background):
    sources, targets = np.transpose(background)
    mutual = background + [edge[::-1] for edge in background[::4]]
    looped = mutual + [(node, node) for node in range(0, N, 9)]
    weights = np.random.default_rng(1).lognormal(size=len(sources))
    for graph, rungs in (
        (background, []),
        (dr.Graph.from_edges(sources, targets, weights), []),
        (dr.Graph.from_edges(sources, targets, weights * (1 + targets % 5)), ["weights"]),
        (looped, ["loops", "mutual"]),
    ):
        assert kept(dr.analyze(graph, 19, seed=1)) == ["degrees", *rungs]
    asked = dr.analyze(looped, 19, null=dr.Null(mutual=True), groups=np.arange(N) % 2, seed=1)
    assert kept(asked) == ["degrees", "mutual_groups"]
    assert asked.groups.null == dr.Null(mutual=True)
    assert asked.null is asked.ladder[0]


def test_age_explains_a_citation_network(tmp_path):
    citing = np.repeat(np.arange(60, N), 8)
    cited = (np.random.default_rng(1).random(len(citing)) * 60 * YEARS[citing]).astype(int)
    graph = dr.Graph.from_edges(citing, cited).with_attributes(year=1990 + YEARS)

    def interrupt(done):
        if done > 0.85:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        dr.analyze(
            graph, 999, time="year", seed=1, checkpoint=tmp_path / "state", progress=interrupt
        )
    result = dr.analyze(graph, 999, time="year", checkpoint=tmp_path / "state")
    assert result.to_table().equals(dr.analyze(graph, 999, time="year", seed=1).to_table())
    degrees, years = result.ladder
    assert degrees.explained < degrees.explained_by_chance - 0.1
    assert years.explained == pytest.approx(years.explained_by_chance, abs=0.03)
    explained = [one for one in result.outliers if one.status == "explained"]
    assert explained
    assert all(one.reason.startswith("explained by year") for one in explained)


def test_each_finding_has_its_reason_and_a_ring_is_one_finding(site):
    (farm,) = [one for one in site.outliers if f"{SITE}helper3" in one.labels and one.high]
    assert (farm.label, len(farm.labels)) == (f"{SITE}farm", 31)
    assert (farm.status, farm.reason) == ("significant", "in a closed ring of 31")
    assert len(farm.ratios) == len(site.ladder)
    explained = {one.reason for one in site.outliers if one.status == "explained" and one.high}
    assert explained == {"explained by loops: its only link is to itself"}
    text = site.to_html() + json.dumps(site.to_dict())
    assert not re.search(r"\b(important|fraud\w*|spam)\b", text, re.IGNORECASE)
    graph = site.to_graph()
    assert graph.attributes["reason"][farm.nodes[0]] == farm.reason
    assert np.array_equal(graph.attributes["ratio_loops"], site.ladder[1].ratio)
    assert pickle.loads(pickle.dumps(site)).to_dict() == site.to_dict()


def test_small_effects_do_not_make_a_verdict(public_data):
    crawl = dr.read_graph(public_data / "formats/all_inlinks_new.csv", where={"Type": "Hyperlink"})
    result = dr.analyze(crawl, seed=1)
    assert result.ks > 0.15
    assert result.findings[0].startswith("Degrees explain the distribution of ranks well")
    assert {one.status for one in result.outliers if one.high} == {"not significant"}
    assert "(not significant)" in result.to_html()


def test_the_terminal_leads_with_the_ladder_and_fits(site, tmp_path, monkeypatch, capfd):
    def run(line, status=0):
        return command_runner(tmp_path, monkeypatch, capfd)(*line.split(), status=status)

    monkeypatch.chdir(tmp_path)
    dr.write_graph(site.graph, "site.csv")
    rows = (f"{label},{1990 + at % 7},{at % 2}" for at, label in enumerate(site.graph.labels))
    Path("pages.csv").write_text("\n".join(["url,year,part", *rows]))
    printed = run(
        "analyze site.csv --nodes pages.csv --time year --groups part --replicates 39 --seed 1 "
        "--graph-out site.graphml --figure-format pdf"
    ).out
    lines = printed.splitlines()
    assert [line.split("  ")[0] for line in lines[2:5]] == [
        "what the random graphs keep",
        "degrees",
        "+ loops",
    ]
    assert max(len(line) for line in lines if "  " in line) <= 80
    assert re.search(r"\u2026/?farm .*\n +with 30 others: in a closed ring of 31", printed)
    assert "q_high_time" in dr.read_graph("site.graphml").attributes
    assert Path("site-report/ladder.pdf").read_bytes().startswith(b"%PDF")
    drawn = run(
        "generate site.csv --node-table pages.csv --time year --keep loops,mutual --json"
    ).out
    drawn = json.loads(drawn)
    assert (f"{SITE}{N}",) * 2 in zip(drawn["sources"], drawn["targets"], strict=True)
    assert "--keep takes" in run("analyze site.csv --keep time", status=2).err
    assert "name its FILE" in run("generate --keep loops", status=2).err


def test_the_table_can_be_searched_on_a_phone(site, tmp_path):
    if not (browser := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("no Chromium was found")
    probe = """<script>addEventListener("load", () => {
      const input = document.querySelector("#search"), body = table.tBodies[0];
      input.value = "ONERROR";
      input.dispatchEvent(new Event("input"));
      const rows = [...body.rows].map(row => [row.cells[0].textContent, row.lastChild.textContent]);
      document.body.style.width = "340px";
      const overflows = document.body.scrollWidth > document.body.clientWidth;
      const seen = JSON.stringify({rows, overflows, images: document.images.length});
      document.body.textContent = seen.replaceAll("<", "[").replaceAll(">", "]");
    })</script>"""
    (page := tmp_path / "probed.html").write_text(site.to_html() + probe, encoding="utf-8")
    flags = "--headless --no-sandbox --disable-gpu --disable-background-networking --dump-dom"
    command = [browser, *flags.split(), f"--user-data-dir={tmp_path}", page.as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    assert json.loads(re.search(r"<body.*?>(\{.*\})", dom)[1]) == {
        "rows": [[f"{SITE}farm", "[/script][img src=x onerror=alert(1)]"]],
        "overflows": False,
        "images": 2,
    }


def test_pictures_go_on_the_callers_axes_with_the_legend_outside(site):
    groups = dr.group_test(site.graph, np.where(site.graph.in_degree % 2, "$\\odd{$", "<i>"), 19)
    statistic = dr.null_statistic(site.graph, lambda graph: graph.edges()[0][:5], 19)
    plots = [lambda ax, name=name: site.plot(ax, figure=name) for name in ("ladder", "tail")]
    for plot in (*plots, site.plot, site.null.plot, groups.plot, statistic.plot):
        axes = Figure(layout="constrained").subplots()
        assert plot(axes) is axes
        axes.figure.draw_without_rendering()
        assert not axes.get_legend().get_window_extent().overlaps(axes.bbox)
    assert "&lt;i&gt;" in groups._repr_html_()
    assert f"{SITE}farm" in site.null._repr_html_()


def test_results_import_nothing_that_draws():
    script = (
        "import sys, dcmrank as dr; dr.analyze([(0, 1), (1, 2)], 19)\n"
        "print([name for name in sys.modules if any(map(name.__contains__, "
        "('matplotlib', 'dcmrank._figures', 'dcmrank._report', 'dcmrank._plots')))])"
    )
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert printed.stdout == "[]\n"


def test_the_terminal_gives_each_notice_once(tmp_path, monkeypatch, capfd):
    run = command_runner(tmp_path, monkeypatch, capfd)
    dr.write_graph([(node, node ^ 1) for node in range(40)] * 2, "pairs.csv")
    notes = run("analyze", "pairs.csv", "--replicates", "19", "--kind", "simple").err
    assert notes.count("all edges of this directed graph are mutual") == 1
    assert notes.count("parallel edges merged") == 1


def test_a_format_that_would_drop_the_results_is_refused_at_once(tmp_path, monkeypatch, capfd):
    run = command_runner(tmp_path, monkeypatch, capfd)
    dr.write_graph([(0, 1), (1, 2)], "links.csv")
    refusal = run("analyze", "links.csv", "--graph-out", "ranked.csv", status=2).err
    assert "cannot hold results" in " ".join(refusal.split())
    assert [path.name for path in tmp_path.iterdir()] == ["links.csv"]
