"""Checks the shapes of the expressions that a user passes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np

from tauten._api.expressions import Condition, Expression, Logical, Operand, array, condition
from tauten._api.numbers import as_numpy


def conditions_in(given: Logical) -> list[Condition]:
    """Unlike the items of an array, they may differ in shape."""
    given = as_numpy(given, "the conditions")
    if isinstance(given, Iterable) and not isinstance(given, Expression | np.ndarray | str | Mapping):
        return [part for each in given for part in conditions_in(each)]
    return [condition(given)]


def vector(given: Operand, what: str) -> Expression:
    found = array(given)
    if found.ndim != 1:
        hint = "; pass each row, or flatten it with .ravel()" if found.shape else ""
        raise ValueError(f"{what} must be a one-dimensional array, not of shape {found.shape}{hint}")
    return found


def single(given: Operand, what: str) -> Expression:
    found = array(given)
    if found.shape:
        raise ValueError(f"{what} must be a single expression, not an array of shape {found.shape}")
    return found


def for_each(count: int, given: Operand, what: str, things: str = "tasks") -> Expression:
    found = array(given)
    if found.shape not in ((), (count,)):
        raise ValueError(
            f"{what} must be one value, or one for each of {count} {things}, not of shape {found.shape}"
        )
    return found if found.shape else array([found] * count)
