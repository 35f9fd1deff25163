"""GML. NetworkX refuses files with parallel edges that do not announce them, so we parse it."""

import re
from typing import IO

from dcmrank._base.errors import InputError, LimitError
from dcmrank._files.assemble import Reading
from dcmrank._files.formats.entities import escape, unescape
from dcmrank._files.formats.records import MAX_NESTING, Records
from dcmrank._files.options import Options
from dcmrank._files.text import Text
from dcmrank._graphs.graph import Graph

_GAP = rb"(?:\s++|\#[^\r\n]*+)*+"
_VALUE = rb"""(?:"([^"]*+)"|([^\s\[\]"]++))"""
MARK = re.compile(
    rb"(?:"
    + _GAP
    + rb"(?:creator|version|comment)\s++"
    + _VALUE
    + rb")*+"
    + _GAP
    + rb"graph"
    + _GAP
    + rb"\[",
    re.I,
)
# The end of a list; or a key, and then the start of a list, a string or a bare value.
_ITEM = re.compile(_GAP + rb"(?:(\])|([A-Za-z_][\w.-]*+)" + _GAP + rb"(?:(\[)|" + _VALUE + rb"))")
_END = re.compile(_GAP)


def read(text: Text, options: Options) -> Reading:
    """A graph is undirected unless it says 'directed 1'."""
    records, offset = Records(text, options), 0
    open_lists: list[tuple[str, dict[str, str], int]] = [("", {}, 0)]
    graph: dict[str, str] | None = None
    while item := _ITEM.match(text.data, offset):
        offset = item.end()
        if item[3]:
            open_lists.append((item[2].decode().lower(), {}, item.start(2)))
            if len(open_lists) > MAX_NESTING:
                raise LimitError(
                    f"{text.place(item.start(2))}: lists are nested over {MAX_NESTING} deep"
                )
        elif item[2]:
            value = item[5].decode() if item[4] is None else unescape(item[4].decode())
            open_lists[-1][1][item[2].decode().lower()] = value
        elif len(open_lists) == 1:
            raise text.error(item.start(1), "this bracket closes nothing")
        else:
            key, attributes, start = open_lists.pop()
            if key == "graph" and len(open_lists) == 1:
                if graph is not None:
                    raise text.error(
                        start, "a second graph begins here; save each in a file of its own"
                    )
                graph = attributes
            elif len(open_lists) == 2 and open_lists[1][0] == "graph":
                _add(records, key, attributes, start)
    if (rest := _END.match(text.data, offset)) and rest.end() < len(text.data):
        raise text.error(rest.end(), "expected a key and its value; is the file cut off?")
    if len(open_lists) > 1:
        raise text.error(open_lists[-1][2], "this list is not closed; is the file cut off?")
    if graph is None:
        raise InputError(f"{text.name} is not GML: it has no 'graph [ ... ]'")
    return records.finish(undirected_by_default=_is_off(graph.get("directed", "0")))


def write(graph: Graph, names: list[str], stream: IO[bytes]) -> None:
    """In ASCII, as the format asks."""
    stream.write(b"graph [\n  directed 1\n  multigraph 1\n")
    stream.writelines(
        f'  node [ id {i} label "{escape(name)}" ]\n'.encode() for i, name in enumerate(names)
    )
    for edge, (source, target) in enumerate(zip(*graph.edges(), strict=True)):
        # A real number in GML must have a point.
        weight = "" if graph.weights is None else f" weight {graph.weights[edge]:#.17G}"
        stream.write(f"  edge [ source {source} target {target}{weight} ]\n".encode())
    stream.write(b"]\n")


def _add(records: Records, key: str, attributes: dict[str, str], offset: int) -> None:
    if key == "node":
        records.add_node(attributes.get("id"), attributes, offset)
    elif key == "edge":
        source, target = attributes.pop("source", None), attributes.pop("target", None)
        own = attributes.get("directed")
        records.add_edge(source, target, attributes, None if own is None else _is_off(own), offset)


def _is_off(flag: str) -> bool:
    return flag.lower() in ("0", "false")
