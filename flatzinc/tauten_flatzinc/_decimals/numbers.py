"""Sums of fractions, with their errors, as sums of integers."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from tauten._model.decimals import NOISE, meant_fraction
from tauten_flatzinc._document import Item

ROOM = 2**62
"""No integer that is made is larger."""
_ROUNDING_SHARES = (Fraction(1, 250), Fraction(1, 25), Fraction(2, 5))
"""Of the error that is allowed. The first that leaves room is taken."""


class Unscalable(Exception):
    """The numbers do not fit in integers."""


class Number(NamedTuple):
    value: Fraction
    error: Fraction = Fraction(0)

    def __neg__(self) -> Number:
        return Number(-self.value, self.error)

    def times(self, other: Number) -> Number:
        error = abs(self.value) * other.error + abs(other.value) * self.error + self.error * other.error
        return Number(self.value * other.value, error)

    def inverse(self) -> Number:
        return Number(1 / self.value, 2 * self.error / self.value**2)


ZERO, ONE = Number(Fraction(0)), Number(Fraction(1))


@lru_cache(maxsize=4096)
def read_number(double: float) -> Number:
    if not math.isfinite(double):
        raise Unscalable
    meant, exact = meant_fraction(double), Fraction(double)
    return Number(exact, abs(exact) * NOISE) if meant is None else Number(meant)


@dataclass(frozen=True)
class Scaled:
    """A float: an integer over the denominator, to within the error."""

    item: Item
    denominator: int
    low: float
    high: float
    """Bounds of the integer: whole numbers, or infinite."""
    error: Fraction = Fraction(0)

    @property
    def size(self) -> float:
        return max(-self.low, self.high, 0)

    def error_in(self, factor_error: Fraction) -> Fraction:
        """What a factor's error adds to its product with this."""
        if factor_error and self.size == math.inf:
            raise Unscalable
        return factor_error and factor_error * (Fraction(self.size) / self.denominator + self.error)


@dataclass(frozen=True)
class Sum:
    terms: tuple[tuple[Number, Scaled], ...] = ()
    constant: Number = ZERO

    def times(self, factor: Number) -> Sum:
        return Sum(tuple((a.times(factor), x) for a, x in self.terms), self.constant.times(factor))


def total_of(parts: list[Sum]) -> Sum:
    value, error = (sum(column, Fraction(0)) for column in zip(*(p.constant for p in parts), strict=True))
    return Sum(tuple(term for part in parts for term in part.terms), Number(value, error))


@dataclass(frozen=True)
class WholeSum:
    """A sum times the denominator, to within the error times that."""

    coefficients: list[int]
    operands: list[Scaled]
    constant: int
    denominator: int
    error: Fraction

    def ends(self) -> tuple[float, float]:
        pairs = [
            sorted((a * x.low, a * x.high))
            for a, x in zip(self.coefficients, self.operands, strict=True)
            if a
        ]
        return self.constant + sum(low for low, _ in pairs), self.constant + sum(high for _, high in pairs)

    @property
    def fits(self) -> bool:
        """Unbounded integers are left to the solver, which claims nothing that it cannot prove."""
        numbers = [*self.coefficients, self.constant]
        return all(abs(n) < ROOM for n in numbers) and all(
            abs(n) < ROOM or abs(n) == math.inf for n in self.ends()
        )


def make_whole(total: Sum, most_error: Fraction) -> WholeSum:
    """Exactly if there is room, and otherwise with the coefficients rounded. The error is absolute."""
    operands = [x for _, x in total.terms]
    factors = [*(a.value / x.denominator for a, x in total.terms), total.constant.value]
    error = total.constant.error + sum(abs(a.value) * x.error + x.error_in(a.error) for a, x in total.terms)
    sizes = [*(x.size for x in operands), 1]

    def over(denominator: int) -> WholeSum:
        whole = [round(factor * denominator) for factor in factors]
        slips = (abs(Fraction(n, denominator) - factor) for n, factor in zip(whole, factors, strict=True))
        added = sum(slip * Fraction(size) for slip, size in zip(slips, sizes, strict=True) if slip)
        return WholeSum(whole[:-1], operands, whole[-1], denominator, error + added)

    is_exact = not total.constant.error and not any(a.error for a, _ in total.terms)
    denominators = [math.lcm(*(factor.denominator for factor in factors))] if is_exact else []
    if most_error and math.inf not in sizes:
        denominators += [
            10 ** len(str(int(sum(sizes) / (2 * share * most_error)))) for share in _ROUNDING_SHARES
        ]
    for whole in map(over, denominators):
        if whole.fits and whole.error <= most_error:
            return whole
    raise Unscalable
