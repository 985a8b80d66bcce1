"""Checks the constants that a user passes."""

from __future__ import annotations

from collections.abc import Iterable, KeysView, Mapping, Set
from typing import Any, NoReturn, Protocol

import numpy as np
from numpy.typing import NDArray

from tauten._api.operations import require_64_bits
from tauten._model.columns import Ints, ints
from tauten._model.reals import Reals


class SupportsArray(Protocol):
    def __array__(self) -> NDArray[Any]: ...


def as_numpy(given: Any, what: str) -> Any:
    """What has `__array__` as that array, since iterating over a DataFrame gives its column labels."""
    if not hasattr(type(given), "__array__"):
        return given
    found = np.asanyarray(given)
    if np.ma.is_masked(found):
        raise ValueError(f"{what} must have no masked entries")
    # NumPy counts a duration as an integer, in whichever unit it happens to have.
    if found.dtype.kind in "mM":
        raise TypeError(f"{what} cannot be of type {found.dtype}; divide durations by a unit of time")
    return given if isinstance(given, np.generic) else np.asarray(found)


def _refuse(value: object, what: str) -> NoReturn:
    if isinstance(value, float | np.floating):
        raise TypeError(
            f"{what} must be whole numbers, not the float {value}; scale floats and convert to int"
        )
    raise TypeError(f"{what} must be whole numbers, not {type(value).__name__}")


def _listed(given: Any, what: str, is_ordered: bool) -> Any:
    if isinstance(given, Mapping) or (
        is_ordered and isinstance(given, Set) and not isinstance(given, KeysView)
    ):
        raise TypeError(f"{what} must come in an order, as in a list, not in a {type(given).__name__}")
    given = as_numpy(given, what)
    if isinstance(given, tuple | str | bytes) or not isinstance(given, Iterable) or hasattr(given, "shape"):
        return given
    return [item if type(item) in (int, tuple) else _listed(item, what, True) for item in given]


def whole_numbers(given: Any, what: str, is_ordered: bool = True) -> Ints:
    """A copy, of the same shape. NumPy alone would round floats and wrap large numbers."""
    given = _listed(given, what, is_ordered)
    found = given if isinstance(given, np.ndarray) else np.array(given, object)
    if found.dtype.kind not in "biu":
        for value in found.flat:
            if isinstance(value, list | tuple | np.ndarray):
                raise ValueError(f"{what} must be rectangular, with rows of one length")
            if not isinstance(value, int | np.integer | np.bool_) or isinstance(value, np.timedelta64):
                _refuse(value, what)
    if found.size:
        require_64_bits(int(found.min()), int(found.max()), f"one of {what}")
    return found.astype(np.int64)


def real_numbers(given: Any, what: str) -> Reals:
    found = np.asarray(given)
    # A DataFrame whose columns differ in type holds objects.
    found = np.array(found.tolist()) if found.dtype == object else found
    if np.ma.is_masked(given) or found.dtype.kind not in "biuf":
        raise TypeError(f"{what} must be numbers, not {given!r}")
    if np.isnan(found).any():
        raise ValueError(f"{what} must be numbers, not nan")
    return found.astype(np.float64)


def bounds_of(
    low: NDArray[Any], high: NDArray[Any], shape: int | tuple[int, ...] | None
) -> tuple[NDArray[Any], NDArray[Any]]:
    """One pair for each variable."""
    if isinstance(shape, str):
        raise TypeError(f"a shape must be whole numbers; to give a name, write name={shape!r}")
    try:
        full = np.broadcast_shapes(low.shape, high.shape) if shape is None else shape
        lower, upper = np.broadcast_to(low, full), np.broadcast_to(high, full)
    except ValueError:
        wanted = "each other" if shape is None else f"the shape {shape}"
        raise ValueError(f"bounds of shapes {low.shape} and {high.shape} do not fit {wanted}") from None
    if (is_empty := lower > upper).any():
        raise ValueError(
            f"the lower bound {lower[is_empty][0]} is above the upper bound {upper[is_empty][0]}"
        )
    return lower, upper


def range_ends(values: Iterable[int], what: str) -> Ints:
    """A set, as the first and last value of each of its ranges."""
    if isinstance(values, range) and values.step == 1:
        return whole_numbers([values[0], values[-1]] if values else [], what)
    given = as_numpy(values, what)
    members = np.unique(whole_numbers(given if isinstance(given, np.ndarray) else list(given), what))
    if not len(members):
        return members
    gaps = np.flatnonzero(members[:-1] + 1 != members[1:])
    return ints(np.column_stack([members[np.append(0, gaps + 1)], members[np.append(gaps, -1)]]).ravel())
