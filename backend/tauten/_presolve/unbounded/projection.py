"""What inequalities imply without some of their variables: Fourier-Motzkin elimination, with each sum rounded
by its common factor (Pugh, 1991). A sum is enforced when both its parts are.

The number of rows can square with each variable, so past a budget rows are dropped, which only weakens the
result.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import islice, product
from typing import NamedTuple

from tauten._model import tuning
from tauten._model.columns import LARGEST
from tauten._model.deadline import looking


class Inequality(NamedTuple):
    """The terms, which are sorted pairs of a variable and its coefficient, add up to at most the bound."""

    terms: tuple[tuple[int, int], ...]
    bound: int
    conditions: frozenset[tuple[int, bool]] = frozenset()
    """Control variables, with the values that enforce it."""

    @classmethod
    def of(
        cls, terms: Iterable[tuple[int, int]], bound: int, conditions: Iterable[tuple[int, bool]] = ()
    ) -> Inequality:
        merged: dict[int, int] = defaultdict(int)
        for variable, coefficient in terms:
            merged[variable] += coefficient
        factor = math.gcd(*merged.values()) or 1
        divided = tuple((x, a // factor) for x, a in sorted(merged.items()) if a)
        return cls(divided, bound // factor, frozenset(conditions))

    @property
    def is_useful(self) -> bool:
        can_be_enforced = len(dict(self.conditions)) == len(self.conditions)
        fits = max([abs(self.bound), *(abs(a) for _, a in self.terms)]) < LARGEST
        return can_be_enforced and fits and (bool(self.terms) or self.bound < 0)


def project(rows: Iterable[Inequality], eliminated: set[int]) -> list[Inequality]:
    live: dict[Inequality, None] = {}
    sides: dict[tuple[int, bool], list[Inequality]] = defaultdict(list)

    def keep(row: Inequality) -> None:
        if row.is_useful and row not in live:
            live[row] = None
            for x, a in row.terms:
                sides[x, a > 0].append(row)

    for row in rows:
        keep(row)
    budget = tuning.MOST_PASS_STEPS
    for x in sorted(eliminated, key=lambda x: (len(sides[x, True]) * len(sides[x, False]), x)):
        above, below = ([row for row in sides[x, side] if row in live] for side in (True, False))
        for row in above + below:
            del live[row]
        for pair in looking(islice(product(above, below), budget)):
            budget -= 1
            keep(_cancel(x, *pair))
    return list(live)


def _cancel(variable: int, above: Inequality, below: Inequality) -> Inequality:
    weighted = [(above, -dict(below.terms)[variable]), (below, dict(above.terms)[variable])]
    return Inequality.of(
        ((x, a * weight) for row, weight in weighted for x, a in row.terms),
        sum(row.bound * weight for row, weight in weighted),
        above.conditions | below.conditions,
    )
