"""Whether values keep to a float constraint."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from math import floor
from typing import Any

from tauten_comparisons._checker.floats.allowances import Allowances, Unit, gathered_arguments
from tauten_comparisons._checker.floats.definitions import defined_value, determined_floats
from tauten_comparisons._checker.floats.meanings import FLOAT_MEANINGS, within
from tauten_comparisons._checker.floats.numbers import ROUNDING_SHARE, exact, is_within
from tauten_comparisons._checker.floats.rows import Row, Ways
from tauten_comparisons._terms import Values, floats_in, substituted, variables_in
from tauten_flatzinc._program import Call, Program, Variable

# Two ways to add a row up in doubles differ by this share of its largest term.
_SUMMING_ERROR = 4e-15
# The two rows of a rounding have different largest terms, and no argument may fall between them.
_AMOUNT_ERROR = 1e-3


def is_in_bounds(x: Variable, value: float, tolerance: float) -> bool:
    return all(row.holds(tolerance, ROUNDING_SHARE) for row in within(value, list(x.ends))[0])


def nearby_integers(value: float, tolerance: float) -> list[int]:
    """What a rounding of the value can be, with none of its allowance or with all."""
    allowance = tolerance + ROUNDING_SHARE * abs(value)
    return sorted({floor(value + side * allowance) + step for side in (-1, 0, 1) for step in (-1, 0, 1, 2)})


class FloatChecker:
    def __init__(self, program: Program, tolerance: float) -> None:
        self._program = program
        self._tolerance = tolerance
        self.allowances = Allowances(program, tolerance)

    @cached_property
    def determined(self) -> dict[Variable, Call]:
        return determined_floats(self._program)

    @cached_property
    def _ranks(self) -> dict[Variable, int]:
        return {x: rank for rank, x in enumerate(self.determined)}

    def holds(self, constraint: Call, values: Values) -> bool:
        meaning = FLOAT_MEANINGS[constraint.name]
        arguments = substituted(constraint.arguments, values)
        if meaning.result_position is not None:
            value, result = meaning.result(meaning.inputs(arguments)), arguments[meaning.result_position]
            size = abs(arguments[0]) if constraint.name == "float_plus" else 0
            return value is not None and is_within(value, result, self._tolerance, size)
        assert meaning.ways is not None
        unit, ways = self.allowances.unit(constraint), meaning.ways(*arguments) or []
        gathered = gathered_arguments(constraint)
        others = meaning.ways(*substituted(gathered, values)) or [] if gathered else []
        if any(all(self._passes(row, unit) for row in way) for way in (*ways, *others)):
            return True
        if not unit.is_on_integers:
            return False
        if self._holds_on_integers(ways, unit, Fraction):
            return True
        fractions = self._fractions(constraint, values)
        if fractions is None:
            return False
        ways = meaning.ways(*substituted(substituted(constraint.arguments, fractions), values)) or []
        return self._holds_on_integers(ways, unit, exact)

    def _passes(self, row: Row, unit: Unit) -> bool:
        side, size = (-1, unit.least) if row.is_strict else (1, unit.most)
        amount = self._tolerance * size * (1 + side * _AMOUNT_ERROR)
        # A rounding tells whole numbers apart, however large they are.
        share = 0 if row.is_strict and unit.is_rounding else ROUNDING_SHARE + side * _SUMMING_ERROR
        return row.holds(amount, share)

    def _holds_on_integers(self, ways: Ways, unit: Unit, read: Callable[[Any], Fraction]) -> bool:
        """Such a row may count as false from half of its amount on, whatever its largest term."""
        allowed = {
            True: (self._tolerance * unit.least / 2, 0.0),
            False: (self._tolerance * unit.most, ROUNDING_SHARE),
        }
        return any(all(row.holds_exactly(*allowed[row.is_strict], read) for row in way) for way in ways)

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
        if all(known[x] is not None and is_within(known[x], values[x], self._tolerance) for x in own):
            return known
        return None
