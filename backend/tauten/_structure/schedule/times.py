"""Which variables are times, and the arcs between them.

A time is a wide variable that differences or resources connect with the objective. The others are *amounts*.
Of two wide terms on one side of a row, the narrower is an amount. An end that an equation makes a start plus
amounts is replaced by those. A wrong guess loses rows, and never adds one that the model does not imply.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tauten._model import kinds
from tauten._model.columns import Ints, Mask, Ragged, components, ints
from tauten._model.model import FALSE, Model
from tauten._presolve.views import Views
from tauten._structure.sums import ALWAYS, MODERATE, Rows, Sums, Unreadable, best_of, matches

ORIGIN = FALSE
"""The variable that stands for time zero."""


@dataclass(frozen=True)
class Arcs:
    """Where all its guards hold, the head is at least the tail plus the excess of the amounts' sum."""

    tails: Ints
    heads: Ints
    amounts: Sums
    guards: Ragged

    def __len__(self) -> int:
        return len(self.tails)

    def __getitem__(self, rows: Ints | Mask) -> Arcs:
        return Arcs(self.tails[rows], self.heads[rows], self.amounts[rows], self.guards[rows].packed())


class Times:
    def __init__(self, model: Model, views: Views, rows: Rows, cost: Sums) -> None:
        self._views = views
        resources = model.blocks_of(kinds.CUMULATIVE, kinds.DISJUNCTIVE)
        starts = Ragged.joined([block.lists("starts") for block in resources])
        self._is_start = model.mask_of(views.base[starts.values])
        is_wide = self._candidates(model, rows)
        links = rows.inequalities.only(is_wide[rows.inequalities.variables])
        links = links[links.is_difference]
        bases = views.base[starts.values]
        bases, owners = bases[is_wide[bases]], starts.row_of_each()[is_wide[bases]]
        left = np.concatenate([links.variables[::2], bases])
        right = np.concatenate([links.variables[1::2], bases[np.searchsorted(owners, owners)]])
        labels = components(model.variable_count, left, right)
        wanted = labels[cost.variables[is_wide[cost.variables] & (cost.coefficients > 0)]]
        if not np.isin(wanted, labels[left]).any() and len(left):
            widths = np.bincount(labels, is_wide * (views.upper.astype(float) - views.lower))
            wanted = ints([widths.argmax()])
        self.is_time: Mask = is_wide & np.isin(labels, wanted)
        if np.count_nonzero(self.is_time) < 2:
            raise Unreadable("it has no times")
        self._find_ends(model, rows)

    def _candidates(self, model: Model, rows: Rows) -> Mask:
        views = self._views
        widths = views.upper.astype(float) - views.lower
        is_usable = (widths > 0) & (views.base == np.arange(len(widths))) & ~model.mask_of(model.reals)
        is_usable &= (np.abs(views.lower) < MODERATE) & (np.abs(views.upper) < MODERATE)
        is_wide = is_usable & (widths > 1)
        for block in model.blocks_of(kinds.CUMULATIVE, kinds.DISJUNCTIVE):
            is_wide[views.base[block.lists("durations").flat()]] = False
        for block in model.blocks_of(kinds.ELEMENT, kinds.PRODUCT):
            is_wide[views.base[block.scalars("result")]] = False
        sums = rows.equations
        is_many = widths[sums.variables] > 1
        is_wide[sums.variables[is_many & (sums.count(is_many) == 1)[sums.rows]]] = False
        is_wide |= is_usable & self._is_start
        sums = rows.inequalities.only(is_wide[rows.inequalities.variables])
        is_compared = model.mask_of(
            sums[(sums.lengths == 2) & (sums.total(sums.coefficients) == 0)].variables
        )
        sums = sums[(sums.count(np.abs(sums.coefficients) == 1) == 3) & (sums.lengths == 3)]
        sums = sums[np.abs(sums.total(sums.coefficients)) == 1]
        sums = sums.only(sums.coefficients == sums.total(sums.coefficients)[sums.rows])
        size = np.where(self._is_start, 4 * MODERATE, ints(widths * is_wide) + 2 * MODERATE * is_compared)[
            sums.variables
        ]
        is_wide[sums.variables[best_of(sums.rows, -size)]] = False
        return np.asarray(is_wide | (is_usable & self._is_start))

    def _find_ends(self, model: Model, rows: Rows) -> None:
        views, equations = self._views, rows.equations
        sums = Sums.joined([equations, equations.negated()])
        arcs = self._split(sums, np.full(len(sums), ALWAYS), reads_big_m=False)
        least = arcs.amounts.total(arcs.amounts.least(views.lower, views.upper)) - arcs.amounts.bounds
        arcs = arcs[
            (least >= 0) & (arcs.tails != ORIGIN) & (arcs.heads != ORIGIN) & ~self._is_start[arcs.heads]
        ]
        arcs = arcs[np.unique(arcs.heads, return_index=True)[1]]
        arcs = arcs[~np.isin(arcs.tails, arcs.heads)]
        # A length that only times bear on, as of a span, is their difference. Its end then stays.
        is_loose, sums = np.ones(model.variable_count, bool), rows.inequalities
        for block in model.blocks:
            is_loose[views.base[block.variables()]] &= block.kind is kinds.LINEAR
        is_static = (sums.count(self.is_time[sums.variables]) == 0) & (
            (sums.lengths > 1) | (rows.conditions != ALWAYS)
        )
        is_loose[sums.variables[is_static[sums.rows]]] = False
        is_loose[equations.variables[(equations.lengths == 1)[equations.rows]]] = False
        is_loose &= views.upper - 1.0 > views.lower
        amounts = arcs.amounts
        is_span = (amounts.lengths == 1) & (
            amounts.count(is_loose[amounts.variables] & (amounts.coefficients == 1)) == 1
        )
        lengths = amounts.total(amounts.variables) * is_span
        is_first = np.isin(np.arange(len(arcs)), np.unique(lengths, return_index=True)[1]) & is_span
        is_kept = is_first | (amounts.count(np.isin(amounts.variables, lengths)) == 0)
        arcs, amounts, is_span = arcs[is_kept], amounts[is_kept], is_span[is_kept]
        is_own = is_span[amounts.rows]
        heads, variables = arcs.heads.copy(), np.where(is_own, arcs.tails[amounts.rows], amounts.variables)
        heads[is_span] = amounts.variables[is_own]
        amounts = Sums(
            amounts.rows,
            variables,
            np.where(is_own, -1, amounts.coefficients),
            np.where(is_span, -amounts.bounds, amounts.bounds),
        )
        self.ends = Arcs(np.where(is_span, arcs.heads, arcs.tails), heads, amounts, arcs.guards)
        """Each head equals its tail plus the excess."""

    def without_ends(self, sums: Sums) -> Sums:
        terms, ends = matches(sums.variables, self.ends.heads)
        amounts, factors, rows = self.ends.amounts[ends], sums.coefficients[terms], sums.rows[terms]
        variables = sums.variables.copy()
        variables[terms] = self.ends.tails[ends]
        bounds = sums.bounds.copy()
        np.add.at(bounds, rows, factors * amounts.bounds)
        return Sums.merged(
            np.concatenate([sums.rows, rows[amounts.rows]]),
            np.concatenate([variables, amounts.variables]),
            np.concatenate([sums.coefficients, factors[amounts.rows] * amounts.coefficients]),
            bounds,
        )

    def arcs(self, rows: Rows) -> Arcs:
        """With those that keep the bounds of the ends."""
        ends, views, sums = self.ends.heads, self._views, rows.inequalities
        limits = Sums(np.arange(len(ends)), ends, np.ones_like(ends), views.upper[ends])
        floors = Sums(limits.rows, ends, -limits.coefficients, -views.lower[ends])
        is_time = self.is_time[sums.variables]
        is_kept = (sums.count(is_time) > 0) & (sums.count(is_time & (np.abs(sums.coefficients) > 1)) == 0)
        conditions = np.concatenate([rows.conditions[is_kept], np.full(2 * len(ends), ALWAYS)])
        return self._split(self.without_ends(Sums.joined([sums[is_kept], limits, floors])), conditions)

    def _split(self, sums: Sums, conditions: Ints, reads_big_m: bool = True) -> Arcs:
        is_time = self.is_time[sums.variables]
        ahead, behind = (sums.count(is_time & (sums.coefficients == sign)) for sign in (1, -1))
        is_arc = (ahead <= 1) & (behind <= 1) & (ahead + behind == sums.count(is_time)) & (ahead + behind > 0)
        sums, conditions = sums[is_arc], conditions[is_arc]
        is_time, lower, upper = self.is_time[sums.variables], self._views.lower, self._views.upper
        tails, heads = (
            sums.total(sums.variables * (is_time & (sums.coefficients == sign))) for sign in (1, -1)
        )
        sums = sums.only(~is_time)
        # A Boolean is a guard if its milder value leaves little or nothing of the arc.
        most = -sums.negated().least(lower, upper)
        lag, size = (sums.total(most) - sums.bounds)[sums.rows], np.abs(sums.coefficients)
        is_void = lag - size <= (lower[heads] - upper[tails])[sums.rows]
        is_guard = (lower[sums.variables] == 0) & (upper[sums.variables] == 1) & reads_big_m
        is_guard &= (size > 2 * np.maximum(lag, 0)) | is_void
        stated = np.flatnonzero(conditions != ALWAYS)
        owners = np.concatenate([stated, sums.rows[is_guard]])
        literals = np.concatenate(
            [conditions[stated], (2 * sums.variables + (sums.coefficients < 0))[is_guard]]
        )
        bounds = sums.bounds - sums.total(most * is_guard)
        amounts = Sums(sums.rows, sums.variables, sums.coefficients, bounds).only(~is_guard)
        return Arcs(tails, heads, amounts, Ragged.of_pairs(owners, literals, len(tails)))
