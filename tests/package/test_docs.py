"""Every example in the README and the manual runs, each page in a folder of its own."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import dcmrank as dr
from dcmrank._files.registry import FORMATS

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# Installing, testing and benchmarking are run by .ci/run, and a cluster's daemons never end.
ELSEWHERE = re.compile(r"pip |pytest|python bench/|cmake |build/|\.ci/run|dask |.*--scheduler")
LONG = ("tutorial.md", "models.md")


def examples(page):
    return re.findall(
        r"^```(python|sh|toml)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S
    )


@pytest.mark.filterwarnings(
    "ignore::dcmrank.DcmrankWarning", "ignore::ResourceWarning", "ignore:Note. conversions"
)
@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, marks=[pytest.mark.slow] * (page.name in LONG))
        for page in PAGES
        if examples(page)
    ],
    ids=lambda page: page.name,
)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    assert shutil.which("dcmrank")
    names = {}
    for language, code in examples(page):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "toml":
            Path(code.splitlines()[0].removeprefix("# ")).write_text(code)
        for line in code.splitlines() if language == "sh" else ():
            if not ELSEWHERE.match(line):
                run = subprocess.run(line, shell=True, capture_output=True, text=True, check=False)
                assert run.returncode == 0, run.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_named_tests_exist(page):
    text = page.read_text(encoding="utf-8")
    tests = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "tests").rglob("*.py"))
    assert [
        link
        for link in re.findall(r"\]\((?!http)([^)#]+)", text)
        if not (page.parent / link).exists()
    ] == []
    assert [name for name in re.findall(r"`(test_\w+)`", text) if f"def {name}(" not in tests] == []


def test_the_reference_lists_every_public_name():
    text = (ROOT / "docs/reference.md").read_text(encoding="utf-8")
    assert [name for name in dr.__all__ if not re.search(rf"`{name}\b", text)] == []


def test_the_table_of_formats_has_the_endings_that_are_read():
    text = (ROOT / "docs/formats.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `(\w+)` \|((?: \.\w+)*) \|", text, re.M)
    assert {name: set(endings.split()) for name, endings in rows if name != "format"} == {
        one.name: {*one.suffixes, *one.loose_suffixes} for one in FORMATS
    } | {"xlsx": {".xlsx"}}
