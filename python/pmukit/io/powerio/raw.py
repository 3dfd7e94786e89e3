"""Prepares a PSS/E RAW file for powerio, which would otherwise misread some without a word.

powerio finds the sections by the comments on their closing lines, which are optional, and takes a
file that is cut off. It also skips some converters, whose buses must not pass for zero-injection.
"""

import re

from pmukit.errors import InputError
from pmukit.io.network import Network

_SECTIONS = (
    "SYSTEM-WIDE|BUS|LOAD|FIXED SHUNT|GENERATOR|BRANCH|SYSTEM SWITCHING DEVICE|TRANSFORMER|AREA|"
    "TWO-TERMINAL DC|VSC DC LINE|IMPEDANCE CORRECTION|MULTI-TERMINAL DC|MULTI-SECTION LINE|ZONE|"
    "INTER-AREA TRANSFER|OWNER|FACTS DEVICE|SWITCHED SHUNT|GNE DEVICE|INDUCTION MACHINE|SUBSTATION"
)
_CLOSING = re.compile(r"\s*0\s*(?:,\s*)?(?:/.*)?")
_FIELD = re.compile(r"""'[^']*'|"[^"]*"|/.*|[^\s,/]+""")


class Raw:
    def __init__(self, text: str, network: Network) -> None:
        if not text.strip():
            raise network.error("the file is empty")
        self._network = network
        self._lines = text.split("\n")
        self.injecting: list[int] = []  # buses with equipment that powerio skips
        sections = self._split()
        for k in sections.get("BRANCH", []):  # a negative bus only marks the metered end
            self._lines[k] = re.sub(r"^(\s*)-?(\d+[\s,]+)-?(?=\d)", r"\1\2", self._lines[k])
        self._note_skipped({name: [self._fields(k) for k in at] for name, at in sections.items()})
        self.text = "\n".join(self._lines)

    def _fields(self, k: int) -> list[str]:
        return [field for field in _FIELD.findall(self._lines[k]) if not field.startswith("/")]

    def _error(self, cause: str, k: int) -> InputError:
        return InputError(cause, path=self._network.path, line=k + 1)

    def _revision(self, k: int) -> int:
        header = [*self._fields(k), "", "", ""][2].partition(".")[0]
        if header not in ("32", "33", "34", "35"):
            found = f"is {header}" if header else "is not stated, as in revision 30 and older"
            raise self._error(f"the RAW revision {found}; save the case as revision 32 to 35", k)
        return int(header)

    def _split(self) -> dict[str, list[int]]:
        """The lines of each section. Their closing lines are rewritten to name what follows."""
        lines = self._lines
        start = next((k for k, line in enumerate(lines) if line.strip() and line[:2] != "@!"), 0)
        order = _SECTIONS.split("|")
        if self._revision(start) < 34:
            order.remove("SYSTEM SWITCHING DEVICE")
        body = [k for k in range(start + 3, len(lines)) if lines[k].strip()[:2] not in ("", "@!")]
        at = int(bool(body) and re.match(r"\s*[1-9]", lines[body[0]]) is not None)
        sections: dict[str, list[int]] = {}
        for k in body:
            if self._fields(k) in (["Q"], ["q"]):
                return sections
            if not _CLOSING.fullmatch(lines[k]):
                sections.setdefault(order[at], []).append(k)
            elif at + 1 < len(order):
                named = lines[k].upper().partition("BEGIN ")[2]
                ended = order[at]
                at = next((j for j, s in enumerate(order) if named.startswith(s + " DATA")), at + 1)
                lines[k] = f"0 / END OF {ended} DATA, BEGIN {order[at]} DATA"
        if at <= order.index("TRANSFORMER") or body[-1] in sections.get(order[at], []):
            last = body[-1] if body else start
            raise self._error(
                f"the file ends in the {order[at].lower()} data; is it cut off?", last
            )
        if at <= order.index("SWITCHED SHUNT"):
            self._network.warn(f"it ends before the {order[at].lower()} data; is it cut off?")
        return sections

    def _note_skipped(self, records: dict[str, list[list[str]]]) -> None:
        named = [row[1:3] for row in records.get("FACTS DEVICE", []) if row[3:4] != ["0"]]
        named += [row[:1] for row in records.get("INDUCTION MACHINE", []) if row[2:3] != ["0"]]
        vsc = records.get("VSC DC LINE", [])
        for k in range(0, len(vsc), 3):  # a line for the link, and one for each converter
            named += [row[:1] for row in vsc[k + 1 : k + 3] if vsc[k][1:2] != ["0"]]
        # Of the four kinds of record of a multi-terminal link, only converters are this long.
        named += [row[:1] for row in records.get("MULTI-TERMINAL DC", []) if len(row) > 10]
        numbers = (field for fields in named for field in fields)
        self.injecting = [int(n) for n in numbers if re.fullmatch("[1-9][0-9]{0,17}", n)]
