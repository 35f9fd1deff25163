import json
from pathlib import Path

import pytest

import dcmrank as dr
from reference.commands import command_runner

LINKS = 'source,target\nx,a\na,b\nb,a\n"Lee, J",x\ny,x\n'


@pytest.fixture
def command(tmp_path, monkeypatch, capfd):
    return command_runner(tmp_path, monkeypatch, capfd)


@pytest.fixture
def explain(command):
    Path("links.csv").write_text(LINKS)
    return lambda *words, **status: command("explain", "links.csv", *words, **status)


def test_it_prints_the_sentence_and_writes_what_is_asked(explain):
    result = dr.explain(dr.read_graph("links.csv"), "a")
    assert explain("a").out.startswith(result.sentence)
    assert json.loads(explain("a", "--json", "--out", "why").out) == result.to_dict()
    assert json.loads(Path("why/summary.json").read_text()) == result.to_dict()
    explain("a", "--out", "a.pdf")
    assert Path("a.pdf").read_bytes().startswith(b"%PDF")


def test_without_a_node_it_lists_rings(explain):
    assert "Found 1 ring, 1 of them closed" in explain("--out", "found").out
    assert len(Path("found/rings.csv").read_text().splitlines()) == 3
    assert json.loads(explain("--json").out)["rings"][0]["labels"] == ["a", "b"]


@pytest.mark.parametrize("removal", [("--without-edge", "Lee, J,x"), ("--without-node", "y")])
def test_what_if(explain, removal):
    moved = json.loads(explain("x", *removal, "--json").out)["what_if"]
    assert moved["node"] == pytest.approx({"label": "x", "before": 0.405, "after": 0.2775})
    assert [row["label"] for row in moved["largest_moves"]] == ["a", "b", "x"]
    assert "its rank goes from 0.405 to 0.2775" in explain("x", *removal).out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["lee"], "the nearest are 'Lee, J'"),
        (["a", "--without-edge", "ab"], "FROM,TO"),
        (["a", "--without-edge", "a,lee"], "the nearest are 'Lee, J'"),
        (["--out", "a.png"], "needs a NODE"),
    ],
)
def test_bad_input(explain, words, message):
    assert message in explain(*words, status=2).err


def test_a_number_finds_its_node(command):
    Path("n.txt").write_text("1 2\n2 3\n")
    assert command("explain", "n.txt", "2").out.startswith("2 has rank 0.2775")
