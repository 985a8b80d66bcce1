"""Numbers as people have them: computed in doubles, and meant exactly."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from random import Random
from typing import Any

from tauten_comparisons._checker.floats.numbers import exact

EPOCHS = ("1700000000", "1700000000.25", "1712345678.123", "1700000000.7")


@dataclass(frozen=True)
class Datum:
    double: float
    meant: Fraction

    def _with(self, operation: Callable[[Any, Any], Any], other: Number) -> Datum:
        other = datum(other)
        return Datum(operation(self.double, other.double) + 0.0, operation(self.meant, other.meant))

    def __add__(self, other: Number) -> Datum:
        return self._with(operator.add, other)

    def __sub__(self, other: Number) -> Datum:
        return self._with(operator.sub, other)

    def __mul__(self, other: Number) -> Datum:
        return self._with(operator.mul, other)

    def __truediv__(self, other: Number) -> Datum:
        return self._with(operator.truediv, other)

    def __neg__(self) -> Datum:
        return self * -1

    def __lt__(self, other: Datum) -> bool:
        return self.meant < other.meant


Number = Datum | int | str | Fraction
"""A string is a decimal."""


def datum(number: Number) -> Datum:
    return number if isinstance(number, Datum) else Datum(float(Fraction(number)), Fraction(number))


def written(number: Datum, meanings: dict[float, Fraction]) -> float:
    """The double. Notes its meaning, unless it reads so or is short enough to stand for itself too."""
    size = abs(number.double)
    if float(f"{size:.6g}") != size and exact(number.double) != number.meant:
        meanings.setdefault(size, number.meant if number.double > 0 else -number.meant)
    return number.double


def money(random: Random, most: int = 100) -> Datum:
    step = random.choice([1, 5, 10, 25, 100])
    return datum(Fraction(step * random.randint(1, most * 100 // step), 100))


def magnitude(random: Random, least: int = -9, most: int = 12) -> Datum:
    return datum(Fraction(10) ** random.randint(least, most))


def computed(random: Random) -> Datum:
    """A compound price, a share, a root or an exponential. An irrational one is taken to mean its double."""
    match random.randrange(4):
        case 0:
            rate, years = datum(Fraction(random.randint(1001, 1099), 1000)), random.randint(2, 12)
            return money(random) * Datum(rate.double**years, rate.meant**years)
        case 1:
            return money(random) / random.choice(["3", "7", "12", "365", "1.19"])
        case 2:
            return datum(Fraction(math.sqrt(random.randint(2, 500))))
    return datum(Fraction(math.exp(random.randint(-30, 30) / 10)))


def as_difference(random: Random, number: Datum) -> Datum:
    """The same number, as what is left between two larger ones."""
    size = max(abs(number.meant), Fraction(1, 10**12))
    base = money(random, 9) * magnitude(random, 1, 5) * Fraction(10) ** math.floor(math.log10(size))
    return datum(base.meant + number.meant) - datum(base.meant)
