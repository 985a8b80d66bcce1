"""Small operations on the plain objects that a FlatZinc program is made of."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias, TypeVar

from tauten_flatzinc._document import VariableType
from tauten_flatzinc._program import IntSet, Program, Variable

Term: TypeAlias = int | Variable
Values: TypeAlias = Mapping[Variable, Any]
"""An `int` for an integer or a Boolean, a `float` for a float and an `IntSet` for a set."""
_Item = TypeVar("_Item")
_TYPES = {int: VariableType.INT, bool: VariableType.BOOL, float: VariableType.FLOAT, IntSet: VariableType.SET}


def variables_in(expression: Any) -> Iterator[Variable]:
    """Every occurrence, so a repeated variable comes more than once."""
    if isinstance(expression, Variable):
        yield expression
    elif isinstance(expression, list):
        for item in expression:
            if isinstance(item, Variable):
                yield item
            elif isinstance(item, list):
                yield from variables_in(item)


def type_of(term: object) -> VariableType:
    """Of a variable or a constant. An integer is an `INT`, with bounds or without."""
    if isinstance(term, Variable):
        return VariableType.INT if term.type == VariableType.UNBOUNDED_INT else term.type
    return _TYPES[type(term)]


def floats_in(expression: Any) -> Iterator[Variable]:
    return (x for x in variables_in(expression) if x.type == VariableType.FLOAT)


def output_variables(program: Program) -> list[Variable]:
    return list(dict.fromkeys(variables_in([output.value for output in program.outputs])))


def substituted(expression: Any, values: Values) -> Any:
    """The expression with a value in place of each variable that has one."""
    if isinstance(expression, Variable):
        return values.get(expression, expression)
    if isinstance(expression, list):
        return [item if type(item) is int else substituted(item, values) for item in expression]
    return expression


def rows_of(flat: Sequence[_Item], width: int) -> list[tuple[_Item, ...]]:
    return [tuple(flat[start : start + width]) for start in range(0, len(flat), width)]


def interval(low: int, high: int) -> IntSet:
    return IntSet(((low, high),) if low <= high else ())


def set_of(values: Iterable[int]) -> IntSet:
    ranges: list[tuple[int, int]] = []
    for value in sorted(set(values)):
        if ranges and ranges[-1][1] == value - 1:
            ranges[-1] = (ranges[-1][0], value)
        else:
            ranges.append((value, value))
    return IntSet(tuple(ranges))


def members(values: IntSet) -> Iterator[int]:
    return (value for low, high in values.ranges for value in range(low, high + 1))


def size_of(values: IntSet) -> int:
    return sum(high - low + 1 for low, high in values.ranges)
