"""GraphML, through Expat. A file that declares an entity is refused, so none is ever expanded."""

import re
from dataclasses import dataclass, field
from typing import IO, Any
from xml.parsers import expat
from xml.sax.saxutils import quoteattr

from dcmrank._base.errors import InputError, LimitError
from dcmrank._base.words import shown
from dcmrank._files.assemble import Reading
from dcmrank._files.formats.records import MAX_NESTING, Records
from dcmrank._files.options import Options
from dcmrank._files.text import Text
from dcmrank._graphs.graph import Graph

MARK = re.compile(rb"\s*<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?graphml[\s>])", re.I)
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_CHUNK = 1 << 22


@dataclass
class _Element:
    tag: str
    attributes: dict[str, str]
    offset: int
    data: dict[str, str] = field(default_factory=dict)
    text: list[str] = field(default_factory=list)


class _Parser:
    def __init__(self, text: Text, options: Options) -> None:
        self.text, self.records = text, Records(text, options)
        self.open: list[_Element] = []
        self.key_names: dict[str, str] = {}
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.n_graphs = 0
        self.skipped = len(text.data) - len(text.data.lstrip()) if text.data[:1].isspace() else 0
        self.expat = expat.ParserCreate("utf-8")
        self.expat.StartElementHandler = self.start
        self.expat.EndElementHandler = self.end
        self.expat.CharacterDataHandler = lambda data: self.open[-1].text.append(data)
        self.expat.EntityDeclHandler = self.expat.SkippedEntityHandler = self.refuse_entity

    @property
    def offset(self) -> int:
        return self.skipped + max(self.expat.CurrentByteIndex, 0)

    def parse(self) -> Reading:
        data = self.text.data
        try:
            for begin in range(self.skipped, len(data), _CHUNK):
                self.expat.Parse(data[begin : begin + _CHUNK], False)
            self.expat.Parse(b"", True)
        except expat.ExpatError as error:
            problem = f"the XML is damaged or cut off ({expat.ErrorString(error.code)})"
            raise self.text.error(self.offset, problem) from None
        if not self.n_graphs:
            raise InputError(f"{self.text.name} has no <graph>")
        return self.records.finish()

    def refuse_entity(self, name: str, *_details: Any) -> None:
        raise self.text.error(
            self.offset,
            f"the entity {shown(name)} is not expanded, for safety; write its text in its place",
        )

    def start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        if not self.open and tag != "graphml":
            raise self.text.error(
                self.offset, f"this is XML of the kind {shown(tag)}; export the network as GraphML"
            )
        if len(self.open) >= MAX_NESTING:
            raise LimitError(
                f"{self.text.place(self.offset)}: elements are nested over {MAX_NESTING} deep"
            )
        self.n_graphs += tag == "graph" and len(self.open) == 1
        if tag == "hyperedge" or self.n_graphs > 1:
            raise self.text.error(self.offset, "only one graph, without hyperedges, can be read")
        self.open.append(_Element(tag, attributes, self.offset))

    def end(self, _name: str) -> None:
        element = self.open.pop()
        if not self.open:
            return
        tag, attributes, parent = element.tag, element.attributes, self.open[-1]
        if tag in ("node", "edge") and parent.tag == "graph":
            parent.text.clear()
            self.add(element, parent)
        elif tag == "data" and "".join(element.text).strip():
            key = attributes.get("key", "")
            parent.data[self.key_names.get(key, key.casefold())] = "".join(element.text)
        elif tag == "default":
            parent.data[tag] = "".join(element.text)
        elif tag == "key":
            self.declare(element)
        elif tag == "NodeLabel" and (
            node := next((e for e in self.open[::-1] if e.tag == "node"), None)
        ):
            node.data.setdefault("label", "".join(element.text).strip())  # as yEd draws it

    def declare(self, key: _Element) -> None:
        id_ = key.attributes.get("id", "")
        name = self.key_names[id_] = key.attributes.get("attr.name", id_).casefold()
        for domain, defaults in self.defaults.items():
            if "default" in key.data and key.attributes.get("for", "all") in (domain, "all"):
                defaults[name] = key.data["default"]

    def add(self, element: _Element, graph: _Element) -> None:
        own, data = element.attributes, self.defaults[element.tag] | element.data
        if element.tag == "node":
            self.records.add_node(own.get("id"), data, element.offset)
            return
        if "weight" in own:
            data.setdefault("weight", own["weight"])
        default = (
            "false" if graph.attributes.get("edgedefault", "").lower() == "undirected" else "true"
        )
        undirected = own.get("directed", default).lower() in ("false", "0")
        self.records.add_edge(
            own.get("source"), own.get("target"), data, undirected, element.offset
        )


def read(text: Text, options: Options) -> Reading:
    """Nested graphs are flattened."""
    return _Parser(text, options).parse()


def write(graph: Graph, names: list[str], stream: IO[bytes]) -> None:
    """The labels are the ids."""
    if wrong := next(filter(_NOT_XML.search, names), None):
        raise InputError(f"XML cannot hold the label {shown(wrong)}; write GML or Parquet")
    ids = list(map(quoteattr, names))
    stream.write(b'<?xml version="1.0" encoding="UTF-8"?>\n')
    stream.write(b'<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n')
    if graph.weights is not None:
        stream.write(b'<key id="weight" for="edge" attr.name="weight" attr.type="double"/>\n')
    stream.write(b'<graph edgedefault="directed">\n')
    stream.writelines(f"<node id={id_}/>\n".encode() for id_ in ids)
    for edge, (source, target) in enumerate(zip(*graph.edges(), strict=True)):
        data = (
            ""
            if graph.weights is None
            else f'<data key="weight">{float(graph.weights[edge])!r}</data>'
        )
        stream.write(f"<edge source={ids[source]} target={ids[target]}>{data}</edge>\n".encode())
    stream.write(b"</graph>\n</graphml>\n")
