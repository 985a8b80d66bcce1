"""Linear programming without rounding: Bland's rule on a tableau of integers with one denominator."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

_OBJECTIVE = -1


class Vertex(NamedTuple):
    numerators: list[int]
    denominator: int
    is_unbounded: bool
    """If so, the point is only feasible."""


def minimise(costs: Sequence[int], rows: Sequence[Sequence[int]]) -> Vertex | None:
    """Over free variables x, with `row[0] + row[1:] . x >= 0` for each row. None if there is no such x."""
    tableau = _Tableau(costs, rows)
    return tableau.vertex(is_unbounded=not tableau.descend()) if tableau.make_feasible() else None


class _Tableau:
    """The variables are numbered from 0, and the rows' slacks after them. Column 0 is the constant."""

    def __init__(self, costs: Sequence[int], rows: Sequence[Sequence[int]]) -> None:
        self._count = len(costs)
        self._rows = {_OBJECTIVE: [0, *costs]} | {k: list(row) for k, row in enumerate(rows, self._count)}
        self._columns = {label: label + 1 for label in range(self._count)}
        self._denominator = 1
        # A free variable that enters never leaves. One that cannot enter is in no row.
        for label in range(self._count):
            leaving = next((slack for slack in self._slacks() if self._rows[slack][label + 1]), None)
            if leaving is not None:
                self._pivot(leaving, label)

    def _slacks(self) -> list[int]:
        return sorted(label for label in self._rows if label >= self._count)

    def _entering(self, row: list[int], sign: int) -> int | None:
        return min((label for label, column in self._columns.items() if sign * row[column] > 0), default=None)

    def _pivot(self, leaving: int, entering: int) -> None:
        column = self._columns[leaving] = self._columns.pop(entering)
        source, old = self._rows.pop(leaving), self._denominator
        sign = 1 if source[column] > 0 else -1
        new = self._denominator = abs(source[column])
        for label, row in self._rows.items():
            factor = sign * row[column]
            self._rows[label] = [(a * new - factor * b) // old for a, b in zip(row, source, strict=True)]
            self._rows[label][column] = factor
        self._rows[entering] = [-sign * each for each in source]
        self._rows[entering][column] = sign * old

    def make_feasible(self) -> bool:
        while (leaving := next((k for k in self._slacks() if self._rows[k][0] < 0), None)) is not None:
            if (entering := self._entering(self._rows[leaving], 1)) is None:
                return False
            self._pivot(leaving, entering)
        return True

    def descend(self) -> bool:
        """False if there is no least cost."""
        if any(self._rows[_OBJECTIVE][column] for k, column in self._columns.items() if k < self._count):
            return False
        while (entering := self._entering(self._rows[_OBJECTIVE], -1)) is not None:
            column = self._columns[entering]
            leaving, room, rate = None, 1, 0
            for slack in self._slacks():
                row = self._rows[slack]
                if row[column] < 0 and row[0] * rate < room * -row[column]:
                    leaving, room, rate = slack, row[0], -row[column]
            if leaving is None:
                return False
            self._pivot(leaving, entering)
        return True

    def vertex(self, is_unbounded: bool) -> Vertex:
        numerators = [self._rows[label][0] if label in self._rows else 0 for label in range(self._count)]
        return Vertex(numerators, self._denominator, is_unbounded)
