"""Variables and constraints that are added one at a time. Each is O(1); the columns are made in one pass."""

from __future__ import annotations

import copy
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import Any, TypeAlias

import numpy as np

from tauten._model.columns import Column, Ints, Ragged, ints, starts_of
from tauten._model.deadline import look, looking
from tauten._model.kinds import (
    LINEAR,
    REAL_LINEAR,
    Control,
    Kind,
    Precision,
    RealRelation,
    Relation,
    Strength,
)
from tauten._model.model import NO_ORIGIN, TRUE, Goal, Model
from tauten._model.reals import key_of, keys_of

Cell: TypeAlias = "int | list[int] | Ints"
Mark: TypeAlias = tuple[int, int, int, int]
_DEFAULT_STRENGTH = Strength.DEFAULT


class Draft:
    later_goals: tuple[Goal, ...] = ()

    def __init__(self, base: Model) -> None:
        self._base = base
        self._lower: list[int] = []
        self._upper: list[int] = []
        self._reals: list[int] = []
        self._rows: list[tuple[Kind, dict[str, Cell]]] = []
        self.origin = NO_ORIGIN
        """Of the rows that are added next, for `add_to`."""
        self.outputs: list[int] = base.outputs.tolist()
        self.arrays = list(base.arrays)
        self.objective = base.objective
        self.maximise, self.later_goals = base.maximise, base.later_goals

    def copy(self) -> Draft:
        other = copy.copy(self)
        vars(other).update({name: list(held) for name, held in vars(self).items() if isinstance(held, list)})
        return other

    def add_variable(self, low: int, high: int) -> int:
        self._lower.append(low)
        self._upper.append(high)
        return self._base.variable_count + len(self._lower) - 1

    def add_real(self, low: float, high: float) -> int:
        self._reals.append(self.add_variable(key_of(low), key_of(high)))
        return self._reals[-1]

    def add(self, kind: Kind, **cells: Cell) -> None:
        cells["origins"] = self.origin
        self._rows.append((kind, cells))

    def add_sum(
        self,
        variables: list[int] | Ints,
        coefficients: list[int] | Ints,
        relation: Relation,
        bound: int,
        control: int = TRUE,
        mode: Control = Control.IMPLIES,
    ) -> None:
        cells: dict[str, Cell] = {
            "variables": variables,
            "coefficients": coefficients,
            "bound": bound,
            "relation": relation,
            "control": control,
            "mode": mode,
            "strength": _DEFAULT_STRENGTH,
            "origins": self.origin,
        }
        self._rows.append((LINEAR, cells))

    def add_real_sum(
        self,
        variables: list[int],
        factors: list[float],
        relation: RealRelation,
        bound: float,
        control: int = TRUE,
        mode: Control = Control.IMPLIES,
        precision: Precision = Precision.USUAL,
    ) -> None:
        *keys, side, unit = keys_of([*factors, bound, 1]).tolist()
        self.add(
            REAL_LINEAR,
            variables=variables,
            coefficients=keys,
            bound=side,
            relation=relation,
            control=control,
            mode=mode,
            unit=unit,
            precision=precision,
        )

    @property
    def goals(self) -> tuple[Goal, ...]:
        return () if self.objective is None else (Goal(self.objective, self.maximise), *self.later_goals)

    def mark(self) -> Mark:
        return len(self._lower), len(self._rows), len(self.outputs), len(self._reals)

    def return_to(self, mark: Mark) -> None:
        del self._lower[mark[0] :], self._upper[mark[0] :], self._rows[mark[1] :], self.outputs[mark[2] :]
        del self._reals[mark[3] :]

    def add_to(self, model: Model) -> None:
        """The model has the base's variables. The new ones are auxiliary, unless they are its outputs."""
        added = model.add_variables(self._lower, self._upper)
        model.reals = np.concatenate([model.reals, ints(self._reals)])
        model.hide(added[~model.mask_of(model.outputs)[added]])
        rows_of: dict[str, list[dict[str, Cell]]] = defaultdict(list)
        look()
        kinds = {kind.name: kind for kind, _ in self._rows}
        look()
        for kind, cells in self._rows:
            rows_of[kind.name].append(cells)
        for name, rows in rows_of.items():
            columns = {column: _column([row[column] for row in rows]) for column in looking(rows[0])}
            model.add(kinds[name], **columns)

    def model(self) -> Model:
        """A copy of the base, extended. Each new row is a constraint of the user's."""
        model = self._base.copy()
        model.outputs, model.objective, model.maximise = ints(self.outputs), self.objective, self.maximise
        model.arrays, model.later_goals = list(self.arrays), self.later_goals
        # Numbered after the constraints of a file that was read.
        stated = (*model.blocks, *model.stated_sets)
        first = 1 + max((int(block.origin_lists().values.max()) for block in stated), default=-1)
        for number, (_, cells) in enumerate(self._rows, first):
            cells["origins"] = number
        self.add_to(model)
        model.name_origin = partial(
            _name_origin, self._base.name_origin, first, [row[0] for row in self._rows]
        )
        return model


def _name_origin(
    name_earlier: Callable[[int], str] | None, first: int, kinds: list[Kind], origin: int
) -> str:
    if origin < first:
        return name_earlier(origin) if name_earlier else f"constraint {origin + 1} of the file"
    return f"constraint {origin - first + 1}, of kind {kinds[origin - first].name}"


def _column(cells: list[Any]) -> Column:
    if isinstance(cells[0], int):
        return ints(cells)
    look()
    if all(type(cell) is list for cell in cells):
        lengths = ints(list(map(len, cells)))
        look()
        return Ragged(np.fromiter(chain.from_iterable(cells), np.int64), starts_of(lengths), lengths)
    # An array that several constraints share is stored once.
    distinct = {id(cell): cell for cell in cells}
    place_of = {key: place for place, key in enumerate(distinct)}
    return Ragged.of_rows(distinct.values())[ints([place_of[id(cell)] for cell in cells])]
