"""No module imports itself by way of others: not lazily, for type checking, or through a stub."""

import ast
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import dcmrank as dr


def import_graph(package):
    """For each module of the package in this folder, those of the package that it imports."""
    files = {}
    for path in [*package.rglob("*.py"), *package.rglob("*.pyi")]:
        parts = path.relative_to(package.parent).with_suffix("").parts
        files[path] = ".".join(parts).removesuffix(".__init__"), ".".join(parts[:-1])
    graph = {module: set() for module, _ in files.values()}
    for path, (module, parent) in files.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                graph[module] |= {alias.name for alias in node.names} & graph.keys()
            elif isinstance(node, ast.ImportFrom):
                source = resolve_name("." * node.level + (node.module or ""), parent)
                # `from a import b` needs the module a.b if there is one, and otherwise a.
                wanted = (f"{source}.{alias.name}" for alias in node.names)
                graph[module] |= {one if one in graph else source for one in wanted} & graph.keys()
    return graph


def test_there_is_no_import_circle():
    graph = import_graph(Path(dr.__file__).parent)
    assert "dcmrank._core.graph" in graph["dcmrank._core.generate"]
    TopologicalSorter(graph).prepare()  # Its error lists the circle.


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("b.py", "if TYPE_CHECKING:\n    from pack.a import A"),
        ("b.py", "def later():\n    import pack.a"),
        ("b.pyi", "from . import a"),
    ],
)
def test_a_hidden_circle_is_found(tmp_path, name, text):
    (package := tmp_path / "pack").mkdir()
    (package / "a.py").write_text("from pack import b")
    (package / name).write_text(text)
    with pytest.raises(CycleError):
        TopologicalSorter(import_graph(package)).prepare()
