"""A block of linear constraints, term by term, with the range of each sum."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from tauten._model.columns import Ints, Mask, Ragged, starts_of
from tauten._model.model import Block

_LARGEST_REACH = 2.0**55


class Bounds(Protocol):
    @property
    def lower(self) -> Ints: ...
    @property
    def upper(self) -> Ints: ...


class LinearTerms:
    def __init__(self, bounds: Bounds, block: Block) -> None:
        self.lengths = block.lists("variables").lengths
        self.starts = starts_of(self.lengths)
        self.variables = block.lists("variables").flat()
        self.coefficients = block.lists("coefficients").flat()
        self.row = np.repeat(np.arange(len(block)), self.lengths)
        self.bound = block.scalars("bound")
        self.lower, self.upper = bounds.lower[self.variables], bounds.upper[self.variables]
        sizes = np.abs(self.coefficients) * (1.0 + np.maximum(np.abs(self.lower), np.abs(self.upper)))
        self.reach = np.bincount(self.row, sizes, len(block)) + np.abs(self.bound)
        """By row: more than the size of any partial sum."""
        self.is_moderate = self.reach < _LARGEST_REACH
        """By row. The sums of the other rows may have wrapped round, and mean nothing."""

    def sums(self, terms: Ints | Mask) -> Ints:
        # Differences of a running total are exact even if the total wraps round.
        running = np.concatenate([[0], np.cumsum(terms)])
        return np.asarray(running[self.starts + self.lengths] - running[self.starts])

    def least(self) -> Ints:
        return np.where(self.coefficients > 0, self.lower, self.upper) * self.coefficients

    def most(self) -> Ints:
        return np.where(self.coefficients > 0, self.upper, self.lower) * self.coefficients

    def as_rows(self, terms: Ints) -> Ragged:
        return Ragged(terms, self.starts, self.lengths)
