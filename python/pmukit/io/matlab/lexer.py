"""Tokens, made on demand so that the parser can hand runs of plain numbers to the C++ scanner."""

import re
from typing import NamedTuple

from pmukit.io.matlab.syntax import Refusal
from pmukit.io.text import quoted

_TOKEN = re.compile(
    r"""(?P<gap>(?:[ \t\f\xa0]|[%\#].*|\.\.\..*\n?(?:[ \t]*%.*\n)*+)*+)
    (?:(?P<number>(?:\d+(?:\.(?![*/^']|\.\.)\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?)
      |(?P<name>[A-Za-z]\w*)
      |(?P<symbol>\.[*/^']|[=~!<>]=|&&|\|\||[\s\S])
      |(?P<eof>\Z))""",
    re.X | re.A,
)
_STRING = re.compile(r"""'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+\"""")
_BLOCK_MARK = re.compile(r"^[ \t]*[%#]([{}])[ \t]*$", re.M)


class Token(NamedTuple):
    kind: str  # number, name, symbol or eof
    text: str
    offset: int
    spaced: bool  # something separates it from the token before


class Lexer:
    def __init__(self, text: str) -> None:
        self.text = _without_block_comments(text)
        self.ascii = self.text.encode("ascii", "replace")  # the same offsets, for the scanner
        self.seek(0)

    def seek(self, offset: int) -> None:
        found = _TOKEN.match(self.text, offset)
        assert found and found.lastgroup  # noqa: PT018 - the pattern matches anything
        kind, start = found.lastgroup, found.end("gap")
        self.token = Token(kind, found[kind], start, start > offset)
        self.after = found.end()

    def take(self) -> Token:
        token = self.token
        self.seek(self.after)
        return token

    def accept(self, *texts: str) -> bool:
        if found := self.token.text in texts:
            self.take()
        return found

    def expect(self, text: str) -> None:
        if not self.accept(text):
            raise self.unexpected()

    def name(self) -> str:
        if self.token.kind != "name":
            raise self.unexpected()
        return self.take().text

    def string(self) -> str:
        """Reads the current quote as the start of a string; only the parser knows that it is."""
        found = _STRING.match(self.text, self.token.offset)
        if not found:
            raise Refusal("a string is not closed; is the file cut off?", self.token.offset)
        self.seek(found.end())
        quote = found[0][0]
        return found[0][1:-1].replace(quote * 2, quote)

    def touches_next(self) -> bool:
        return not self.text.startswith((" ", "\t", "\xa0", "..."), self.after)

    def unexpected(self) -> Refusal:
        if self.token.kind == "eof":
            return Refusal("the file ends inside a statement; is it cut off?", self.token.offset)
        what = "end of line" if self.token.text == "\n" else quoted(self.token.text)
        return Refusal(f"unexpected {what}", self.token.offset)


def _without_block_comments(text: str) -> str:
    """Turns what lies between %{ and %} into line comments of the same length."""
    if "%{" not in text and "#{" not in text:
        return text
    pieces, depth, start = [], 0, 0
    for mark in _BLOCK_MARK.finditer(text):
        if mark[1] == "{":
            if depth == 0:
                pieces.append(text[start : mark.start()])
                start = mark.start()
            depth += 1
        elif depth and (depth := depth - 1) == 0:
            pieces.append(re.sub(r"(?m)^.", "%", text[start : mark.end()]))
            start = mark.end()
    if depth:
        raise Refusal("a block comment is not closed; is the file cut off?", start)
    return "".join([*pieces, text[start:]])
