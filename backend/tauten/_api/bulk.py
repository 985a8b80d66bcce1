"""Rows that are made as whole columns. A global has one for each pair, which is too many for nodes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from tauten._api.operations import require_64_bits
from tauten._model import kinds
from tauten._model.columns import Column, Ints, Ragged, ints, same, spread, starts_of
from tauten._model.deadline import looking
from tauten._model.draft import Draft, Mark
from tauten._model.kinds import Control, Kind, Relation, Strength
from tauten._model.model import TRUE, Model


class Sums(NamedTuple):
    variables: Ragged
    coefficients: Ragged
    offsets: list[int]


class _Batch(NamedTuple):
    last_added: int
    """The place among the draft's variables of one that is taken back with it."""
    kind: Kind
    columns: dict[str, Column]


class BulkDraft(Draft):
    def __init__(self, base: Model) -> None:
        super().__init__(base)
        self._batches: list[_Batch] = []

    def add_rows(self, kind: Kind, **columns: Column | int) -> None:
        """The statement that they belong to must have added a variable. An integer stands for a column."""
        if count := next(len(column) for column in columns.values() if not isinstance(column, int)):
            filled = {name: same(x, count) if isinstance(x, int) else x for name, x in columns.items()}
            self._batches.append(_Batch(len(self._lower) - 1, kind, filled))

    def add_clauses(self, sums: Sums, left: Ints, right: Ints, gaps: Ints | int, guards: Ints) -> None:
        """The arrays have a line for each clause. It says that `sums[left] + gap <= sums[right]` in some
        column, or else that one of the guards is false."""
        if not len(left):
            return
        offsets = np.array(sums.offsets, object)
        bounds = offsets[right] - offsets[left] - gaps
        require_64_bits(bounds.min(), bounds.max(), "the constant of a sum")
        holds = self._base.variable_count + len(self._lower) + np.arange(left.size)
        self._lower += [0] * left.size
        self._upper += [1] * left.size
        sides = np.stack([left, right], axis=-1).ravel()
        sizes = sums.variables.lengths[sides]
        places, lengths = spread(sums.variables.starts[sides], sizes), sizes[::2] + sizes[1::2]
        variables = Ragged(sums.variables.values[places], starts_of(lengths), lengths)
        coefficients = sums.coefficients.values[places] * np.repeat(np.tile([1, -1], left.size), sizes)
        self.add_rows(
            kinds.LINEAR,
            variables=variables,
            coefficients=variables.with_values(coefficients),
            bound=ints(bounds.ravel()),
            relation=Relation.AT_MOST,
            control=holds,
            mode=Control.EQUIVALENT,
            strength=Strength.DEFAULT,
        )
        is_open = guards != TRUE
        counts = is_open.sum(axis=1)
        self.add_rows(
            kinds.DISJUNCTION,
            positive=Ragged.of_columns(*holds.reshape(left.shape).T),
            negative=Ragged(guards[is_open], starts_of(counts), counts),
            control=TRUE,
            mode=Control.IMPLIES,
        )

    def return_to(self, mark: Mark) -> None:
        super().return_to(mark)
        while self._batches and self._batches[-1].last_added >= len(self._lower):
            self._batches.pop()

    def add_to(self, model: Model) -> None:
        super().add_to(model)
        for kind in dict.fromkeys(batch.kind for batch in self._batches):
            model.add(kind, **_joined([batch.columns for batch in self._batches if batch.kind is kind]))


def _joined(parts: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """One block for all the calls, since presolve works a block at a time."""
    if len(parts) == 1:
        return parts[0]
    return {
        name: (Ragged.joined if isinstance(column, Ragged) else np.concatenate)(
            [part[name] for part in parts]
        )
        for name, column in looking(parts[0].items())
    }
