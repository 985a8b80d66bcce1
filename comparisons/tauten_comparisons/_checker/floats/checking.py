"""Whether values keep to a float constraint."""

from __future__ import annotations

from functools import cached_property
from math import floor
from typing import Any

from tauten_comparisons._checker.floats.definitions import defined_value, determined_floats
from tauten_comparisons._checker.floats.meanings import FLOAT_MEANINGS, within
from tauten_comparisons._checker.floats.numbers import exact, is_near
from tauten_comparisons._terms import Values, floats_in, substituted, variables_in
from tauten_flatzinc._program import Call, Program, Variable


def is_in_bounds(x: Variable, value: float, tolerance: float) -> bool:
    return all(row.holds(tolerance) for row in within(value, list(x.ends))[0])


def nearby_integers(value: float, tolerance: float) -> list[int]:
    """All that a rounding of the value can be."""
    allowance = tolerance * max(1, abs(value))
    return sorted({floor(value + side * allowance) + step for side in (-1, 0, 1) for step in (-1, 0, 1, 2)})


class FloatChecker:
    def __init__(self, program: Program, tolerance: float) -> None:
        self._program = program
        self._tolerance = tolerance

    @cached_property
    def determined(self) -> dict[Variable, Call]:
        return determined_floats(self._program)

    @cached_property
    def _ranks(self) -> dict[Variable, int]:
        return {x: rank for rank, x in enumerate(self.determined)}

    def holds(self, constraint: Call, values: Values) -> bool:
        """A condition on floats that the integers determine may instead hold in exact fractions."""
        meaning = FLOAT_MEANINGS[constraint.name]
        arguments = substituted(constraint.arguments, values)
        if meaning.result_position is not None:
            value = meaning.result(meaning.inputs(arguments))
            return value is not None and is_near(value, arguments[meaning.result_position], self._tolerance)
        assert meaning.ways is not None
        if any(all(row.holds(self._tolerance) for row in way) for way in meaning.ways(*arguments) or []):
            return True
        fractions = self._fractions(constraint, values)
        if fractions is None:
            return False
        ways = meaning.ways(*substituted(substituted(constraint.arguments, fractions), values))
        return any(all(row.holds_exactly() for row in way) for way in ways or [])

    def _fractions(self, constraint: Call, values: Values) -> Values | None:
        """The exact values of its floats, if the integers give them and the doubles are near."""
        own = list(floats_in(constraint.arguments))
        if not all(x in self.determined for x in own):
            return None
        needed, pending = set(own), list(own)
        for x in pending:
            used = set(floats_in(self.determined[x].arguments)) - needed
            needed |= used
            pending.extend(used)
        known: dict[Variable, Any] = {}
        for x in sorted(needed, key=self._ranks.__getitem__):
            definition = self.determined[x]
            inputs = {
                y: known.get(y, values.get(y)) for y in variables_in(definition.arguments) if y is not x
            }
            # While a hidden integer is open, a printed float stands for the fraction that it reads as.
            value = values.get(x) if None in inputs.values() else defined_value(definition, x, inputs)
            known[x] = None if value is None else exact(value)
        if all(known[x] is not None and is_near(known[x], values[x], self._tolerance) for x in own):
            return known
        return None
