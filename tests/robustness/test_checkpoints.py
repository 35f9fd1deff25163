import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

import dcmrank as dr

pytestmark = pytest.mark.filterwarnings("ignore:the resolution of")

EDGES = [(0, 1), (1, 0), (1, 3), (2, 0), (2, 3), (3, 2)]
SAMPLES = Path(__file__).parent / "samples"
RUNS = {
    "null": lambda **more: dr.null_test(EDGES, 1500, **more).to_table().to_pydict(),
    "experiment": lambda **more: dr.run_experiment(None, (5, 10, 20), 20, **more).to_dict(),
    "coupling": lambda **more: dr.coupling_study(dr.Model(2, 2), (5, 10, 20), 20, **more).to_dict(),
    "tail": lambda **more: dr.tail_study(
        dr.Model(dr.ZetaPoisson(5, 2), 2, 0.5), 50, 3, **more
    ).to_dict(),
}


def interrupt(done):
    if done > 0.25:
        raise KeyboardInterrupt


def batches_done(path):
    with zipfile.ZipFile(path) as archive:
        return json.loads(archive.read("header.json"))["batches_done"]


@pytest.mark.parametrize("run", RUNS)
def test_a_run_resumes_to_the_same_bits_and_finds_its_seed(run, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        RUNS[run](seed=7, checkpoint=tmp_path / "state", progress=interrupt)
    assert batches_done(tmp_path / "state") == 1
    assert RUNS[run](checkpoint=tmp_path / "state") == RUNS[run](seed=7)


@pytest.mark.parametrize("run", RUNS)
def test_a_checkpoint_of_format_version_1(run, tmp_path):
    """The samples were left by the runs above. They must never be written again."""
    path = Path(shutil.copy(SAMPLES / f"{run}-v1.checkpoint", tmp_path))
    assert batches_done(path) == 1
    assert RUNS[run](checkpoint=path) == RUNS[run](seed=7)
    assert batches_done(path) == 3


def test_after_a_kill(tmp_path):
    script = (
        "import os, dcmrank as dr\n"
        f"dr.null_test({EDGES}, 1500, seed=7, checkpoint='state', progress=lambda done: done > 0.5 "
        "and os._exit(9))"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=False).returncode == 9
    assert 0 < batches_done(tmp_path / "state") < 3
    assert RUNS["null"](checkpoint=tmp_path / "state") == RUNS["null"](seed=7)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"seed": 8}, "seed"),
        ({"damping": 0.5}, "damping"),
        ({"replicates": 99}, "replicates"),
        ({"graph": EDGES[1:]}, "graph"),
    ],
)
def test_the_checkpoint_of_another_run_is_refused_and_kept(change, reason, tmp_path):
    path = Path(shutil.copy(SAMPLES / "null-v1.checkpoint", tmp_path))
    with pytest.raises(dr.InputError, match=f"another run: its {reason} differs"):
        dr.null_test(**{"graph": EDGES, "replicates": 1500, "checkpoint": path} | change)
    assert path.read_bytes() == (SAMPLES / path.name).read_bytes()


def test_damage_is_refused_or_harmless(tmp_path):
    whole, expected, refused = (
        (SAMPLES / "null-v1.checkpoint").read_bytes(),
        RUNS["null"](seed=7),
        0,
    )
    for place in np.linspace(0, len(whole) - 1, 40, dtype=int):
        for damaged in (
            whole[:place],
            whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :],
        ):
            (tmp_path / "state").write_bytes(damaged)
            try:
                assert RUNS["null"](checkpoint=tmp_path / "state") == expected
            except dr.InputError:
                refused += 1
    assert refused > 70


def test_a_later_format_asks_for_an_upgrade(tmp_path):
    with zipfile.ZipFile(tmp_path / "state", "w") as archive:
        archive.writestr("header.json", '{"format": "dcmrank checkpoint", "version": 2}')
    with pytest.raises(dr.InputError, match=r"version 2.*upgrade"):
        RUNS["null"](checkpoint=tmp_path / "state")
