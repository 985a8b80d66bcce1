"""Sums of fractions, with their errors, as sums of integers."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from tauten._model.decimals import NOISE, meant_fraction
from tauten._model.intervals import Interval, weighted_sum

ROOM = 2**62
"""No integer that is made is larger."""
_ROUNDING_SHARES = (1 / 250, 1 / 25, 2 / 5)
"""Of the error that is aimed at. The first that leaves room is taken."""


class Unscalable(Exception):
    """The numbers do not fit in integers."""


class Number(NamedTuple):
    value: Fraction
    size: float
    is_exact: bool = True
    """If not, it may be off by the noise."""

    def __neg__(self) -> Number:
        return Number(-self.value, self.size, self.is_exact)

    def times(self, other: Number) -> Number:
        return Number(self.value * other.value, self.size * other.size, self.is_exact and other.is_exact)

    def inverse(self) -> Number:
        return Number(1 / self.value, 1 / self.size, self.is_exact)

    @property
    def error(self) -> float:
        return 0 if self.is_exact else NOISE * self.size


@lru_cache(maxsize=4096)
def read_number(double: float) -> Number:
    if not math.isfinite(double):
        raise Unscalable
    meant = meant_fraction(double)
    return Number(Fraction(double) if meant is None else meant, abs(double), meant is not None)


ONE = read_number(1.0)


class Held(NamedTuple):
    """A number that is an integer variable over the denominator, to within the error."""

    variable: int
    denominator: int
    low: float
    high: float
    """Bounds of the integer: whole numbers, or infinite."""
    step: float = 1
    """About the least that the number moves by."""
    error: float = 0
    overhang: float = 0
    """By how much it can pass the bounds that were inferred for it in doubles."""

    @property
    def reach(self) -> float:
        """Of the integer."""
        return max(-self.low, self.high, 0)

    @property
    def size(self) -> float:
        return self.reach and self.reach / self.denominator


class Sum(NamedTuple):
    terms: list[tuple[Number, Held]]
    constants: list[Number]

    def times(self, factor: Number) -> Sum:
        terms = [(a.times(factor), x) for a, x in self.terms] if factor.value else []
        return Sum(terms, [each.times(factor) for each in self.constants])

    def steps(self) -> list[float]:
        return [a.size * x.step for a, x in self.terms]


class WholeSum(NamedTuple):
    """The terms and the constant of a sum, times the denominator."""

    coefficients: list[int]
    operands: list[Held]
    constant: Fraction
    denominator: int
    error: float
    """Of the terms, before they were multiplied."""

    def ends(self) -> Interval:
        """Of the terms."""
        return weighted_sum(self.coefficients, ((x.low, x.high) for x in self.operands))

    @property
    def fits(self) -> bool:
        """Unbounded integers are left to the solver, which claims nothing that it cannot prove."""
        return (
            max(map(abs, self.coefficients), default=0) < ROOM
            and abs(self.constant) < ROOM
            and all(abs(end) < ROOM or abs(end) == math.inf for end in self.ends())
        )


def make_whole(total: Sum, aim: float, most_error: float, with_constant: bool) -> WholeSum:
    """Exactly if there is room, and otherwise with the coefficients rounded. The errors are absolute."""
    operands = [x for _, x in total.terms]
    factors = [a.value if x.denominator == 1 else a.value / x.denominator for a, x in total.terms]
    constant = sum((each.value for each in total.constants), Fraction(0))
    error = sum(a.size * x.error + (a.error and a.error * x.size) for a, x in total.terms)
    numbers = [a for a, _ in total.terms] + total.constants * with_constant
    if with_constant:
        error += sum(each.error for each in total.constants)

    def over(denominator: int) -> WholeSum:
        whole, slip = [], 0.0
        for factor, x in zip(factors, operands, strict=True):
            quotient, rest = divmod(factor.numerator * denominator, factor.denominator)
            whole.append(quotient + (2 * rest > factor.denominator))
            slip += rest and min(rest, factor.denominator - rest) / factor.denominator * x.reach
        scaled = constant * denominator
        rounded = Fraction(round(scaled)) if with_constant else scaled
        slip += float(abs(rounded - scaled))
        return WholeSum(whole, operands, rounded, denominator, error + (slip and slip / denominator))

    denominators = []
    if all(each.is_exact for each in numbers):
        denominators.append(math.lcm(*{each.denominator for each in factors + [constant] * with_constant}))
    if aim and (reach := 1 + sum(x.reach for x in operands)) / aim < 1e200:
        denominators += [10 ** len(str(int(reach / (2 * share * aim)))) for share in _ROUNDING_SHARES]
        denominators += [10 ** len(str(int(reach / most_error)))]
    for whole in (over(each) for each in denominators if each < 1e250):
        if whole.fits and whole.error <= most_error:
            return whole
    raise Unscalable
