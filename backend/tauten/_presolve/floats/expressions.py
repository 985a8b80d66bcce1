"""Reads flat constraints as expressions again, so that a rule sees what is meant and not how it was spelt.

Each variable is a *form*: a sum, in fractions, of the variables that no equation defines. Any equation may
serve as a definition, so a poor choice only hides a structure. Forms are worked out when they are asked for.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple, TypeAlias

import numpy as np

from tauten._model import kinds, tuning
from tauten._model.columns import ints
from tauten._model.deadline import looking
from tauten._model.kinds import Function, RealRelation
from tauten._model.model import TRUE, Model
from tauten._model.reals import Reals, numbers_of
from tauten._presolve.floats.numbers import read_number

Form: TypeAlias = dict[int, Fraction]
"""Its constant is the coefficient of TRUE."""
DEEPEST = 40
"""Levels of nesting that are followed. A long recurrence would take quadratic time, and Python's stack."""
UNIT = Fraction(1)


class Call(NamedTuple):
    function: int
    x: int
    y: int


class Row(NamedTuple):
    variables: list[int]
    factors: list[float]
    bound: float
    relation: int | None
    """None if it need not hold."""


def nearest(number: Fraction | float) -> Fraction:
    """One that a row can hold, within the noise."""
    return read_number(float(number)).value


def total(*parts: tuple[Fraction | int, Form]) -> Form:
    found: Form = {}
    for factor, form in parts:
        for x, a in form.items():
            term = Fraction(factor) if a is UNIT else factor * a
            found[x] = found[x] + term if x in found else term
    return {x: a for x, a in found.items() if a}


def bounds_of(model: Model) -> tuple[Reals, Reals]:
    is_real = model.mask_of(model.reals)
    low, high = (np.where(is_real, numbers_of(ends), ends) for ends in (model.lower, model.upper))
    low[model.unbounded], high[model.unbounded] = -np.inf, np.inf
    return low, high


