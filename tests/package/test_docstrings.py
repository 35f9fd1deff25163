"""`help()` is enough to use each public function, class and method."""

import ast
import doctest
import inspect
import re
import textwrap

import pytest

import dcmrank as dr

MADE_BY_USERS = (dr.Model, dr.DegreeSequence, dr.ZetaPoisson, dr.Null)


def public(is_wanted):
    """By dotted name, the public names and the public members of classes that pass a test."""
    found = {name: getattr(dr, name) for name in dr.__all__}
    for name, owner in list(found.items()):
        if inspect.isclass(owner):
            found |= {f"{name}.{key}": getattr(owner, key) for key in vars(owner) if key[0] != "_"}
    return {name: thing for name, thing in found.items() if is_wanted(thing)}


FUNCTIONS, CLASSES = public(inspect.isfunction), public(inspect.isclass)
CALLABLES = FUNCTIONS | CLASSES


def sections(thing):
    parts = re.split(r"\n\n(\w+)\n-{3,}\n", inspect.cleandoc(thing.__doc__))
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def described(section):
    """The names in a section that have a description below them."""
    headings = re.findall(r"^(\S.*)\n    \S", section, re.M)
    return [name.lstrip("*") for line in headings for name in line.split(" : ")[0].split(", ")]


def faults(thing):
    found = sections(thing)
    if inspect.isfunction(thing) or thing in MADE_BY_USERS:
        parameters = [name for name in inspect.signature(thing).parameters if name != "self"]
        if sorted(described(found.get("Parameters", ""))) != sorted(parameters):
            yield "Parameters"
    if inspect.isfunction(thing):
        if thing.__annotations__["return"] not in (None, "None") and "Returns" not in found:
            yield "Returns"
        if re.search(r"^ +raise ", inspect.getsource(thing), re.M) and "Raises" not in found:
            yield "Raises"
    else:
        listed = described(found.get("Attributes", "")) + described(found.get("Parameters", ""))
        if any(name[0] != "_" and name not in listed for name in inspect.get_annotations(thing)):
            yield "Attributes"
    if ">>> " not in found.get("Examples", ""):
        yield "Examples"


def vague_annotations(function):
    """Those that say `Any` or `object`, as written in the source."""
    definition = ast.parse(textwrap.dedent(inspect.getsource(function))).body[0]
    arguments = [node for node in ast.walk(definition.args) if isinstance(node, ast.arg)]
    written = [one.annotation for one in arguments if one.arg != "self"] + [definition.returns]
    return [text for text in map(ast.unparse, written) if re.search(r"\b(Any|object)\b", text)]


def test_every_docstring_is_complete():
    assert {name: wrong for name, one in CALLABLES.items() if (wrong := list(faults(one)))} == {}


def test_public_signatures_name_their_types():
    properties = public(lambda thing: isinstance(thing, property))
    functions = FUNCTIONS | {name: one.fget for name, one in properties.items()}
    functions |= {one.__name__: one.__init__ for one in MADE_BY_USERS if one is not dr.Null}
    vague = {name: found for name, one in functions.items() if (found := vague_annotations(one))}
    assert vague == {}


def test_the_checks_notice_a_poor_function():
    def poor(graph: object, count: int) -> list[int]:
        """Does something.

        Parameters
        ----------
        graph
            The network.
        """
        raise ValueError

    assert list(faults(poor)) == ["Parameters", "Returns", "Raises", "Examples"]
    assert vague_annotations(poor) == ["object"]


@pytest.mark.slow
@pytest.mark.parametrize("name", CALLABLES)
def test_the_example_runs(name):
    example = doctest.DocTestParser().get_doctest(CALLABLES[name].__doc__, {}, name, None, 0)
    report = []
    outcome = doctest.DocTestRunner(verbose=False).run(example, out=report.append)
    assert outcome.attempted
    assert not outcome.failed, "".join(report)
