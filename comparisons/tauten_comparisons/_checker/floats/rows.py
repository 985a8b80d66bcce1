"""Linear inequalities, of which every float condition and every piecewise linear function is made."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import product
from math import fsum, isfinite
from typing import Any, NamedTuple, TypeAlias

Terms: TypeAlias = tuple[tuple[float, Any], ...]
"""Coefficients, each with a number or a variable. A constant is a term like any other."""


class Row(NamedTuple):
    """The sum of the terms is at most zero, or below it."""

    terms: Terms
    is_strict: bool = False

    def negated(self) -> Row:
        return Row(_opposite(self.terms), not self.is_strict)

    def holds(self, amount: float, share: float) -> bool:
        """For a row of numbers, allowed an amount and a share of its largest term."""
        products = [coefficient * x for coefficient, x in self.terms]
        if not all(map(isfinite, products)):
            return bool(sum(products) < 0)
        return self._passes(fsum(products), amount + share * max(map(abs, products), default=0))

    def holds_exactly(self, amount: float, share: float, read: Callable[[Any], Fraction]) -> bool:
        if not all(isfinite(x) for _, x in self.terms):
            return self.holds(0, 0)
        products = [read(coefficient) * read(x) for coefficient, x in self.terms]
        return self._passes(sum(products), amount + share * max(map(abs, products), default=0))

    def _passes(self, total: Any, allowance: float) -> bool:
        """A strict row holds just where its negation does not."""
        return bool(total < -allowance if self.is_strict else total <= allowance)


Ways: TypeAlias = list[list[Row]]
"""It holds if all the rows of one of the lists do."""


def _opposite(terms: Terms) -> Terms:
    return tuple((-coefficient, x) for coefficient, x in terms)


def difference(a: Any, b: Any) -> Terms:
    return (1, a), (-1, b)


def excess(coefficients: Iterable[float], xs: Iterable[Any], total: float) -> Terms:
    return *zip(coefficients, xs, strict=True), (-1, total)


def at_most(a: Any, b: Any) -> Row:
    return Row(difference(a, b))


def zero(terms: Terms) -> list[Row]:
    return [Row(terms), Row(_opposite(terms))]


def negation(ways: Ways) -> Ways:
    return [[row.negated() for row in broken] for broken in product(*ways)]
