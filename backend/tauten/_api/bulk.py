"""Rows that are made as whole columns. A global has one for each pair, which is too many for nodes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from tauten._api.operations import require_64_bits
from tauten._model import kinds
from tauten._model.columns import Column, Ints, Ragged, ints, spread, starts_of
from tauten._model.deadline import looking
from tauten._model.draft import Draft, Mark
from tauten._model.kinds import Control, Relation, Strength
from tauten._model.model import TRUE, Model


class Sums(NamedTuple):
    variables: Ragged
    coefficients: Ragged
    offsets: list[int]


class _Batch(NamedTuple):
    first_added: int
    """The place of its first Boolean among the draft's variables."""
    comparisons: dict[str, Column]
    clauses: dict[str, Column]


class BulkDraft(Draft):
    def __init__(self, base: Model) -> None:
        super().__init__(base)
        self._batches: list[_Batch] = []

    def add_clauses(self, sums: Sums, left: Ints, right: Ints, gaps: Ints | int, guards: Ints) -> None:
        """The arrays have a line for each clause. It says that `sums[left] + gap <= sums[right]` in some
        column, or else that one of the guards is false."""
        if not len(left):
            return
        offsets = np.array(sums.offsets, object)
        bounds = offsets[right] - offsets[left] - gaps
        require_64_bits(bounds.min(), bounds.max(), "the constant of a sum")
        first = len(self._lower)
        holds = self._base.variable_count + first + np.arange(left.size)
        self._lower += [0] * left.size
        self._upper += [1] * left.size
        sides = np.stack([left, right], axis=-1).ravel()
        sizes = sums.variables.lengths[sides]
        places, lengths = spread(sums.variables.starts[sides], sizes), sizes[::2] + sizes[1::2]
        variables = Ragged(sums.variables.values[places], starts_of(lengths), lengths)
        coefficients = sums.coefficients.values[places] * np.repeat(np.tile([1, -1], left.size), sizes)
        comparisons: dict[str, Column] = {
            "variables": variables,
            "coefficients": variables.with_values(coefficients),
            "bound": ints(bounds.ravel()),
            "control": holds,
        }
        is_open = guards != TRUE
        counts = is_open.sum(axis=1)
        clauses: dict[str, Column] = {
            "positive": Ragged.of_columns(*holds.reshape(left.shape).T),
            "negative": Ragged(guards[is_open], starts_of(counts), counts),
        }
        self._batches.append(_Batch(first, comparisons, clauses))

    def return_to(self, mark: Mark) -> None:
        super().return_to(mark)
        while self._batches and self._batches[-1].first_added >= len(self._lower):
            self._batches.pop()

    def add_to(self, model: Model) -> None:
        super().add_to(model)
        if self._batches:
            model.add(
                kinds.LINEAR,
                **_joined([batch.comparisons for batch in self._batches]),
                relation=Relation.AT_MOST,
                mode=Control.EQUIVALENT,
                strength=Strength.DEFAULT,
            )
            clauses = _joined([batch.clauses for batch in self._batches])
            model.add(kinds.DISJUNCTION, **clauses, control=TRUE, mode=Control.IMPLIES)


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
