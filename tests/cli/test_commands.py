import io
import json
import subprocess
import sys
from pathlib import Path

import pytest
from pyarrow import parquet

import dcmrank as dr
from dcmrank._cli import main

LINKS = "source,target,kind\na,b,x\nb,c,x\nc,a,x\n=SUM(A1),a,x\n\x1b[31m[red]z,a,y\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    """Runs a command in a folder that holds links.csv, and returns what it printed."""
    monkeypatch.chdir(tmp_path)
    Path("links.csv").write_text(LINKS)

    def run_command(line, status=0):
        monkeypatch.setattr(sys, "argv", ["dcmrank", *line.split()])
        with pytest.raises(SystemExit) as ended:
            main()
        printed = capfd.readouterr()
        assert ended.value.code == status, printed.err
        return printed

    return run_command


@pytest.mark.parametrize("command", ["rank", "analyze", "generate", "limit", "experiment"])
def test_help_has_an_example(run, command):
    text = run(f"{command} --help").out
    assert f"Example: dcmrank {command}" in text
    assert "--json" in text


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "dcmrank", "--help"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "typer" in imports
    assert not [name for name in ("numpy", "scipy", "pyarrow", "matplotlib") if name in imports]


def test_rank_says_what_it_read_and_prints_labels_as_text(run):
    printed = run("rank links.csv")
    assert "edge list ('source' -> 'target'), 5 nodes, 5 edges, unweighted" in printed.err
    assert "\\x1b[31m[red]z" in printed.out
    assert "\x1b" not in printed.out


def test_rank_outputs(run):
    expected = dr.pagerank(dr.read_graph("links.csv")).to_dict()
    for name in ("r.parquet", "r.json", "r.csv"):
        run(f"rank links.csv --out {name}")
    for rows in (
        parquet.read_table("r.parquet").to_pylist(),
        json.loads(Path("r.json").read_text()),
        json.loads(run("rank links.csv --json").out)["top"],
    ):
        assert {row["label"]: row["score"] for row in rows} == expected
    assert '"\'=SUM(A1)"' in Path("r.csv").read_text()
    assert '"=SUM(A1)"' in run("rank links.csv --csv --raw-labels").out
    assert "after 1 pass\n" in run("rank links.csv --start r.csv --tol 1e-8").err


@pytest.mark.parametrize(
    "content",
    [
        "b\n",
        "label;value\r\nb;0,5\r\n",
        "Node\nb\n",
        "Weight,ID,note\n2,b,x\n",
        "# seeds\nb 3\na 0\n",
    ],
)
def test_rank_with_a_personalization_file(run, content):
    Path("p.txt").write_text(content, encoding="utf-16")
    top = json.loads(
        run(
            "rank links.csv --where kind=x --personalization p.txt --damping 0.5 --top 1 --json"
        ).out
    )["top"]
    assert top == [{"label": "b", "score": pytest.approx(4 / 7)}]


def test_standard_input(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO("1 2\n"))
    assert json.loads(run("rank - --json --iterations 0").out)["top"][0]["score"] == 0.5


def test_analyze(run):
    printed = run("analyze links.csv --seed 1")
    assert "999 multigraph replicates" in printed.out
    assert json.loads(Path("links-report/summary.json").read_text())["n_nodes"] == 5


def test_experiment_takes_a_configuration_under_its_flags(run):
    Path("c.toml").write_text(
        '[model]\nin_degree = { law = "poisson", mu = 1.5 }\n'
        "out_degree = { values = [1, 2], probabilities = [0.5, 0.5] }\n"
        "damping = 0.9\n[experiment]\nsizes = [20]\nsamples = 5000\nseed = 3\n",
        encoding="utf-8-sig",
    )
    printed = run("experiment --config c.toml --samples 30 --damping 0.5")
    summary = json.loads(Path("results/summary.json").read_text())
    parameters = summary["parameters"]
    assert (summary["seed"], parameters["sizes"], parameters["samples"]) == (3, [20], 30)
    assert (parameters["model"]["in_degree"], parameters["model"]["damping"]) == (
        "poisson(mu=1.5)",
        0.5,
    )
    assert "noise floor" in printed.out
    assert "published" not in printed.out
    assert len(list(Path("results").glob("*.png"))) == 2


def test_published_figures_are_marked(run):
    assert "published MSE" in (printed := run("experiment --sizes 10,100").out)
    assert "0.2950" in printed


@pytest.mark.parametrize("study", ["coupling", "tail"])
def test_the_other_studies(run, study):
    assert (
        "seed 1"
        in run(
            f"experiment --study {study} --sizes 50,200 --samples 20 --seed 1 --alpha 4 --beta 4"
        ).out
    )
    assert Path(f"results/{study}.png").read_bytes().startswith(b"\x89PNG")


def test_generate(run):
    assert (
        run("generate -n 20 --seed 1").out
        == run("generate -n 20 --seed 1").out
        != run("generate -n 20 --seed 2").out
    )
    Path("d.csv").write_text("Name;Out-Degree;In-Degree\nx;2;0\ny;0;1\nz;0;1\n")
    run("generate --degrees d.csv --kind simple --out g.gml")
    assert sorted(dr.read_graph("g.gml").to_networkx().edges()) == [("x", "y"), ("x", "z")]


def test_advice_on_a_format_names_the_flag_of_the_command(run):
    Path("lists").write_text("a b c\nb c a\n")
    assert "(--input-format adjlist)" in run("generate lists").err
    assert "(--format adjlist)" in run("rank lists").err


def test_generate_and_limit_take_the_degrees_of_a_network(run):
    Path("cites").write_text("a b 2\nb c 1\nc a 1\nc b 3\na d 1\n")
    how = "cites --source 2 --target 1 --weight 3"
    run(f"generate {how} --input-format edgelist --format gml --out drawn")
    given = dr.read_graph("cites", source=2, target=1, weight=3)
    drawn = dr.read_graph("drawn", format="gml")
    for name in ("labels", "in_degree", "out_degree"):
        assert getattr(drawn, name).tolist() == getattr(given, name).tolist()
    assert json.loads(run(f"generate {how} --json").out)["weights"].count(1) == 3

    summary = json.loads(run(f"limit {how} --damping 0.5 --json").out)
    law = dr.limit_law(dr.DegreeSequence.from_graph(given, 0.5))
    assert (summary["mean"], summary["variance"]) == (law.mean(), law.var())


def test_analyze_takes_the_length_of_the_chain(run):
    line = "analyze links.csv --replicates 9 --kind simple --rounds 7 --json"
    assert json.loads(run(line).out)["parameters"]["rounds"] == 7


def test_limit(run):
    summary = json.loads(run("limit --at 2 --quantiles 0.5 --json --out law.png").out)
    assert summary["sf"] == {"2.0": pytest.approx(0.02273, abs=3e-4)}
    assert summary["tail"]["constant"] == pytest.approx(0.0666544)
    assert Path("law.png").stat().st_size
    Path("d.txt").write_text("2 2\n2 2\n")
    shown = run("limit --degrees d.txt --damping 0.5 --at 0.5,7 --out law").out
    assert "By pool" in shown
    assert shown.split()[-5:] == ["0.5", "1.000", "7", "below", "1e-05"]


@pytest.mark.parametrize(
    ("line", "content", "message"),
    [
        ("rank nothing.csv", "", "No such file"),
        ("rank links.csv --damping 1", "", "[0, 1)"),
        ("rank links.csv --damping high", "", "must be a number"),
        ("rank links.csv --out links.csv", "", "is an input"),
        ("rank links.csv --out r.xlsx", "", "end its name with"),
        ("rank links.csv --where kind", "", "COLUMN=VALUE"),
        ("rank links.csv --personalization f", "a 1\nq 2\n", "line 2"),
        ("analyze nothing.csv --out links.csv/report", "", "cannot write"),
        ("analyze links.csv --scheduler nowhere://x", "", "cannot reach"),
        ("experiment --mean 1.2", "", "cannot be below"),
        ("experiment --sizes 1e12", "", "memory"),
        ("experiment --sizes ten", "", "takes numbers"),
        ("experiment --study tail --tol 1", "", "does not apply"),
        (
            "experiment --config f",
            "[model]\ndampening = 0.5",
            "unknown key 'dampening'; did you mean 'damping'",
        ),
        ("experiment --config f", "samples = = 1", "line 1"),
        ("limit --config f", 'in_degree = { law = "poisson" }', "needs mu"),
        ("limit --quantiles 2", "", "probability"),
        ("limit links.csv --mean 3", "", "a network takes its place"),
        ("limit links.csv --degrees f", "1 1\n", "give one"),
        ("limit --source 2", "", "need its FILE"),
        ("generate links.csv --out links.csv", "", "is an input"),
        ("generate links.csv --nodes 5", "", "leave out --nodes"),
        ("analyze links.csv --rounds 5", "", "kind='simple' only"),
        ("generate --degrees f", "1 2\n1 1\n", "sums must be equal"),
        ("generate --degrees f", "1 1\n-1 1\n", "line 2"),
    ],
)
def test_bad_input_is_one_message_and_status_2(run, line, content, message):
    Path("f").write_text(content)
    printed = run(line, status=2)
    assert message in printed.err.splitlines()[-1]
    assert printed.out == ""
    assert Path("links.csv").read_text() == LINKS


def test_a_closed_pipe_ends_quietly():
    command = [sys.executable, "-m", "dcmrank", "generate", "-n", "300000"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        process.stdout.readline()
        process.stdout.close()
        assert [line.split()[0] for line in process.stderr] == ["drew"]


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the size of files")
def test_a_full_disk_leaves_earlier_results_intact(run):
    import resource

    run("analyze links.csv --replicates 9 --seed 1 --out report")
    before = {path: path.read_bytes() for path in Path("report").iterdir()}
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, limits[1]))
    try:
        printed = run("analyze links.csv --replicates 9 --seed 2 --out report", status=2)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert "cannot write report" in printed.err
    assert {path: path.read_bytes() for path in Path("report").iterdir()} == before
