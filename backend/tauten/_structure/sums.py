"""Linear rows over the variables that stand for the others, and the joins with which readers of structure
combine them. Whatever cannot be held in moderate numbers is left out, so a reading is a relaxation.

A *literal* is twice a Boolean base, plus one if it is negated. So 0 is false and 1 is true.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tauten._model import tuning
from tauten._model.columns import Ints, Mask, Ragged, ints, lexical_order, spread, starts_of
from tauten._model.deadline import look
from tauten._model.kinds import LINEAR, MAXIMUM, MINIMUM, Control, Relation
from tauten._model.model import Model
from tauten._presolve.views import Views
from tauten._structure.objective import Depth, reach_of, read_objective

ALWAYS = 1
MODERATE = 2**40
"""Sums of a million such numbers are still exact."""


class Unreadable(Exception):
    """The model does not have the structure, or reading it would take too much."""


def matches(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """The two places of every equal pair, in the order of the left ones."""
    look()
    order = np.argsort(right, kind="stable")
    keys = right[order]
    firsts = np.searchsorted(keys, left)
    counts = np.searchsorted(keys, left, "right") - firsts
    if counts.sum() > max(tuning.MOST_PASS_VALUES, 2 * (len(left) + len(right))):
        raise Unreadable("it has too many combinations to read")
    return np.repeat(np.arange(len(left)), counts), order[spread(firsts, counts)]


def grouped(*keys: Ints) -> tuple[Ints, Ints]:
    """The first place of each distinct row of these columns, in increasing order, and each row's group."""
    look()
    order = lexical_order(keys[::-1])
    is_first = np.arange(len(order)) == 0
    for key in keys:
        is_first[1:] |= np.diff(key[order]) != 0
    groups = np.empty(len(order), np.int64)
    groups[order] = np.cumsum(is_first) - 1
    return order[is_first], groups


def best_of(groups: Ints, merit: Ints) -> Ints:
    """For each group that has any, the first place with the most merit."""
    order = lexical_order((-merit, groups))
    return ints(order[np.diff(groups[order], prepend=-1) != 0])


def totals(groups: Ints, values: Ints, count: int) -> Ints:
    """Exact, unlike `np.bincount`."""
    found = np.zeros(count, np.int64)
    np.add.at(found, groups, values)
    return found


def literals_of(views: Views, booleans: Ints) -> Ints:
    bases, signs = views.base[booleans], views.sign[booleans]
    is_fixed = views.lower[bases] >= views.upper[bases]
    return np.where(is_fixed, signs * views.lower[bases] + views.offset[booleans], 2 * bases + (signs < 0))


@dataclass(frozen=True)
class Sums:
    """Each row's terms add up to at most its bound. The terms are in the order of their rows."""

    rows: Ints
    variables: Ints
    coefficients: Ints
    bounds: Ints

    @staticmethod
    def of(views: Views, rows: Ints, variables: Ints, coefficients: Ints, bounds: Ints) -> tuple[Sums, Ints]:
        """Over open bases, each once in a row. With the rows that are moderate, and so are kept."""
        bases = views.base[variables]
        sizes = np.maximum(np.abs(views.lower[bases]), np.abs(views.upper[bases])) + 1.0
        reach = np.bincount(
            rows, np.abs(coefficients) * (sizes + np.abs(views.offset[variables])), len(bounds)
        )
        is_fixed = views.lower[bases] >= views.upper[bases]
        signed = coefficients * views.sign[variables]
        constants = coefficients * views.offset[variables] + signed * views.lower[bases] * is_fixed
        sums = Sums.merged(rows, bases, signed * ~is_fixed, bounds - totals(rows, constants, len(bounds)))
        kept = np.flatnonzero(reach + np.abs(bounds) < MODERATE)
        return sums[kept], kept

    @staticmethod
    def merged(rows: Ints, variables: Ints, coefficients: Ints, bounds: Ints) -> Sums:
        firsts, groups = grouped(rows, variables)
        coefficients = totals(groups, coefficients, len(firsts))
        firsts = firsts[coefficients != 0]
        return Sums(rows[firsts], variables[firsts], coefficients[coefficients != 0], bounds)

    @staticmethod
    def joined(parts: Sequence[Sums]) -> Sums:
        firsts = starts_of(ints([len(part) for part in parts]))
        shifted = [
            (p.rows + k, p.variables, p.coefficients, p.bounds) for p, k in zip(parts, firsts, strict=True)
        ]
        return Sums(*(np.concatenate([ints([]), *(part[k] for part in shifted)]) for k in range(4)))

    def __len__(self) -> int:
        return len(self.bounds)

    @cached_property
    def lengths(self) -> Ints:
        return np.bincount(self.rows, minlength=len(self))

    @property
    def is_difference(self) -> Mask:
        """By row: whether it is one variable less another."""
        ahead, behind = (self.count(self.coefficients == sign) == 1 for sign in (1, -1))
        return np.asarray((self.lengths == 2) & ahead & behind)

    def __getitem__(self, rows: Ints | Mask) -> Sums:
        lengths = self.lengths[rows]
        terms = spread(starts_of(self.lengths)[rows], lengths)
        owners = np.repeat(np.arange(len(lengths)), lengths)
        return Sums(owners, self.variables[terms], self.coefficients[terms], self.bounds[rows])

    def only(self, terms: Mask) -> Sums:
        return Sums(self.rows[terms], self.variables[terms], self.coefficients[terms], self.bounds)

    def negated(self, shift: int = 0) -> Sums:
        """That each sum is at least its bound plus the shift."""
        return Sums(self.rows, self.variables, -self.coefficients, -self.bounds - shift)

    def count(self, terms: Mask) -> Ints:
        return np.bincount(self.rows[terms], minlength=len(self))

    def total(self, by_term: Ints) -> Ints:
        return totals(self.rows, by_term, len(self))

    def least(self, lower: Ints, upper: Ints) -> Ints:
        """Of each term."""
        ends = np.where(self.coefficients > 0, lower[self.variables], upper[self.variables])
        return ints(self.coefficients * ends)