class Expressions:
    def __init__(self, model: Model) -> None:
        self.low: list[float]
        self.high: list[float]
        self.low, self.high = (ends.tolist() for ends in bounds_of(model))
        self.calls: dict[int, Call] = {}
        """By their results."""
        self.rows: list[Row] = []
        self.definitions: dict[int, Row] = {}
        self._forms: dict[int, Form] = {}
        self._read_calls(model)
        self._read_rows(model)
        self._choose_definitions(model)
        self.nonlinear = set(self.calls)
        """The variables whose forms may hold a function's result."""
        self._inlined: set[int] = set()
        self._order_definitions()

    def _read_calls(self, model: Model) -> None:
        for block in model.blocks_of(kinds.PRODUCT, kinds.REAL_FUNCTION):
            is_real = block.kind is kinds.REAL_FUNCTION
            functions = block.scalars("function") if is_real else np.full(len(block), Function.PRODUCT)
            table = np.column_stack([functions, *(block.scalars(name) for name in ("x", "y", "result"))])
            for function, x, y, result in looking(table.tolist()):
                if function == Function.PRODUCT and self.is_constant(x):
                    x, y = y, x
                if function >= Function.PRODUCT and self.is_constant(y) and x != result:
                    pair = [x, result] if function == Function.PRODUCT else [result, x]
                    self.rows.append(Row(pair, [self.low[y], -1], 0, RealRelation.EQUAL))
                elif function == Function.POWER and self.is_constant(y) and self.low[y] == 2:
                    self.calls[result] = Call(Function.PRODUCT, x, x)
                elif result > TRUE:
                    self.calls[result] = Call(function, x, y)

    def _read_rows(self, model: Model) -> None:
        for block in model.blocks_of(kinds.REAL_LINEAR):
            lists = block.lists("variables").packed()
            variables, factors = (
                lists.values.tolist(),
                numbers_of(block.lists("coefficients").flat()).tolist(),
            )
            columns = (lists.starts, lists.starts + lists.lengths, numbers_of(block.scalars("bound")))
            extras = (block.scalars("relation"), model.unconditional(block))
            for start, end, bound, relation, holds in looking(
                zip(*(column.tolist() for column in (*columns, *extras)), strict=True)
            ):
                relation = relation if holds and math.isfinite(bound) else None
                self.rows.append(Row(variables[start:end], factors[start:end], bound, relation))

        # The lowering links a float that an integer determines to that integer.
        is_read = model.mask_of(ints([x for row in self.rows for x in row.variables]))
        is_read[[x for call in self.calls.values() for x in call[1:]]] = True
        is_read &= model.is_open_integer
        for block in model.blocks_of(kinds.LINEAR):
            for row in looking(block[model.equations(block) & block.touching(is_read)].rows()):
                if max(map(abs, (row["bound"], *row["coefficients"]))) < 2**53:
                    self.rows.append(
                        Row(
                            row["variables"],
                            list(map(float, row["coefficients"])),
                            float(row["bound"]),
                            RealRelation.EQUAL,
                        )
                    )

    def _choose_definitions(self, model: Model) -> None:
        """A compiler declares the objective early, and any other result after its arguments."""
        is_auxiliary = model.mask_of(model.auxiliary).tolist()
        equations = [row for row in self.rows if row.relation == RealRelation.EQUAL]
        for row in looking(sorted(equations, key=lambda row: len(row.variables))):
            is_plain = len(row.variables) > 2 and self.calls.keys().isdisjoint(row.variables)
            candidates = [
                (x == model.objective, is_auxiliary[x], x)
                for x, factor in zip(row.variables, row.factors, strict=True)
                if factor and x not in self.calls and x not in self.definitions and self.low[x] < self.high[x]
                if is_auxiliary[x] or not is_plain
            ]
            if candidates and row.variables.count(max(candidates)[-1]) == 1:
                self.definitions[max(candidates)[-1]] = row

    def _order_definitions(self) -> None:
        """Those on a cycle are never inlined."""
        sorter = TopologicalSorter(
            {
                x: [y for y in row.variables if y != x and y in self.definitions]
                for x, row in self.definitions.items()
            }
        )
        with suppress(CycleError):
            sorter.prepare()
        depths: dict[int, int] = {}
        while ready := sorter.get_ready():
            for x in looking(ready):
                variables = self.definitions[x].variables
                depth = 1 + max(depths.get(y, 0) for y in variables)
                if depth < DEEPEST and len(variables) <= tuning.MOST_QUADRATIC_VARIABLES + 1:
                    depths[x] = depth
                    if not self.nonlinear.isdisjoint(variables):
                        self.nonlinear.add(x)
            sorter.done(*ready)
        self._inlined = set(depths)

    def is_constant(self, x: int) -> bool:
        return self.low[x] == self.high[x] and abs(self.low[x]) < 2**53

    def form(self, x: int) -> Form:
        if x not in self._forms:
            if self.is_constant(x):
                self._forms[x] = total((nearest(self.low[x]), {TRUE: UNIT}))
            else:
                self._forms[x] = self.whole_form(x) if x in self._inlined else {x: UNIT}
        return self._forms[x]

    def whole_form(self, x: int) -> Form:
        """Even if it is too long to be a part of others."""
        if x not in self.definitions or (x in self._forms and x in self._inlined):
            return self.form(x)
        row = self.definitions[x]
        own = nearest(-row.factors[row.variables.index(x)])
        rest = self.form_of_row(row, x)
        return rest if own == 1 else total((1 / own, rest))

    def form_of_row(self, row: Row, left_out: int | None = None) -> Form:
        """The sum less its bound, if that is finite."""
        terms = zip(row.variables, row.factors, strict=True)
        parts = [(nearest(a), self.form(x)) for x, a in terms if x != left_out]
        if row.bound and math.isfinite(row.bound):
            parts.append((nearest(-row.bound), {TRUE: UNIT}))
        return total(*parts)

    def range_of(self, form: Form) -> tuple[float, float]:
        """Rounded either way."""
        ends = [sorted((float(a) * self.low[x], float(a) * self.high[x])) for x, a in form.items()]
        return sum(low for low, _ in ends), sum(high for _, high in ends)

    def calls_of(self, *functions: Function) -> Iterable[tuple[int, Call]]:
        return looking([(result, call) for result, call in self.calls.items() if call.function in functions])


def proportion(first: Form, second: Form) -> tuple[Fraction, Fraction] | None:
    """The slope and the constant that make the first of the second, which is no constant."""
    variables = second.keys() - {TRUE}
    if not variables or not first.keys() - {TRUE} <= variables:
        return None
    slope = first.get(min(variables), 0) / second[min(variables)]
    rest = total((1, first), (-slope, second))
    return None if rest.keys() - {TRUE} else (slope, rest.get(TRUE, Fraction(0)))
