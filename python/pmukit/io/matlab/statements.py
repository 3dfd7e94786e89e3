"""Parses a file into its function's outputs and its statements."""

import re
from typing import NamedTuple

from pmukit.io.matlab.expressions import ExpressionParser
from pmukit.io.matlab.lexer import Lexer
from pmukit.io.matlab.syntax import (
    Assignment,
    Command,
    Constant,
    Expression,
    For,
    If,
    Reference,
    Refusal,
    Statement,
)

_SEPARATORS = (";", ",", "\n")
_ENDS = ("end", "endif", "endfor", "endfunction")
_UNSUPPORTED = ("while", "switch", "try", "parfor", "global", "persistent", "break", "continue")
_COMMAND = re.compile(
    r"(?:return|clear|clearvars|clc|close|format|warning)\b[\w \t:]*+(?=[;,%\n]|\Z)"
)
_OUTPUTS = re.compile(r"\[(?:[\w\s,~]|\.\.\..*+)*+\][ \t]*(?:\.\.\..*+\s*)?=(?!=)")
_SIGNATURE = re.compile(r"(?:\.\.\..*\n|[^\n;,%#(])*+(?:\([^)]*+\))?")


class Program(NamedTuple):
    outputs: list[str]  # none for a script
    statements: list[Statement]


def parse(text: str) -> Program:
    return _Parser(Lexer(text)).program()


class _Parser(ExpressionParser):
    def program(self) -> Program:
        lexer = self.lexer
        self._skip_separators()
        outputs = self._signature() if lexer.accept("function") else []
        statements = self._block()
        while lexer.accept(*_ENDS):
            self._skip_separators()
        # Further functions run only if they are called, and such a call is refused.
        if lexer.token.kind != "eof" and lexer.token.text != "function":
            raise lexer.unexpected()
        return Program(outputs, statements)

    def _skip_separators(self) -> None:
        while self.lexer.accept(*_SEPARATORS):
            pass

    def _signature(self) -> list[str]:
        lexer = self.lexer
        outputs = self._names() if lexer.token.text == "[" else [lexer.name()]
        if not lexer.accept("="):
            outputs = []
        # The name is not ours to judge: published cases have dots and dashes in it.
        if rest := _SIGNATURE.match(lexer.text, lexer.token.offset):
            lexer.seek(rest.end())
        return outputs

    def _names(self) -> list[str]:
        lexer, names = self.lexer, []
        lexer.expect("[")
        while not lexer.accept("]"):
            names.append("~" if lexer.accept("~") else lexer.name())
            lexer.accept(",")
        return names

    def _block(self) -> list[Statement]:
        lexer, statements = self.lexer, []
        with self.nested():
            self._skip_separators()
            while lexer.token.text not in ("", "else", "elseif", "function", *_ENDS):
                statements.append(self._statement())
                if lexer.token.text not in ("", *_SEPARATORS, *_ENDS):
                    raise lexer.unexpected()
                self._skip_separators()
        return statements

    def _statement(self) -> Statement:
        lexer, offset = self.lexer, self.lexer.token.offset
        self._spend(offset)
        if lexer.token.text in _UNSUPPORTED:
            raise Refusal(f"{lexer.token.text} is not supported", offset)
        if lexer.accept("if"):
            return self._if(offset)
        if lexer.accept("for"):
            return self._for(offset)
        if command := _COMMAND.match(lexer.text, offset):
            lexer.seek(command.end())
            return Command(command[0].split(), offset)
        if _OUTPUTS.match(lexer.text, offset):
            targets = [Reference(name, [], offset) for name in self._names()]
            lexer.expect("=")
            return Assignment(targets, self.expression(), offset)
        first = self.expression()
        if isinstance(first, Reference) and lexer.accept("="):
            return Assignment([first], self.expression(), offset)
        return Assignment([], first, offset)

    def _if(self, offset: int) -> If:
        branches: list[tuple[Expression, list[Statement]]] = [(self.expression(), self._block())]
        while self.lexer.accept("elseif"):
            branches.append((self.expression(), self._block()))
        if self.lexer.accept("else"):
            branches.append((Constant(1.0), self._block()))
        self._end()
        return If(branches, offset)

    def _for(self, offset: int) -> For:
        bracketed = self.lexer.accept("(")
        variable = self.lexer.name()
        self.lexer.expect("=")
        values = self.expression()
        if bracketed:
            self.lexer.expect(")")
        loop = For(variable, values, self._block(), offset)
        self._end()
        return loop

    def _end(self) -> None:
        if not self.lexer.accept(*_ENDS):
            raise self.lexer.unexpected()
