"""Checks solutions against the model as the user gave it, by code that shares nothing with the engines."""

from __future__ import annotations

import numpy as np

from tauten._kernel import RowCheck
from tauten._model.columns import LARGEST, Ints
from tauten._model.errors import FailedCheck
from tauten._model.model import Model


class Check:
    """For one thread."""

    def __init__(self, model: Model) -> None:
        self._model = model
        is_unbounded = model.mask_of(model.unbounded)
        self._lower = np.where(is_unbounded, -LARGEST, model.lower)
        self._upper = np.where(is_unbounded, LARGEST, model.upper)
        self._rows = [RowCheck(block.kind.name, len(block), block.for_kernel()) for block in model.blocks]

    def require(self, solutions: Ints, finder: str) -> None:
        if (solutions.min(axis=0) < self._lower).any() or (solutions.max(axis=0) > self._upper).any():
            raise _failure(finder, "the declared bounds of a variable")
        for block, rows in zip(self._model.blocks, self._rows, strict=True):
            for place in rows.violations(solutions)[:1].tolist():
                raise _failure(finder, self._model.describe(block, place % len(block)))


def _failure(finder: str, broken: str) -> FailedCheck:
    return FailedCheck(
        f"internal error, please report it with the model: a solution of the {finder} was withheld, "
        f"since it breaks {broken}"
    )
