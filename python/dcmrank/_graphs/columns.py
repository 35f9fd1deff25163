"""Which columns of a table or a file hold the edges, judged by the names in its header."""

import re
from collections.abc import Iterable
from itertools import product

# In order of preference. Crawlers export Source and Destination beside a Target that is an HTML
# attribute, and a table with From and To may well have a Source that says where a row came from.
_PAIRS = (
    ("source", "destination"),
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    *product(
        ("source", "src", "from", "origin"),
        ("destination", "dest", "dst", "target", "tgt", "trg", "to"),
    ),
    ("citing", "cited"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("follower", "followee"),
    ("follower", "followed"),
    ("startid", "endid"),
    ("startnode", "endnode"),
    ("node1", "node2"),
)
# Words that may stand beside those, as in FromNodeId. Others, as in source_type, name attributes.
_QUALIFIERS = ("", "id", "node", "nodeid", "vertex", "index", "name", "label", "url", "page")
_ENDPOINTS = tuple(
    dict.fromkeys(
        (form.format(source, qualifier), form.format(target, qualifier))
        for qualifier in _QUALIFIERS
        for source, target in _PAIRS
        for form in ("{0}{1}", "{1}{0}")
    )
)
_WEIGHTS = ("weight", "weights", "edgeweight")
_TYPED = re.compile(
    r"(?P<name>[^:]*):(?P<type>(?:start_|end_)?id|int|long|short|byte|float|double|boolean|string"
    r"|char|(?:local)?(?:date|time|datetime))(?:\((?P<space>[^()]*)\))?(?:\{.*\})?",
    re.I,
)


def find_endpoints(names: Iterable[object]) -> tuple[int, int] | None:
    """The positions, from 0, of the source and the target column, if the names tell."""
    positions = _positions(names)
    for source, target in _ENDPOINTS:
        if source in positions and target in positions:
            return positions[source], positions[target]
    return None


def find_weight(names: Iterable[object]) -> int | None:
    """The position, from 0, of the column that is named as the weight, if there is one."""
    positions = _positions(names)
    return next((positions[name] for name in _WEIGHTS if name in positions), None)


def plain_name(name: object) -> str:
    """A column's name without the type that Neo4j and Gephi append, as in "weight:float"."""
    typed = _TYPED.fullmatch(str(name).strip())
    return (typed["name"] or typed["type"].lower()) if typed else str(name)


def id_space(name: object) -> str:
    """The kind of node within which Neo4j's ids are unique, as in ":START_ID(Person)"."""
    typed = _TYPED.fullmatch(str(name).strip())
    return (typed["space"] or "") if typed else ""


def folded(name: object) -> str:
    """What a name says, letter case, spaces and punctuation aside."""
    typed = _TYPED.fullmatch(str(name).strip())
    if typed and typed["type"].lower().endswith("id"):
        name = typed["type"]
    return re.sub(r"[\W_]", "", plain_name(name).casefold())


def _positions(names: Iterable[object]) -> dict[str, int]:
    """Where each name first occurs, letter case, spaces and punctuation aside."""
    positions: dict[str, int] = {}
    for position, name in enumerate(names):
        positions.setdefault(folded(name), position)
    return positions
