"""GraphML. Expat is used directly: it gives line numbers, and lets us refuse every entity."""

import re
from pathlib import Path
from typing import NoReturn
from xml.parsers import expat

from pmukit.errors import InputError
from pmukit.grid import BusId, Grid
from pmukit.io import limits
from pmukit.io.identifiers import identifier
from pmukit.io.rows import plain_name
from pmukit.io.text import PathLike, decode, read_bytes
from pmukit.io.topology import EDGE_FLAGS, NODE_FLAGS, Topology

_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding\s*=\s*["']([\w.-]+)""")
_REFUSED = {"hyperedge": "hyperedges", "locator": "graphs in other files"}


def read_graphml(path: PathLike) -> Grid:
    data = read_bytes(path)
    declared = found[1].decode() if (found := _DECLARED.match(data)) else None
    if declared and declared.lower().startswith("utf"):
        declared = None  # the bytes tell, and editors do not update the declaration
    text = decode(data, path, declared=declared)
    reader = _Reader(path)
    grid = reader.read(text.content)
    if text.guessed and not all(str(bus).isascii() for bus in grid.bus_ids):
        reader.topology.warn("the file is not UTF-8, so its names were read as Windows-1252")
    return grid


class _Reader:
    def __init__(self, path: PathLike) -> None:
        self.path = path
        self.topology = Topology(Path(path).stem, path)
        self.parser = expat.ParserCreate("utf-8")
        self.open: list[tuple[str, dict[str, str], int]] = []  # tag, attributes, line
        self.keys: dict[str, str] = {}  # the name of each declared key
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.flags: dict[str, str] = {}  # of the node or edge being read
        self.text: list[str] = []
        self.directed: bool | None = None
        self.skipped = 0  # blank lines above the declaration

    def read(self, content: str) -> Grid:
        parser, body = self.parser, content.lstrip()
        self.skipped = content.count("\n", 0, len(content) - len(body))
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self.text.append
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self._entity
        try:
            parser.Parse(body.encode(errors="replace"), True)
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            hint = "; is it cut off?" if cause.startswith(("no element", "unclosed")) else ""
            self._fail(f"not valid XML: {cause}{hint}")
        return self.topology.grid(directed=bool(self.directed))

    def _line(self) -> int:
        return self.parser.CurrentLineNumber + self.skipped

    def _fail(self, cause: str) -> NoReturn:
        raise InputError(cause, path=self.path, line=self._line()) from None

    def _entity(self, name: str, *_: object) -> None:
        self._fail(f"XML entities are not expanded, and this file has one: {name}")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self.open) >= limits.MAX_DEPTH:
            self._fail(f"nested deeper than the limit of {limits.MAX_DEPTH} levels")
        tag = tag.rpartition(":")[2]
        if not self.open and tag != "graphml":
            self._fail(f"not GraphML: the root element is {tag}")
        if self.open and self.open[-1][0] in ("data", "default", ""):
            tag = ""  # an editor's own markup
        elif tag in _REFUSED:
            self._fail(f"{_REFUSED[tag]} are not supported")
        elif tag == "graph":
            if self.directed is not None:
                self._fail("nested graphs, and several graphs in a file, are not supported")
            self.directed = attributes.get("edgedefault") == "directed"
        elif tag == "key":
            key = attributes.get("id", "")
            self.keys[key] = plain_name(attributes.get("attr.name", key))
        elif tag in self.defaults:
            self.flags = dict(self.defaults[tag])
        self.text.clear()
        self.open.append((tag, attributes, self._line()))

    def _end(self, _: str) -> None:
        tag, attributes, line = self.open.pop()
        if tag == "data":
            key = attributes.get("key", "")
            name = self.keys.get(key) or plain_name(key)
            if key not in self.keys and name not in NODE_FLAGS + EDGE_FLAGS:
                self._fail(f"no key element above declares the key {key}")
            self.flags[name] = "".join(self.text).strip()
        elif tag == "default" and self.open[-1][0] == "key":
            key_of = self.open[-1][1]
            for kind, defaults in self.defaults.items():
                if key_of.get("for", "all") in (kind, "all"):
                    defaults[self.keys[key_of.get("id", "")]] = "".join(self.text).strip()
        elif tag == "node":
            self.topology.add_node(self._bus(attributes, "id"), self.flags, line)
        elif tag == "edge":
            ends = self._bus(attributes, "source"), self._bus(attributes, "target")
            self.topology.add_edge(*ends, self.flags, line)

    def _bus(self, attributes: dict[str, str], name: str) -> BusId:
        if not (text := attributes.get(name, "").strip()):
            self._fail(f"the attribute {name} is missing")
        return identifier(text)
