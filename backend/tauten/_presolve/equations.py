"""Which variable an equation defines. It can be solved for a term with a unit coefficient, and should be for
one that is wide enough to take up what the others do. Linear in the terms, but for a sort of the candidates.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from tauten._model.columns import Ints, Mask
from tauten._model.model import Block, Model
from tauten._presolve.terms import LinearTerms
from tauten._presolve.views import Views


class Equations(LinearTerms):
    """Of a block of sums, the chosen rows that are equations and always hold. A *place* is a term's."""

    def __init__(self, model: Model, views: Views, block: Block, chosen: Mask | bool = True) -> None:
        self.rows = np.flatnonzero(model.equations(block) & chosen)
        """In the block."""
        super().__init__(model, block[self.rows])
        self.bases = bases = views.base[self.variables]
        width = (views.upper[bases].astype(float) - views.lower[bases]) * np.abs(self.coefficients)
        if model.objective is not None:
            width[(bases == views.base[model.objective]) & (width > 0)] = np.inf
        widest = np.zeros(len(self.rows))
        np.maximum.at(widest, self.row, width)
        is_widest = width == widest[self.row]
        self.is_widest: Mask = is_widest & (self.sums(is_widest) == 1)[self.row] & (width > 1)
        """Wider than every other term, and than a Boolean. The objective is wider than any."""
        # A total is mostly alone on its side, and mostly the compiler's own variable.
        side = 2 * self.row + (self.coefficients > 0)
        is_alone = np.bincount(side, width > 0)[side] == 1
        self._merit = width * (1 + is_alone) * (1 + 3 * model.mask_of(model.auxiliary)[self.variables])
        self.is_likely: Mask = self.is_widest | (self._merit > widest[self.row]) & (width > 1)

    def unknowns(self, is_allowed: Mask, merit: NDArray[np.float64] | None = None) -> Ints:
        """For each equation that can be solved for an allowed term, the place of the likeliest, or else of
        the first with the most merit."""
        places = np.flatnonzero(is_allowed & (np.abs(self.coefficients) == 1))
        keys = (self.variables, self._merit) if merit is None else (merit,)
        places = places[np.lexsort([*(-key[places] for key in keys), self.row[places]])]
        return places[np.diff(self.row[places], prepend=-1) > 0]

    def take_up(self) -> Mask:
        """Two rows: whether each term can go as low as the others may need, and whether as high."""
        least, most = self.least(), self.most()
        needs = np.stack([self.sums(most) - self.bound, self.bound - self.sums(least)])
        return np.asarray((needs[:, self.row] <= most - least) & self.is_moderate[self.row])
