"""Applies the statements of a file to its variables."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pmukit.io import limits
from pmukit.io.matlab import indexing, values
from pmukit.io.matlab.evaluation import Evaluator
from pmukit.io.matlab.functions import INDEX_FUNCTIONS
from pmukit.io.matlab.syntax import (
    Assignment,
    Command,
    Expression,
    For,
    If,
    Matrix,
    Reference,
    Refusal,
    Statement,
)
from pmukit.io.matlab.values import Array, Opaque


class _Return(Exception):
    pass


class Interpreter(Evaluator):
    def __init__(self) -> None:
        super().__init__()
        # Under the last part of its name: where in the text each row of a matrix was written.
        self.row_offsets: dict[str, Array] = {}

    def run(self, statements: Sequence[Statement]) -> None:
        with np.errstate(all="ignore"):
            try:
                self._block(statements)
            except _Return:
                return

    def _block(self, statements: Sequence[Statement]) -> None:
        for statement in statements:
            try:
                self._statement(statement)
            except Refusal as refusal:
                offset = statement.offset if refusal.offset is None else refusal.offset
                raise Refusal(refusal.cause, offset) from None

    def _statement(self, statement: Statement) -> None:
        self.spend(0)
        match statement:
            case If(branches):
                taken = (body for test, body in branches if values.is_true(self.evaluate(test)))
                self._block(next(taken, ()))
            case For(variable, over, body):
                for column in values.array(self.evaluate(over)).T:
                    self.variables[variable] = self._own(column[:, None])
                    self._block(body)
            case Command(["return", *_]):
                raise _Return
            case Command(["clear" | "clearvars", *names]):
                for name in list(self.variables) if names in ([], ["all"]) else names:
                    self.variables.pop(name, None)
            case Assignment([], Reference("define_constants", [] | [[]])):
                for columns in INDEX_FUNCTIONS.values():
                    self._set_numbers(list(columns), list(columns.values()))
            case Assignment(targets, Reference(name, [] | [[]])) if name in INDEX_FUNCTIONS:
                self._unpack(targets, list(INDEX_FUNCTIONS[name].values()))
            case Assignment([], expression):
                self.evaluate(expression)
            case Assignment([target], expression):
                self._assign(target, expression, statement.offset)
            case Assignment(targets, Reference("size") as call) if "size" not in self.variables:
                self._unpack(targets, values.array(self.evaluate(call)).ravel().tolist())
            case Assignment(_, expression):
                self.evaluate(expression)  # names the function, if that is what we do not know
                raise Refusal("several outputs of this expression are not supported")

    def _unpack(self, targets: Sequence[Reference], outputs: Sequence[float]) -> None:
        if len(targets) > len(outputs) or any(target.steps for target in targets):
            raise Refusal(f"expected at most {len(outputs)} plain names on the left")
        self._set_numbers([target.name for target in targets], outputs)

    def _set_numbers(self, names: Sequence[str], numbers: Sequence[float]) -> None:
        for name, number in zip(names, numbers, strict=False):
            self.variables[name] = self._own(np.array([[number]], float))

    def _own(self, value: Any, depth: int = 0) -> Any:
        """A copy, so that a later write in place changes one variable only."""
        self.spend(value.size if isinstance(value, np.ndarray) else 0)
        if depth > limits.MAX_DEPTH:
            raise Refusal(f"nested deeper than the limit of {limits.MAX_DEPTH} levels")
        if isinstance(value, dict):
            return {name: self._own(part, depth + 1) for name, part in value.items()}
        return value.copy() if isinstance(value, np.ndarray) else value

    def _assign(self, target: Reference, expression: Expression, offset: int) -> None:
        value = self._own(self.evaluate(expression), len(target.steps))
        holder, name = self.variables, target.name
        for k, step in enumerate(target.steps):
            old = holder.get(name, np.zeros((0, 0)))
            is_new = isinstance(old, np.ndarray) and old.size == 0
            if isinstance(step, str) and step != "{}" and (is_new or isinstance(old, dict)):
                holder[name] = {} if is_new else old
                holder, name = holder[name], step
            elif isinstance(step, list) and k == len(target.steps) - 1 and _are_arrays(old, value):
                subscripts = self.subscripts(old, step)
                if expression == Matrix([]):
                    holder[name] = indexing.delete(old, subscripts)
                    self.row_offsets.pop(name, None)
                else:
                    holder[name] = indexing.write(old, subscripts, value)
                self.spend(indexing.cost(old, subscripts, holder[name]))
                return
            elif is_new or isinstance(old, Opaque | str):
                arguments = [a for later in target.steps if isinstance(later, list) for a in later]
                holder[name] = self.opaque(arguments)
                return
            else:
                raise Refusal(f"this assignment to {name} is not understood")
        holder[name] = value
        self._note_rows(name, expression, value, offset)

    def _note_rows(self, name: str, expression: Expression, value: Any, offset: int) -> None:
        if not isinstance(value, np.ndarray):
            return
        bands = expression.bands if isinstance(expression, Matrix) else []
        if bands and sum(len(band.offsets) for band in bands) == len(value):
            self.row_offsets[name] = np.concatenate([band.offsets for band in bands])
        else:
            self.row_offsets[name] = np.broadcast_to(offset, len(value))


def _are_arrays(*given: Any) -> bool:
    return all(isinstance(value, np.ndarray) for value in given)
