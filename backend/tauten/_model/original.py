"""A model as the user gave it, and the way back to it from one whose floats have been lowered."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tauten._model.columns import Ints, ints
from tauten._model.reals import key_of, keys_of

if TYPE_CHECKING:
    from tauten._model.model import Model

_EXACT = 2**53


class Original:
    def __init__(self, model: Model, denominators: dict[int, int], constants: Ints) -> None:
        self.model = model
        self.denominators = denominators
        """Of the floats that are held as their numerators."""
        self._constants = constants
        """The fixed floats that are held as zeros."""
        self._numerators = ints(list(denominators))
        self._divisors = np.array(list(map(float, denominators.values())))

    def solutions(self, held: Ints) -> Ints:
        found = held[:, : self.model.variable_count].copy()
        found[:, self._constants] = self.model.lower[self._constants]
        numerators = held[:, self._numerators]
        numbers = numerators / self._divisors
        # Dividing doubles would round these twice.
        for row, place in np.argwhere((np.abs(numerators) > _EXACT) | (self._divisors > _EXACT)).tolist():
            numbers[row, place] = (
                int(numerators[row, place]) / self.denominators[int(self._numerators[place])]
            )
        found[:, self._numerators] = keys_of(numbers)
        return found

    def value(self, variable: int, held: int) -> int:
        if variable in self.denominators:
            return key_of(held / self.denominators[variable])
        return int(self.model.lower[variable]) if variable in self._constants else held
