"""The constraint graph over base variables, as lists both ways, for walking from variable to variable."""

from __future__ import annotations

import numpy as np

from tauten._model.columns import Mask, Ragged, ints, starts_of
from tauten._model.model import Model
from tauten._presolve.views import Views
from tauten._structure.definitions import Definitions


class Incidence:
    def __init__(self, model: Model, views: Views, definitions: Definitions) -> None:
        firsts = starts_of(ints([len(block) for block in model.blocks]))
        row_parts, variable_parts = [ints([])], [ints([])]
        for block, first in zip(model.blocks, firsts.tolist(), strict=True):
            for column in map(block.columns.__getitem__, block.kind.variable_columns):
                lists = column if isinstance(column, Ragged) else Ragged.of_columns(column)
                row_parts.append(first + lists.row_of_each())
                variable_parts.append(views.base[lists.flat()])
        rows, variables = np.concatenate(row_parts), np.concatenate(variable_parts)
        is_open = (views.lower < views.upper)[variables]
        self.scopes = Ragged.of_pairs(rows[is_open], variables[is_open], sum(map(len, model.blocks)))
        rows, variables = self.scopes.row_of_each(), self.scopes.values
        is_link = self.scopes.lengths[rows] > 1
        self.constraints = Ragged.of_pairs(variables[is_link], rows[is_link], model.variable_count)
        defined = np.flatnonzero(definitions.is_defined)
        inputs = self.scopes[firsts[definitions.block[defined]] + definitions.row[defined]]
        self._targets, self._sources = defined[inputs.row_of_each()], inputs.flat()

    def downstream(self, is_chosen: Mask, steps: int) -> Mask:
        """With the variables that these define, in so many steps."""
        reached = is_chosen.copy()
        for _ in range(steps):
            reached[self._targets[reached[self._sources]]] = True
        return reached
