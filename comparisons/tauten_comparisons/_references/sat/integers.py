"""Integers in the order encoding, with direct literals channelled to it on demand."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from tauten_comparisons._references.sat.formula import FALSE, TRUE, Formula


@dataclass(frozen=True, eq=False)
class Integer:
    formula: Formula
    values: list[int]
    """Ascending."""
    steps: list[int]
    """`steps[k]` says that the integer is at least `values[k]`. A last one is false."""

    def at_least(self, value: int) -> int:
        return self.steps[bisect_left(self.values, value)]

    def at_most(self, value: int) -> int:
        return -self.at_least(value + 1)

    def equals(self, value: int) -> int:
        low, high = self.at_least(value), self.at_most(value)
        return FALSE if low == -high else self.formula.all_of((low, high))

    def scaled(self, factor: int) -> Integer:
        """A view that needs no clauses. The factor is not zero."""
        values = [factor * value for value in self.values]
        if factor > 0:
            return Integer(self.formula, values, self.steps)
        return Integer(self.formula, values[::-1], [-step for step in reversed(self.steps)])

    def value(self, is_true: Callable[[int], bool]) -> int:
        return self.values[bisect_left(self.steps, True, key=lambda step: not is_true(step)) - 1]


def new_integer(formula: Formula, values: list[int]) -> Integer:
    steps = [TRUE, *(formula.new_literal() for _ in values[1:]), FALSE]
    for lower, higher in pairwise(steps):
        formula.add(-higher, lower)
    return Integer(formula, values, steps)


def indicator(formula: Formula, literal: int) -> Integer:
    return Integer(formula, [0, 1], [TRUE, literal, FALSE])
