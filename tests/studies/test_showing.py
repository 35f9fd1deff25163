import json
import subprocess
import sys

import pytest
from matplotlib.figure import Figure

import dcmrank as dr

MODEL = dr.Model(dr.ZetaPoisson(5, 2), 2, 0.5)
RESULTS = {
    "law": lambda: dr.limit_law(dr.Model(2, 2)),
    "experiment": lambda: dr.run_experiment(MODEL, (10, 30), 20, generations=3, seed=1),
    "coupling": lambda: dr.coupling_study(MODEL, (10, 30), 20, seed=1),
    "tail": lambda: dr.tail_study(MODEL, 50, 2, seed=1),
}


def run(*arguments):
    command = [sys.executable, "-m", "dcmrank", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_draws_on_given_axes_and_shows_in_a_notebook(name):
    result, axes = RESULTS[name](), Figure().subplots()
    assert result.plot(axes) is axes
    assert axes.lines
    page = result._repr_html_()
    assert "<table>" in page
    assert "data:image/png" in page


def test_vector_figures(tmp_path):
    study = RESULTS["experiment"]()
    assert b"<svg" in study.save(tmp_path, figure_format="svg")[0].read_bytes()
    with pytest.raises(dr.InputError, match="figure_format"):
        study.save(tmp_path, figure_format="gif")


@pytest.mark.slow
def test_an_experiment_from_a_table_of_pairs_into_one_figure(tmp_path):
    (tmp_path / "pairs.csv").write_text("in_degree,out_degree\n1,2\n3,2\n0,1\n2,1\n")
    (tmp_path / "model.toml").write_text('[model]\npairs = "pairs.csv"\n')
    flags = "--config", tmp_path / "model.toml", "--sizes", 20, "--samples", 20, "--json"
    done = run("experiment", *flags, "--out", tmp_path / "x.pdf")
    assert "table of 4 pairs" in json.loads(done.stdout)["parameters"]["model"]["pairs"]
    assert (tmp_path / "x.pdf").read_bytes().startswith(b"%PDF")
    assert "keep one" in run("experiment", *flags, "--correlation", 0.5).stderr
