"""A model as the user gave it, and the way back to it from one whose floats have been lowered."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tauten._model.columns import Ints, Mask, ints
from tauten._model.reals import Reals, key_of, keys_of, numbers_of

if TYPE_CHECKING:
    from tauten._model.model import Model

_EXACT = 2**53


class Factored(NamedTuple):
    """The products, and the multiples in them, that left a sum when its common factors were taken out."""

    is_real: Mask
    bounds: Reals
    multiples: Ints
    lines: tuple[Ints, Reals, Reals]
    """Each multiple's source, slope and shift."""
    products: Ints
    factors: Ints
    weights: Reals
    replacement: tuple[Ints, Reals]
    """The terms that the sum has in their place."""

    def restore(self, held: Ints) -> None:
        own = held[: len(self.is_real)]
        values, (sources, slopes, shifts) = np.where(self.is_real, numbers_of(own), own), self.lines
        values[self.multiples] = np.clip(values[sources] * slopes + shifts, *self.bounds[:, self.multiples])
        products = values[self.factors].prod(0)
        # Many terms can round by more than their sum's allowance, so each takes a share within its own.
        terms = self.weights * products
        missing = numbers_of(held[self.replacement[0]]) @ self.replacement[1] - terms.sum()
        share = np.clip(missing / (np.abs(terms).sum() or 1), -5e-13, 5e-13)
        products = np.clip(products * (1 + share * np.sign(terms)), *self.bounds[:, self.products])
        held[self.multiples], held[self.products] = keys_of(values[self.multiples]), keys_of(products)


class Original:
    def __init__(
        self, model: Model, denominators: dict[int, int], constants: Ints, factored: Sequence[Factored] = ()
    ) -> None:
        self.model, self._factored = model, factored
        self.denominators = denominators
        """Of the floats that are held as their numerators."""
        self._constants = constants
        """The fixed floats that are held as zeros."""
        self._numerators = ints(list(denominators))
        self._divisors = np.array(list(map(float, denominators.values())))

    def solutions(self, held: Ints) -> Ints:
        held = held.copy() if self._factored else held
        for each in self._factored:
            for solution in held:
                each.restore(solution)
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
