"""A model under construction. Appending is O(1), and the backend's columns are made in one last pass."""

from __future__ import annotations

from collections import defaultdict
from typing import Any, TypeAlias

import numpy as np

from tauten._columns import Column, Ints, Ragged, ints
from tauten._kinds import Kind
from tauten._model import Model

Cell: TypeAlias = "int | list[int] | Ints"
Mark: TypeAlias = tuple[int, int, int]


class Draft:
    def __init__(self, base: Model) -> None:
        self._base = base
        self._lower: list[int] = []
        self._upper: list[int] = []
        self._rows: list[tuple[Kind, dict[str, Cell]]] = []
        self.outputs: list[int] = base.outputs.tolist()
        self.objective = base.objective
        self.maximise = base.maximise

    def add_variable(self, low: int, high: int) -> int:
        self._lower.append(low)
        self._upper.append(high)
        return self._base.variable_count + len(self._lower) - 1

    def add(self, kind: Kind, **cells: Cell) -> None:
        self._rows.append((kind, cells))

    def mark(self) -> Mark:
        return len(self._lower), len(self._rows), len(self.outputs)

    def return_to(self, mark: Mark) -> None:
        del self._lower[mark[0] :], self._upper[mark[0] :], self._rows[mark[1] :], self.outputs[mark[2] :]

    def model(self) -> Model:
        model = self._base.copy()
        added = model.add_variables(self._lower, self._upper)
        model.outputs, model.objective, model.maximise = ints(self.outputs), self.objective, self.maximise
        model.auxiliary = np.concatenate([model.auxiliary, added[~model.mask_of(model.outputs)[added]]])
        rows_of: dict[str, list[dict[str, Cell]]] = defaultdict(list)
        kinds = {kind.name: kind for kind, _ in self._rows}
        for kind, cells in self._rows:
            rows_of[kind.name].append(cells)
        for name, rows in rows_of.items():
            model.add(kinds[name], **{column: _column([row[column] for row in rows]) for column in rows[0]})
        return model


def _column(cells: list[Any]) -> Column:
    if isinstance(cells[0], int):
        return ints(cells)
    # An array that several constraints share is stored once.
    distinct = {id(cell): cell for cell in cells}
    place_of = {key: place for place, key in enumerate(distinct)}
    return Ragged.of_rows(distinct.values())[ints([place_of[id(cell)] for cell in cells])]
