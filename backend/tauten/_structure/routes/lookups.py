"""The variables that one *pointer* determines, each as a table over the nodes that the pointer may name.

They are the pointer's own views, lookups by those, and the results of equations over those.
"""

from __future__ import annotations

import numpy as np

from tauten._model.columns import Ints, Mask, ints
from tauten._model.deadline import looking
from tauten._model.kinds import ELEMENT, MEMBER
from tauten._model.model import Model
from tauten._presolve.views import Views
from tauten._structure.sums import ALWAYS, MODERATE, Rows, Sums

_DEPTH = 3
"""As in `distance[place[s], place[next[s]]]`: a lookup, an index, and a lookup."""


class Lookups:
    def __init__(self, model: Model, views: Views, rows: Rows, pointers: Ints, values: Ints) -> None:
        """Each pointer has a row of values, one for each node."""
        self._views, self._width = views, values.shape[1]
        self.tables: dict[int, tuple[int, Ints]] = {}
        """By base: its pointer's place, and its values."""
        self.allowed: Mask = np.ones(values.shape, bool)
        """By pointer and node."""
        for place, pointer in enumerate(pointers.tolist()):
            own = views.sign[pointer] * (values[place] - views.offset[pointer])
            base = int(views.base[pointer])
            self.allowed[place] = (own >= views.lower[base]) & (own <= views.upper[base])
            if views.lower[base] < views.upper[base]:
                self.tables.setdefault(base, (place, own))
        for _ in range(_DEPTH):
            self._add_elements(model)
            self._add_equations(rows.equations)
        self._apply_domains(model, rows)

    @property
    def is_known(self) -> Mask:
        known = np.zeros(len(self._views.base), bool)
        known[list(self.tables)] = True
        return known

    def of(self, variable: int) -> tuple[int, Ints]:
        views = self._views
        place, table = self.tables[int(views.base[variable])]
        return place, views.sign[variable] * table + views.offset[variable]

    def _note(self, variable: int, place: int, values: Ints) -> None:
        """Where an index is out of range, the arc is not allowed, so any value will do."""
        views, base = self._views, int(self._views.base[variable])
        own = views.sign[variable] * (values - views.offset[variable])
        self.allowed[place] &= (own >= views.lower[base]) & (own <= views.upper[base])
        if views.lower[base] < views.upper[base]:
            self.tables.setdefault(base, (place, np.clip(own, views.lower[base], views.upper[base])))

    def _add_elements(self, model: Model) -> None:
        views, known = self._views, self.is_known
        is_moderate = (np.abs(model.lower) < MODERATE) & (np.abs(model.upper) < MODERATE)
        for block in model.blocks_of(ELEMENT):
            indices, results, entries = (
                block.scalars("index"),
                block.scalars("result"),
                block.lists("entries"),
            )
            for row in looking(
                np.flatnonzero(
                    known[views.base[indices]] & ~known[views.base[results]] & is_moderate[results]
                ).tolist()
            ):
                (place, index), listed = self.of(indices[row]), entries.row(row)
                if len(listed):
                    self.allowed[place] &= (index >= 1) & (index <= len(listed))
                    self._note(
                        results[row],
                        place,
                        np.clip(listed[np.clip(index - 1, 0, len(listed) - 1)], -2 * MODERATE, 2 * MODERATE),
                    )

    def _add_equations(self, sums: Sums) -> None:
        is_known = self.is_known[sums.variables]
        sums = sums[
            (sums.count(~is_known) == 1)
            & (sums.count(~is_known & (np.abs(sums.coefficients) == 1)) == 1)
            & (sums.lengths > 1)
        ]
        for terms, bound in looking(zip(terms_of(sums), sums.bounds.tolist(), strict=True)):
            unknown = [term for term in terms if term[0] not in self.tables]
            places = {self.tables[variable][0] for variable, _ in terms if variable in self.tables}
            if len(places) == len(unknown) == 1:
                rest = sum(
                    factor * self.tables[variable][1] for variable, factor in terms if variable in self.tables
                )
                self._note(unknown[0][0], places.pop(), ints(unknown[0][1] * (bound - rest)))

    def _apply_domains(self, model: Model, rows: Rows) -> None:
        known = self.is_known
        for block in model.blocks_of(MEMBER):
            for row in looking(
                block[model.unconditional(block) & known[self._views.base[block.scalars("x")]]].rows()
            ):
                place, values = self.of(row["x"])
                self.allowed[place] &= is_member(values, row["ends"])
        for sums, conditions, holds in unary_rows(rows, known):
            sums = sums[conditions == ALWAYS]
            for variable, factor, bound in looking(
                np.column_stack([sums.variables, sums.coefficients, sums.bounds]).tolist()
            ):
                place, values = self.tables[variable]
                self.allowed[place] &= holds(factor * values, bound)


def unary_rows(rows: Rows, is_known: Mask) -> list[tuple[Sums, Ints, np.ufunc]]:
    """Those on one such variable, with their conditions and their comparison."""
    found: list[tuple[Sums, Ints, np.ufunc]] = []
    for sums, conditions, holds in (
        (rows.inequalities, rows.conditions, np.less_equal),
        (rows.disequalities, rows.disequality_conditions, np.not_equal),
    ):
        is_unary = (sums.lengths == 1) & (sums.count(is_known[sums.variables]) == 1)
        found.append((sums[is_unary], conditions[is_unary], holds))
    return found


def is_member(values: Ints, ends: list[int]) -> Mask:
    return np.asarray(np.searchsorted(ends[::2], values, "right") > np.searchsorted(ends[1::2], values))


def terms_of(sums: Sums) -> list[list[tuple[int, int]]]:
    """For the few rows that are read one by one."""
    terms, ends = (
        list(zip(sums.variables.tolist(), sums.coefficients.tolist(), strict=True)),
        np.cumsum(sums.lengths).tolist(),
    )
    return [terms[end - length : end] for end, length in zip(ends, sums.lengths.tolist(), strict=True)]
