"""A real is held as a *key*: an integer that sorts as the doubles do, as in `kernel/core/reals.hpp`."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tauten._model.columns import Ints, ints

Reals: TypeAlias = NDArray[np.float64]

UNBOUNDED_COST = -1e100
"""The kernel stops improving a real objective here."""


def keys_of(numbers: ArrayLike) -> Ints:
    given = np.array(numbers, np.float64, ndmin=1)
    sizes = np.abs(given).view(np.int64)
    return ints(np.where(given < 0, -sizes, sizes))


def numbers_of(keys: ArrayLike) -> Reals:
    given = ints(keys)
    return np.asarray(np.copysign(np.abs(given).view(np.float64), given))


def key_of(number: float) -> int:
    return int(keys_of(number)[0])


def number_of(key: int) -> float:
    return float(numbers_of(key)[0])
