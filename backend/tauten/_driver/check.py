"""Checks solutions against the model as the user gave it, by code that shares nothing with the engines."""

from __future__ import annotations

import sys

import numpy as np

from tauten._kernel import RowCheck
from tauten._model.columns import LARGEST, Ints, ints
from tauten._model.errors import FailedCheck
from tauten._model.model import Model
from tauten._model.reals import key_of


class Check:
    """For one thread."""

    def __init__(self, model: Model, tolerance: float) -> None:
        self._original = model.original
        self._model = model = model.original.model if model.original else model
        self._blocks = [*(block for block in model.blocks if not block.kind.is_implied), *model.stated_sets]
        self._lower, self._upper = model.lower, model.upper
        if len(model.unbounded) or model.has_reals:
            is_unbounded = model.mask_of(model.unbounded)
            self._lower = np.where(is_unbounded, -LARGEST, model.lower)
            self._upper = np.where(is_unbounded, LARGEST, model.upper)
        self._rows = [RowCheck(block.kind.name, len(block), block.for_kernel()) for block in self._blocks]
        if model.has_reals:
            finite = key_of(sys.float_info.max)
            # The constant `infinity` is held as a fixed variable.
            reals = model.reals[model.lower[model.reals] < model.upper[model.reals]]
            self._lower[reals] = np.maximum(self._lower[reals], -finite)
            self._upper[reals] = np.minimum(self._upper[reals], finite)
            is_real = ints(model.mask_of(model.reals))
            for rows in self._rows:
                rows.set_reals(is_real, tolerance)

    def require(self, solutions: Ints, finder: str) -> None:
        solutions = self._original.solutions(solutions) if self._original else solutions
        if (solutions < self._lower).any() or (solutions > self._upper).any():
            raise FailedCheck.of(finder, "the declared bounds of a variable")
        for block, rows in zip(self._blocks, self._rows, strict=True):
            for place in rows.violations(solutions)[:1].tolist():
                raise FailedCheck.of(finder, self._model.describe(block, place % len(block)))
