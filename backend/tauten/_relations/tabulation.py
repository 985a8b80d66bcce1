"""Evaluates a group of constraints on every tuple of their roots. Rows that must agree are done once."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tauten._columns import Ints, Mask, Ragged, starts_of
from tauten._relations.evaluation import Group, Tuples, evaluate, matrix_of, solve_for
from tauten._relations.terms import Terms, distinct_rows, strides_of, trimmed

# What the array calls for one operand of a group cost, whatever its size, in table entries.
_OPERAND_OVERHEAD = 4000


@dataclass(frozen=True)
class Tabulated:
    group: Group
    scopes: Ints
    tables: Ints
    """For each row, its place in `allowed`."""
    allowed: list[Mask]


class Tabulator:
    def __init__(self, terms: Terms, most_arity: int, most_tuples: int, budget: int) -> None:
        self._terms = terms
        self._most_arity = most_arity
        self._most_tuples = most_tuples
        self.budget = budget

    def constraints(self, group: Group) -> Tabulated | None:
        """The rows that are small enough."""
        fitting = self._fitting(group, self._terms.views.base[group.operands], self._most_tuples)
        if fitting is None:
            return None
        fits, scopes = fitting
        group, scopes = group[fits], trimmed(scopes[fits])
        expanded = self._expand(group, scopes, np.zeros((len(group), 0), np.int64), None)
        if expanded is None:
            return None
        tuples, _, tables, starts = expanded
        return Tabulated(group, scopes, tables, _pieces(evaluate(tuples), starts))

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
        expanded = self._expand(group, scopes, details, is_target[fits])
        if expanded is None:
            return None
        tuples, firsts, tables, starts = expanded
        value, is_defined = solve_for(tuples, place[firsts])
        least, most, sign, offset = (column[tuples.row] for column in details[firsts, :4].T)
        clipped = np.clip(value, least, most)
        terms.define(base, scopes, starts[tables], sign * (clipped - offset))
        return Tabulated(group, scopes, tables, _pieces(is_defined & (clipped == value), starts))

    def _spend(self, cost: int) -> bool:
        is_affordable = cost <= self.budget
        self.budget -= cost * is_affordable
        return is_affordable

    def _fitting(self, group: Group, bases: Ints, most_tuples: int) -> tuple[Mask, Ints] | None:
        if not self._spend(_OPERAND_OVERHEAD + 2 * bases.size * self._terms.width):
            return None
        scopes = self._terms.joint_scopes(bases)
        counts = self._terms.tuple_counts(scopes)
        fits = (counts > 0) & (counts <= min(most_tuples, self._most_tuples))
        fits &= np.count_nonzero(scopes, axis=1) <= self._most_arity
        return (fits, scopes) if fits.any() else None

    def _expand(
        self, group: Group, scopes: Ints, details: Ints, is_zero: Mask | None
    ) -> tuple[Tuples, Ints, Ints, Ints] | None:
        """The tuples of the distinct rows; those rows; which of them each row equals; where each starts."""
        terms, views = self._terms, self._terms.views
        width = group.operands.shape[1]
        if not self._spend(width * (_OPERAND_OVERHEAD + scopes.size * terms.width)):
            return None
        operands = group.operands if is_zero is None else group.operands * ~is_zero
        bases, signs = views.base[operands], views.sign[operands]
        shifts, starts = signs * terms.shifts[bases] + views.offset[operands], terms.starts[bases]
        steps = [self._steps(bases[:, position], scopes) for position in range(width)]
        sizes = terms.sizes[scopes]
        signature = np.column_stack([sizes, signs, shifts, starts, details, *steps, *_constants(group)])
        firsts, tables = distinct_rows(signature)
        counts = sizes[firsts].prod(axis=1)
        listed = group.block.columns.get("rows")
        reading = int(listed.lengths[firsts].sum()) if isinstance(listed, Ragged) else 0
        if not self._spend(int(counts.sum()) * (width + scopes.shape[1]) + reading):
            return None

        def each(column: Ints) -> Ints:
            return np.repeat(column[firsts], counts)

        rest = np.arange(counts.sum()) - np.repeat(starts_of(counts), counts)
        indices = [each(starts[:, position]) for position in range(width)]
        for place in reversed(range(scopes.shape[1])):
            rest, digit = np.divmod(rest, each(sizes[:, place])) if place else (rest, rest)
            for index, step in zip(indices, steps, strict=True):
                if step[firsts, place].any():
                    index += digit * each(step[:, place])
        values = [terms.pool[at] * each(signs[:, i]) + each(shifts[:, i]) for i, at in enumerate(indices)]
        row = np.repeat(np.arange(len(firsts)), counts)
        return Tuples(group[firsts], row, values), firsts, tables, starts_of(counts)

    def _steps(self, bases: Ints, scopes: Ints) -> Ints:
        """How far each root of the scope moves the place in a variable's table."""
        own = trimmed(self._terms.scopes[bases])
        strides = strides_of(self._terms.sizes[own]) * (own > 0)
        steps = np.zeros_like(scopes)
        for place in range(own.shape[1]):
            steps += (scopes == own[:, place, None]) * strides[:, place, None]
        return steps


def _constants(group: Group) -> list[Ints]:
    found = []
    for name, column in group.block.columns.items():
        if name in group.places:
            continue
        if not isinstance(column, Ragged):
            found.append(column)
        elif name == "coefficients":
            found.append(matrix_of(column))
        else:
            found += [column.starts, column.lengths]
    return found


def _pieces(allowed: Mask, starts: Ints) -> list[Mask]:
    edges = [*starts.tolist(), len(allowed)]
    return [allowed[first:last] for first, last in pairwise(edges)]
