"""A FlatZinc file as plain Python objects, unsimplified, for code that reads it item by item."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf
from typing import TypeAlias

from tauten_flatzinc._document import ABSENT, Document, Goal, Item, ItemKind, VariableType


@dataclass(frozen=True)
class IntSet:
    ranges: tuple[tuple[int, int], ...]
    """Sorted, disjoint and inclusive."""

    def __contains__(self, value: int) -> bool:
        return any(low <= value <= high for low, high in self.ranges)


@dataclass(frozen=True, eq=False)
class Variable:
    index: int
    name: str
    type: VariableType
    domain: IntSet | None
    """0..1 for a Boolean; None for an unbounded integer, a float or a set."""
    introduced: bool
    ends: tuple[float, float] = (-inf, inf)
    """The bounds of a float."""
    universe: IntSet | None = None
    """The possible members of a set; None if any integer is one."""


@dataclass(frozen=True)
class Call:
    """A constraint or an annotation. A bare annotation has no arguments."""

    name: str
    arguments: list[Expression]
    line: int = 0


Expression: TypeAlias = "bool | int | float | str | IntSet | Variable | Call | list[Expression]"


@dataclass(frozen=True)
class Output:
    name: str
    value: Expression
    index_sets: list[Expression] | None


@dataclass(frozen=True)
class Program:
    variables: list[Variable]
    constraints: list[Call]
    outputs: list[Output]
    goal: Goal
    objective: Expression | None
    annotations: list[Expression]


def program_of(document: Document) -> Program:
    expressions = _Expressions(document)
    calls = zip(document.constraint_call.tolist(), document.constraint_line.tolist(), strict=True)
    outputs = zip(document.output_name, document.output_item, document.output_shape, strict=True)
    return Program(
        variables=expressions.variables,
        constraints=[expressions.call(span, line) for span, line in calls],
        outputs=[
            Output(
                document.text(name), expressions.at(item), None if shape == ABSENT else expressions.of(shape)
            )
            for name, item, shape in outputs
        ],
        goal=Goal(document.goal),
        objective=None if document.objective_item == ABSENT else expressions.at(document.objective_item),
        annotations=expressions.of(document.solve_annotations),
    )


class _Expressions:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._kinds: list[int] = document.item_kind.tolist()
        self._values: list[int] = document.item_value.tolist()
        self._arrays: dict[int, list[Expression]] = {}
        self.variables = [self._variable(index, name) for index, name in enumerate(document.names)]

    def _variable(self, index: int, name: str) -> Variable:
        document = self._document
        kind = VariableType(document.variable_type[index])
        low, high = int(document.variable_lower[index]), int(document.variable_upper[index])
        introduced, span = bool(document.variable_introduced[index]), int(document.variable_set[index])
        if kind == VariableType.FLOAT:
            ends = Item(ItemKind.FLOAT, low).real, Item(ItemKind.FLOAT, high).real
            return Variable(index, name, kind, None, introduced, ends=ends)
        listed = None if span == ABSENT else IntSet(tuple(document.ranges(span)))
        if kind == VariableType.SET:
            return Variable(index, name, kind, None, introduced, universe=listed)
        if kind == VariableType.UNBOUNDED_INT:
            return Variable(index, name, kind, None, introduced)
        return Variable(index, name, kind, listed or IntSet(((low, high),) * (low <= high)), introduced)

    def call(self, span: int, line: int = 0) -> Call:
        return Call(self._document.text(self._document.span_name[span]), self.of(span), line)

    def of(self, span: int) -> list[Expression]:
        return [self.at(item) for item in self._document.items(span)]

    def at(self, item: int) -> Expression:
        value = self._values[item]
        match self._kinds[item]:
            case ItemKind.INT:
                return value
            case ItemKind.VARIABLE:
                return self.variables[value]
            case ItemKind.BOOL:
                return bool(value)
            case ItemKind.ARRAY:
                if value not in self._arrays:
                    self._arrays[value] = self.of(value)
                return self._arrays[value]
            case ItemKind.SET:
                return IntSet(tuple(self._document.ranges(value)))
            case ItemKind.FLOAT:
                return Item(ItemKind.FLOAT, value).real
            case ItemKind.STRING:
                return self._document.text(value)
        return self.call(value)
