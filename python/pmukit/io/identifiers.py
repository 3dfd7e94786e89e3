"""Bus identifiers that arrive as text."""

import re
import unicodedata

from pmukit.grid import BusId, Grid

_CANONICAL = re.compile(r"0|-?[1-9][0-9]{0,17}")
_WHOLE = re.compile(r"([-+]?[0-9]{1,18})(?:\.0{0,2}|\.0{4,})?")  # 1.000 may be a thousand


def identifier(text: str) -> BusId:
    """An int if that prints as the same text, so that 7 is a number and 007 stays a name."""
    return int(text) if _CANONICAL.fullmatch(text) else text


def locate(grid: Grid, text: str) -> int | None:
    """The position of the bus spelled `text`; failing that, 7.0 and 007 find bus 7."""
    if (position := grid.find(text)) is not None:
        return position
    if whole := _WHOLE.fullmatch(text):
        return grid.find(int(whole[1]))
    position = grid.find(unicodedata.normalize("NFC", text))
    return grid.find(unicodedata.normalize("NFD", text)) if position is None else position
