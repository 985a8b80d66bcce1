"""What rows say of a lookup such as `time[next[i]]`, given `time[i]` and the successor."""

from __future__ import annotations

import numpy as np

from tauten._model.columns import Ints, Mask, Ragged
from tauten._presolve.views import Views
from tauten._structure.routes.conditions import Triggers
from tauten._structure.routes.lookups import Lookups
from tauten._structure.routes.view import UNBOUND
from tauten._structure.sums import ALWAYS, Rows

_LONGEST_ROW = 6
"""Terms of a row, and rows of a variable. More are about something else than one arc."""


class Chains:
    """Follows rows from a lookup's result to the quantity at its own node, through a variable in between."""

    def __init__(self, views: Views, rows: Rows, lookups: Lookups, triggers: Triggers, count: int) -> None:
        self._views, self._lookups, self._triggers, self._count = views, lookups, triggers, count
        sums = rows.inequalities
        is_kept = (sums.lengths <= _LONGEST_ROW) & (
            (rows.conditions == ALWAYS) | np.isin(rows.conditions, triggers.literals)
        )
        self._sums, self._conditions = sums[is_kept], rows.conditions[is_kept]
        self._starts = np.cumsum(self._sums.lengths) - self._sums.lengths
        is_unit = np.abs(self._sums.coefficients) == 1
        keys = 2 * self._sums.variables + (self._sums.coefficients > 0)
        self._rows_bounding = Ragged.of_pairs(keys[is_unit], self._sums.rows[is_unit], 2 * len(views.base))
        self._ranges = Ragged.of_pairs(
            triggers.literals, np.arange(len(triggers.literals)), 2 * len(views.base)
        )

    def least(
        self, base: int, sign: int, anchor: tuple[int, int], place: int, depth: int = 2
    ) -> tuple[Ints, Ints]:
        """Of the signed base, by the pointer's node: above the signed anchor, and above zero."""
        views, sums = self._views, self._sums
        carried = np.full(self._count, 0 if (base, sign) == anchor else UNBOUND)
        alone = np.full(self._count, min(sign * int(views.lower[base]), sign * int(views.upper[base])))
        pointer, table = self._lookups.tables.get(base, (-1, alone))
        if pointer == place:
            return carried, sign * table
        own_rows = self._rows_bounding.row(2 * base + (sign < 0))
        if base == anchor[0] or not depth or len(own_rows) > _LONGEST_ROW:
            return carried, alone
        for row in own_rows.tolist():
            terms = slice(self._starts[row], self._starts[row] + sums.lengths[row])
            lag, inner = (
                np.where(self._where(int(self._conditions[row]), place), -sums.bounds[row], UNBOUND),
                None,
            )
            for variable, factor in sorted(
                zip(sums.variables[terms].tolist(), sums.coefficients[terms].tolist(), strict=True),
                key=lambda term: term != anchor,
            ):
                pointer, table = self._lookups.tables.get(variable, (-1, lag))
                if variable == base:
                    continue
                if pointer == place:
                    lag = lag + factor * table
                elif inner is None and abs(factor) == 1:
                    inner = self.least(variable, factor, anchor, place, depth - 1)
                else:
                    lag = lag + min(factor * int(views.lower[variable]), factor * int(views.upper[variable]))
            carried = carried if inner is None else np.maximum(carried, lag + inner[0])
            alone = np.maximum(alone, lag if inner is None else lag + inner[1])
        return carried, alone

    def _where(self, literal: int, place: int) -> Mask:
        holds, triggers = np.full(self._count, literal == ALWAYS), self._triggers
        for each in self._ranges.row(literal).tolist():
            if triggers.nodes[each] + self._count * triggers.is_backward[each] == place:
                holds[triggers.firsts[each] : triggers.lasts[each] + 1] = True
        return holds