@dataclass(frozen=True)
class Rows:
    """What the model's sums and extremes say, each where its condition, a literal, holds."""

    inequalities: Sums
    conditions: Ints
    equations: Sums
    """Those that always hold. They are among the inequalities too."""
    disequalities: Sums
    disequality_conditions: Ints


def read_rows(model: Model, views: Views) -> Rows:
    found: dict[Relation, list[tuple[Sums, Ints]]] = {relation: [] for relation in Relation}
    for block in model.blocks_of(LINEAR):
        terms = block.lists("variables")
        coefficients, bounds = block.lists("coefficients").flat(), block.scalars("bound")
        sums, kept = Sums.of(views, terms.row_of_each(), terms.flat(), coefficients, bounds)
        conditions, relations = (
            literals_of(views, block.scalars("control")[kept]),
            block.scalars("relation")[kept],
        )
        is_reified = block.scalars("mode")[kept] == Control.EQUIVALENT
        for relation, opposite in zip(
            Relation, (Relation.AT_MOST, Relation.DIFFERS, Relation.EQUAL), strict=True
        ):
            rows = (relations == relation) & (sums.lengths > 0)
            stated, denied = rows & (conditions != 0), rows & is_reified & (conditions != ALWAYS)
            found[relation].append((sums[stated], conditions[stated]))
            negated = sums[denied].negated(1) if relation is Relation.AT_MOST else sums[denied]
            found[opposite].append((negated, conditions[denied] ^ 1))
    for block in model.blocks_of(MAXIMUM, MINIMUM):
        arguments, sign = block.lists("variables"), 1 if block.kind is MAXIMUM else -1
        pairs = Ragged.of_columns(arguments.flat(), block.scalars("result")[arguments.row_of_each()])
        signs, zeros = np.tile([sign, -sign], len(pairs)), np.zeros(len(pairs), np.int64)
        sums, kept = Sums.of(views, pairs.row_of_each(), pairs.values, signs, zeros)
        found[Relation.AT_MOST].append((sums, np.full(len(kept), ALWAYS)))

    def together(parts: list[tuple[Sums, Ints]]) -> tuple[Sums, Ints]:
        return Sums.joined([sums for sums, _ in parts]), np.concatenate(
            [ints([]), *(each for _, each in parts)]
        )

    equations, conditions = together(found[Relation.EQUAL])
    both_ways = [(equations, conditions), (equations.negated(), conditions)]
    inequalities = together(found[Relation.AT_MOST] + both_ways)
    return Rows(*inequalities, equations[conditions == ALWAYS], *together(found[Relation.DIFFERS]))


def cost_of(model: Model, views: Views) -> Sums:
    """One row, whose excess is the cost."""
    total = read_objective(model, views, Depth.ALL).total
    if model.has_real_objective or reach_of(total, views) >= MODERATE**1.5 // 2:
        raise Unreadable("its objective is a float, or too large")
    weights = {variable: weight for variable, weight in total.weights.items() if weight}
    return Sums(
        np.zeros(len(weights), np.int64),
        ints(list(weights)),
        ints(list(weights.values())),
        ints([-total.constant]),
    )
