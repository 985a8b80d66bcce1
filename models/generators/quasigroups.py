"""Partial Latin squares."""

import numpy as np
from numpy.random import Generator

from .instance import Instance, Integers, ParameterError, require


def _next_row(rng: Generator, above: Integers) -> list[int]:
    """A random matching of columns to symbols that they lack; Hall's theorem says that there is one."""
    order = above.shape[1]
    missing = [rng.permutation(np.setdiff1d(np.arange(1, order + 1), used)).tolist() for used in above.T]
    column_of: dict[int, int] = {}

    def place(column: int, tried: set[int]) -> bool:
        for symbol in missing[column]:
            if symbol not in tried:
                tried.add(symbol)
                if symbol not in column_of or place(column_of[symbol], tried):
                    column_of[symbol] = column
                    return True
        return False

    for column in rng.permutation(order).tolist():
        place(column, set())
    return sorted(column_of, key=column_of.__getitem__)


def _empty_square(order: int, holes: int) -> Integers:
    require(order >= 1, "the order must be at least 1")
    require(holes <= order**2, f"there can be at most {order**2} holes")
    return np.zeros((order, order), dtype=np.int64)


def with_holes(rng: Generator, *, order: int, holes: int) -> Instance:
    """A full square with random cells emptied, so it always has a solution."""
    square = _empty_square(order, holes)
    for row in range(order):
        square[row] = _next_row(rng, square[:row])
    given = square.copy()
    given.flat[rng.choice(order**2, holes, replace=False)] = 0
    return Instance("quasigroup", {"order": order, "given": given}, square.ravel())


def completion(rng: Generator, *, order: int, holes: int) -> Instance:
    """Random cells filled without a direct clash, so it may have no solution."""
    given = _empty_square(order, holes)
    for cell in rng.permutation(order**2).tolist():
        if np.count_nonzero(given == 0) == holes:
            break
        row, column = divmod(cell, order)
        free = np.setdiff1d(np.arange(1, order + 1), [given[row], given[:, column]])
        if free.size:
            given[row, column] = rng.choice(free)
    if np.count_nonzero(given == 0) > holes:
        raise ParameterError("the filling ran into a dead end; ask for more holes")
    return Instance("quasigroup", {"order": order, "given": given})
