"""The tree that the parser builds. `offset` is a place in the text, for messages."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray


class Refusal(Exception):
    """Something that we do not understand, or that MATLAB would not accept either."""

    def __init__(self, cause: str, offset: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.offset = offset


@dataclass(slots=True)
class Constant:
    value: Any


@dataclass(slots=True)
class Reference:
    """A name and what follows it: a field as text, or the arguments in round brackets."""

    name: str
    steps: "list[str | list[Expression]]"
    offset: int


@dataclass(slots=True)
class Unary:
    operator: str
    operand: "Expression"


@dataclass(slots=True)
class Chain:
    """Operators of one precedence, from left to right; flat, so that length is not depth."""

    first: "Expression"
    rest: "list[tuple[str, Expression]]"


@dataclass(slots=True)
class Band:
    """A part of a matrix: one row of expressions, or many rows that were plain numbers."""

    cells: "list[Expression]"
    offsets: NDArray[np.int64]  # of each row


@dataclass(slots=True)
class Matrix:
    bands: list[Band]


@dataclass(slots=True)
class CellArray:
    bands: list[Band]


Expression: TypeAlias = Constant | Reference | Unary | Chain | Matrix | CellArray


@dataclass(slots=True)
class Assignment:
    targets: list[Reference]  # none for a bare expression
    value: Expression
    offset: int


@dataclass(slots=True)
class Command:
    """A statement of words alone, such as `clear all` or `return`."""

    words: list[str]
    offset: int


@dataclass(slots=True)
class If:
    branches: "list[tuple[Expression, list[Statement]]]"
    offset: int


@dataclass(slots=True)
class For:
    variable: str
    values: Expression
    body: "list[Statement]"
    offset: int


Statement: TypeAlias = Assignment | Command | If | For
