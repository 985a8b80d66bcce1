"""By how much a float row may be off: the tolerance times the row's *unit*, plus what rounding needs.

The unit is 1 unless the row's numbers are so small that the tolerance would swallow them. The check of
solutions, the kernel and the lowering to integers all take a row's unit from here.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from tauten._model.reals import Reals

_Size = TypeVar("_Size", float, Reals)

ROUNDING = 1e-12
"""Of a row's largest term. The kernel has it in `floats/leeway.hpp` and `check/reals.cpp`."""
SMALL = 1e-3
"""Numbers below this are taken to be in a unit of their own."""
_LEFT_OF_ZERO = 1e-14
"""A smaller scale is what a subtraction has left of nothing."""


def allowance(tolerance: float, unit: float, largest_term: _Size) -> _Size:
    return tolerance * unit + ROUNDING * largest_term


def sizes_of(low: ArrayLike, high: ArrayLike) -> Reals:
    """Of variables with these bounds: the nearest to 1 that they can be."""
    least = np.maximum(low, np.negative(high))
    return np.asarray(np.clip(1.0, least, np.maximum(np.negative(low), high)))


def units_of(scales: ArrayLike) -> Reals:
    """A row's scale is the greatest of its constant, and its coefficients times their variables' sizes."""
    given = np.asarray(scales, np.float64)
    return np.where((given > _LEFT_OF_ZERO) & (given < SMALL), given, 1.0)


def step_of(steps: Collection[float]) -> float:
    """Of a sum of integers, from how far one step of each moves it. Its row's unit is this, or 1 if less.

    A coefficient far below the others may be rounding itself, as the cosine of a right angle is.
    """
    return max(min(steps), SMALL * min(1, max(steps)))
