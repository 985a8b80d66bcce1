"""Turns a group of constraints into tables over their roots, as far as a budget of table entries goes.

A constraint's table says which tuples satisfy it. A definition is *folded*: its table gives the value of the
variable that it defines, which from then on is no root.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tauten._model.columns import Ints, Mask
from tauten._model.deadline import look
from tauten._presolve.relations.evaluation import Group, evaluate, solve_for
from tauten._presolve.relations.expansion import Expansion
from tauten._presolve.relations.terms import Terms, trimmed

# What the array calls for one operand of a group cost, whatever its size, in table entries.
_OPERAND_OVERHEAD = 4000


@dataclass(frozen=True)
class Tabulated:
    group: Group
    scopes: Ints
    tables: Ints
    """For each row, its place in `allowed`."""
    allowed: list[Mask]
    defined: Ints | None = None
    """For definitions, the base variable of each row."""


class Tabulator:
    def __init__(self, terms: Terms, most_arity: int, most_tuples: int, budget: int) -> None:
        self._terms = terms
        self._most_arity = most_arity
        self._most_tuples = most_tuples
        self.budget = budget
        self.shortfall = 0
        """The entries that it could not afford."""

    def constraints(self, group: Group) -> Tabulated | None:
        """The rows that are small enough."""
        fitting = self._fitting(group, self._terms.views.base[group.operands], self._most_tuples)
        if fitting is None:
            return None
        fits, scopes = fitting
        group, scopes = group[fits], trimmed(scopes[fits])
        expansion = self._expansion(group, group.operands, scopes, np.zeros((len(group), 0), np.int64))
        if expansion is None:
            return None
        return Tabulated(group, scopes, expansion.table_of_row, expansion.split(evaluate(expansion.tuples())))

    def definitions(self, group: Group, place: Ints, most_tuples: int, visible: Mask) -> Tabulated | None:
        """Folds the operand at each row's `place`. What is allowed is that it has a value in its bounds."""
        terms, views = self._terms, self._terms.views
        is_target = np.arange(group.operands.shape[1]) == place[:, None]
        fitting = self._fitting(group, views.base[group.operands] * ~is_target, most_tuples)
        if fitting is None:
            return None
        fits, scopes = fitting
        target = group.operands[is_target]
        fits &= ~visible[views.base[target]] | (visible[scopes] | (scopes == 0)).all(axis=1)
        if not fits.any():
            return None
        group, scopes, place, target = group[fits], trimmed(scopes[fits]), place[fits], target[fits]
        base, sign, offset = views.base[target], views.sign[target], views.offset[target]
        ends = sign * views.lower[base] + offset, sign * views.upper[base] + offset
        details = np.column_stack([np.minimum(*ends), np.maximum(*ends), sign, offset, place])
        # Variable 0 is the constant zero, which `solve_for` wants in the target's place.
        expansion = self._expansion(group, group.operands * ~is_target[fits], scopes, details)
        if expansion is None:
            return None
        tuples = expansion.tuples()
        value, is_defined = solve_for(tuples, place[expansion.distinct_rows])
        least, most, sign, offset = (expansion.for_each_tuple(column) for column in details[:, :4].T)
        clipped = np.clip(value, least, most)
        terms.define(base, scopes, expansion.starts[expansion.table_of_row], sign * (clipped - offset))
        allowed = expansion.split(is_defined & (clipped == value))
        return Tabulated(group, scopes, expansion.table_of_row, allowed, base)

    def _spend(self, cost: int) -> bool:
        look()
        is_affordable = cost <= self.budget
        self.budget -= cost * is_affordable
        self.shortfall += cost * (not is_affordable)
        return is_affordable

    def _fitting(self, group: Group, bases: Ints, most_tuples: int) -> tuple[Mask, Ints] | None:
        if not self._spend(_OPERAND_OVERHEAD + 2 * bases.size * self._terms.width):
            return None
        scopes = self._terms.joint_scopes(bases)
        counts = self._terms.tuple_counts(scopes)
        fits = (counts > 0) & (counts <= min(most_tuples, self._most_tuples))
        fits &= np.count_nonzero(scopes, axis=1) <= self._most_arity
        return (fits, scopes) if fits.any() else None

    def _expansion(self, group: Group, operands: Ints, scopes: Ints, details: Ints) -> Expansion | None:
        """None if it is over the budget."""
        if not self._spend(operands.shape[1] * (_OPERAND_OVERHEAD + scopes.size * self._terms.width)):
            return None
        expansion = Expansion(self._terms, group, operands, scopes, details)
        return expansion if self._spend(expansion.cost) else None
