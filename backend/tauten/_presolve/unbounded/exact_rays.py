"""Verifies a direction in fractions. The rows that it nearly keeps level are first made to hold exactly, by
Gaussian elimination on the variables that move. At worst that is cubic in them.
"""

from __future__ import annotations

from fractions import Fraction
from typing import TypeAlias

import numpy as np

from tauten._model.columns import Ints
from tauten._model.deadline import Deadline
from tauten._model.kinds import LINEAR, Relation
from tauten._model.model import Model
from tauten._model.reals import numbers_of
from tauten._presolve.floats.numbers import read_number

_Row: TypeAlias = dict[int, Fraction]

_LEVEL = 1e-7
"""Of a row's largest term. The simplex sees no difference below this."""


def has_exact_ray_near(directions: Model, found: Ints, deadline: Deadline) -> bool:
    """The model has only sums, with nothing on the right. A ray has multiples, so it may have fractions."""
    is_real = directions.mask_of(directions.reals)
    moves = {
        x: read_number(float(numbers_of(found[x])[0])).value if is_real[x] else Fraction(int(found[x]))
        for x in np.flatnonzero(found).tolist()
    }
    rows: list[tuple[_Row, bool]] = []
    for block in directions.blocks:
        for cells in block[block.touching(found != 0)].rows():
            deadline.require_time()
            keys, row = cells["coefficients"], _Row()
            factors = (
                keys if block.kind is LINEAR else [read_number(a).value for a in numbers_of(keys).tolist()]
            )
            for x, a in zip(cells["variables"], factors, strict=True):
                if x in moves:
                    row[x] = row.get(x, 0) + Fraction(a)
            rows.append((row, cells["relation"] == Relation.EQUAL))
    level = [
        row
        for row, is_equation in rows
        if is_equation
        or _sum(row, moves) > -_LEVEL * max((abs(a * moves[x]) for x, a in row.items()), default=0)
    ]
    exact = _levelled(level, moves, deadline)
    return any(_is_ray(directions, rows, each) for each in (moves, exact))


def _sum(row: _Row, moves: _Row) -> Fraction:
    return sum((a * moves[x] for x, a in row.items()), Fraction(0))


def _is_ray(directions: Model, rows: list[tuple[_Row, bool]], moves: _Row) -> bool:
    lower, upper = directions.lower, directions.upper
    return all(
        (move > 0 and upper[x] > 0)
        or (move < 0 and lower[x] < 0)
        or (move == 0 and lower[x] <= 0 <= upper[x])
        for x, move in moves.items()
    ) and all(_sum(row, moves) == 0 if is_equation else _sum(row, moves) <= 0 for row, is_equation in rows)


def _levelled(rows: list[_Row], moves: _Row, deadline: Deadline) -> _Row:
    pivots: dict[int, _Row] = {}
    for given in sorted(rows, key=len):
        row = {x: a for x, a in given.items() if a}
        for pivot, earlier in pivots.items():
            if factor := row.get(pivot):
                deadline.require_time()
                changed = {x: row.get(x, 0) - factor * a for x, a in earlier.items()}
                row = {x: a for x, a in (row | changed).items() if a}
        if row:
            _, pivot = max((abs(a * moves[x]), x) for x, a in row.items())
            pivots[pivot] = {x: a / row[pivot] for x, a in row.items()}
    exact = dict(moves)
    for pivot, row in reversed(pivots.items()):
        exact[pivot] -= _sum(row, exact)
    return exact
