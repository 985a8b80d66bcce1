"""A model with floats in the making. Its constants are short decimals, which stand for themselves exactly."""

from __future__ import annotations

from collections.abc import Collection
from math import inf
from random import Random
from typing import Any

from tauten_comparisons._fuzzing.drafts import Draft, Numbers
from tauten_comparisons._terms import Term, variables_in
from tauten_flatzinc._document import VariableType
from tauten_flatzinc._program import Call, Variable

DIGITS = 6
_WIDTHS = (0.05, 0.5, 1, 1, 2.5, 4, 10)
_ROOM = 10


class FloatDraft(Draft):
    def __init__(self, random: Random, predicates: Collection[tuple[str, int]], is_linear: bool) -> None:
        super().__init__(random, predicates, Numbers.SMALL, _ROOM)
        self.is_linear = is_linear
        """If not, the planted point is the only oracle, so it must stay a solution."""
        self._rounded: set[Variable] = set()
        self._open_chance = random.choice([0, 0.2, 0.6] if is_linear else [0, 0, 0.2])
        self._has_scales = is_linear and self.chance(0.15)

    def is_short(self, expression: Any) -> bool:
        """Whether the planted values are short decimals, so that an equation may be built on them."""
        return self._rounded.isdisjoint(variables_in(expression))

    def decimal(self, size: int = 5) -> float:
        steps = self.random.choice([1, 1, 2, 4, 10, 20, 100])
        return self.random.randint(-size * steps, size * steps) / steps

    def coefficient(self) -> float:
        if self.chance(0.35):
            return self.random.choice([1.0, -1.0])
        scale = self.random.choice([0.01, 1, 100, 1000]) if self._has_scales else 1
        return round(self.decimal() * scale, DIGITS)

    def beside(self, value: float, side: int, may_touch: bool) -> float:
        if may_touch and self.chance(0.25):
            return value
        return round(value + side * self.random.choice(_WIDTHS), 2) + 0.0

    def real(
        self, value: float, is_short: bool, is_defined: bool = False, is_bounded: bool = False
    ) -> Variable:
        open_chance = 0 if is_bounded else max(self._open_chance, 0.4 * is_defined)
        low, high = (
            side * inf if self.chance(open_chance) else self.beside(value, side, is_short) for side in (-1, 1)
        )
        # MiniZinc states a bound on one side as a constraint.
        is_stated = (low == -inf) != (high == inf) and self.chance(0.7)
        index, ends = len(self.planted), (-inf, inf) if is_stated else (low, high)
        x = Variable(index, f"f{index}", VariableType.FLOAT, None, is_defined, ends)
        self.planted[x] = value
        if is_stated:
            self.constraints.append(Call("float_le", [x, high] if low == -inf else [low, x]))
        if not is_short:
            self._rounded.add(x)
        return x

    def float_variable(self) -> Variable:
        pool = self.existing(VariableType.FLOAT)
        if pool and self.chance(len(pool) / (len(pool) + 0.6)):
            return self.random.choice(pool)
        return self.real(self.decimal(), is_short=True)

    def float_term(self) -> Variable | float:
        return self.decimal() if self.chance(0.15) else self.float_variable()

    def discrete_for(
        self, value: int, kind: VariableType = VariableType.INT, likely: Collection[int] = ()
    ) -> Term:
        term = self.term_for(value, likely, kind)
        return term if self.is_linear or self.value(term) == value else self.discrete_for(value, kind, likely)
