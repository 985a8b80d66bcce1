"""A model on computed data in the making. Its rows are often tight at the planted values."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import inf
from random import Random
from typing import Any

from tauten_comparisons._fuzzing.scales import data
from tauten_comparisons._fuzzing.scales.data import Datum, Number, datum
from tauten_comparisons._terms import interval
from tauten_flatzinc._document import VariableType
from tauten_flatzinc._program import Call, Variable

Sum = Sequence[tuple[Number, Variable]]


class Sketch:
    def __init__(self, random: Random, is_tidy: bool = False, infers_bounds: bool = True) -> None:
        """Tidy data are short decimals of ordinary size."""
        self.random = random
        self.is_tidy = is_tidy
        self.planted: dict[Variable, Datum] = {}
        self.constraints: list[Call] = []
        self.meant: dict[float, Fraction] = {}
        self._infers_bounds = infers_bounds
        self._ends: dict[Variable, tuple[Datum | None, Datum | None]] = {}
        self._has_16_digits = self.chance(0.5)
        """As MiniZinc writes them."""

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def one_of(self, *numbers: Number) -> Datum:
        return datum(self.random.choice(numbers))

    def price(self) -> Datum:
        if self.is_tidy or self.chance(0.5):
            return data.money(self.random, self.random.choice([1, 10, 100]))
        return data.computed(self.random)

    def magnitude(self, least: int = -9, most: int = 12) -> Datum:
        return datum(1) if self.is_tidy or self.chance(0.3) else data.magnitude(self.random, least, most)

    def beside(self, tie: Datum, step: Number) -> Datum:
        """Mostly the tie itself, at times by way of a difference, and otherwise a step to either side."""
        limit = tie + datum(step) * self.random.choice([0, 0, 0, 0, 1, 1, -1])
        if self.chance(0.4):
            return datum(limit.meant)
        return data.as_difference(self.random, limit) if not self.is_tidy and self.chance(0.4) else limit

    def add(self, name: str, *arguments: Any) -> None:
        self.constraints.append(Call(name, self._written(list(arguments))))

    def _written(self, item: Any) -> Any:
        if isinstance(item, Datum):
            double = float(f"{item.double:.16g}") if self._has_16_digits else item.double
            return data.written(Datum(double, item.meant), self.meant)
        return list(map(self._written, item)) if isinstance(item, list) else item

    def _declared(self, prefix: str, value: Number, *fields: Any) -> Variable:
        x = Variable(len(self.planted), f"{prefix}{len(self.planted)}", *fields)
        self.planted[x] = datum(value)
        return x

    def boolean(self) -> Variable:
        return self._declared("b", 0, VariableType.BOOL, interval(0, 1), False)

    def integer(self, value: int, low: int, high: int) -> Variable:
        return self._declared("n", value, VariableType.INT, interval(low, high), False)

    def real(
        self, value: Number, low: Number | None, high: Number | None, is_defined: bool = False
    ) -> Variable:
        least, most = (None if end is None else datum(end) for end in (low, high))
        ends = (self._written(least) if least else -inf, self._written(most) if most else inf)
        if (least is None) != (most is None) and self.chance(0.5):
            # MiniZinc states a bound on one side as a constraint.
            x = self.real(value, None, None, is_defined)
            self.add("float_le", *([least, x] if least else [x, most]))
            return x
        x = self._declared("f", value, VariableType.FLOAT, None, is_defined, (min(ends), max(ends)))
        self._ends[x] = least, most
        return x

    def converted(self, n: Variable) -> Variable:
        assert n.domain is not None
        x = self.real(self.planted[n], *n.domain.ranges[0], is_defined=True)
        self.add("int2float", n, x)
        return x

    def count(self, value: int, low: int, high: int) -> Variable:
        """An integer, as a float."""
        return self.converted(self.integer(value, low, high))

    def value(self, terms: Sum) -> Datum:
        return sum((self.planted[x] * weight for weight, x in terms), datum(0))

    def row(self, relation: str, terms: Sum, limit: Number, *truth: Variable) -> None:
        weights, xs = [datum(weight) for weight, _ in terms], [x for _, x in terms]
        self.add(f"float_lin_{relation}", weights, xs, datum(limit), *truth)

    def at_least(self, terms: Sum, limit: Number) -> None:
        self.row("le", negated(terms), -datum(limit))

    def total(self, terms: Sum, constant: Number = 0) -> Variable:
        """Its bounds are inferred in doubles, as MiniZinc does it."""
        is_inferred = self._infers_bounds and self.chance(0.8)
        low, high = (self._end(terms, datum(constant), side) if is_inferred else None for side in (0, 1))
        x = self.real(self.value(terms) + constant, low, high, is_defined=True)
        self.row("eq", [*terms, (-1, x)], -datum(constant))
        return x

    def _end(self, terms: Sum, constant: Datum, side: int) -> Datum | None:
        for weight, x in terms:
            if (end := self._ends[x][side ^ (datum(weight).meant < 0)]) is None:
                return None
            constant += end * weight
        return constant


def negated(terms: Sum) -> Sum:
    return [(-datum(weight), x) for weight, x in terms]
