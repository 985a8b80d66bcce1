"""Rows that follow from the work on each resource. They hold in every plan, and bound its cost.

- The last node is no earlier than a head, the load over the capacity, and a tail (Carlier, 1982). Where
  options move load between resources, the duals of those rows' linear program give their best sum.
- The uses that must lie in a window fit in it.
- The uses of any set are not all early (Queyranne, 1993; Eastman, Even and Isaacs, 1964).
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from tauten._kernel import Simplex
from tauten._model import tuning
from tauten._model.columns import Ints, ints
from tauten._model.deadline import looking
from tauten._structure.schedule.view import NEVER, Schedule, Uses
from tauten._structure.sums import matches, totals

_EXACT = 2.0**60
_DUAL_STEPS = 1000


@dataclass(frozen=True)
class Row:
    """The amounts of the options that are taken, and the nodes' multiples, add up to at most the bound."""

    bound: int
    options: Ints = field(default_factory=lambda: ints([]))
    amounts: Ints = field(default_factory=lambda: ints([]))
    nodes: Ints = field(default_factory=lambda: ints([]))
    factors: Ints = field(default_factory=lambda: ints([]))


class Loads:
    def __init__(self, schedule: Schedule) -> None:
        self._schedule, precedences, uses = schedule, schedule.precedences, schedule.uses
        earliest = schedule.earliest.copy()
        is_release = precedences.tails == 0
        np.maximum.at(earliest, precedences.heads[is_release], precedences.least[is_release])
        self.earliest = precedences.longest_paths(earliest)
        if (shop := schedule.flow_shop) is not None:
            # Where times belong to places, no uses show its loads.
            ends = np.cumsum(shop.lengths, axis=1)
            idle = (ends - shop.lengths).min(axis=0) + (ends[:, -1:] - ends).min(axis=0)
            least = shop.offset + (idle + shop.lengths.sum(axis=0)).max()
            self.earliest[schedule.goal] = max(self.earliest[schedule.goal], least)
        self.rows: list[Row] = []
        size = float(np.abs(np.concatenate([self.earliest, schedule.latest, uses.offsets])).max())
        work, room = float((uses.durations + 1.0) @ uses.demands), float(schedule.capacities.sum())
        if 8 * _DUAL_STEPS * (work + room * size) >= _EXACT or not schedule.capacities.all():
            return
        self._energies = uses.durations * uses.demands
        self._heads = self._from_neighbours(self.earliest, False) + uses.offsets
        self._add_windows(-self._from_neighbours(precedences.longest_paths(-schedule.latest, True), True))
        if schedule.weights.any():
            self._add_loads(int(np.flatnonzero(schedule.weights)[-1]))
        # Only these rows multiply work by times.
        if np.count_nonzero(schedule.weights) > 1 and 8 * work * (size + work) < _EXACT:
            self._add_completions()

    @property
    def least_cost(self) -> int:
        schedule = self._schedule
        return schedule.constant + sum(map(int.__mul__, schedule.weights.tolist(), self.earliest.tolist()))

    def _from_neighbours(self, paths: Ints, is_backward: bool) -> Ints:
        """For each use, its node's longest path, with the lags of its own option."""
        schedule, uses = self._schedule, self._schedule.uses
        arcs, options, lags = schedule.precedences.entries(schedule.choices)
        ends = schedule.precedences.heads[arcs], schedule.precedences.tails[arcs]
        own, other = ends[::-1] if is_backward else ends
        count = len(schedule.costs)
        places, found = matches(uses.nodes * count + uses.options, own * count + options)
        lengths = paths[uses.nodes]
        np.maximum.at(lengths, places, paths[other[found]] + lags[found])
        return lengths

    def _row(self, options: Ints, amounts: Ints, bound: int, node: int = 0, factor: int = 0) -> Row:
        """With each choice's least amount moved into the bound."""
        choices = self._schedule.choices
        amounts = totals(options, amounts, len(choices.choice))
        least = np.minimum.reduceat(amounts, choices.firsts)
        amounts -= least[choices.choice]
        options = np.flatnonzero(amounts)
        return Row(bound - int(least.sum()), options, amounts[options], ints([node]), ints([factor]))

    def _add_windows(self, latest: Ints) -> None:
        uses = self._schedule.uses
        ends = latest + uses.offsets + uses.durations
        for resource, own in self._schedule.by_resource():
            options, energies, heads, tails = (
                uses.options[own],
                self._energies[own],
                self._heads[own],
                ends[own],
            )
            windows = [(heads.min(), end) for end in _few(tails)] + [
                (start, tails.max()) for start in _few(heads)[1:]
            ]
            for start, end in windows if options.any() else ():
                is_inside = (heads >= start) & (tails <= end)
                room = int(self._schedule.capacities[resource] * max(end - start, 0))
                if energies[is_inside].sum() > room:
                    self.rows.append(self._row(options[is_inside], energies[is_inside], room))

    def _add_loads(self, last: int) -> None:
        schedule, uses = self._schedule, self._schedule.uses
        paths = schedule.precedences.longest_paths(
            np.where(np.arange(len(self.earliest)) == last, 0, NEVER), True
        )
        tails = self._from_neighbours(paths, True) - uses.offsets - uses.durations
        tails[uses.nodes == 0] = NEVER
        least, loads = int(self.earliest[last]), []
        for resource, own in schedule.by_resource():
            capacity, kept = (
                int(schedule.capacities[resource]),
                own.start + np.flatnonzero(tails[own] > NEVER // 2),
            )
            if not len(kept):
                continue
            sure = kept[uses.options[kept] == 0]
            sure = sure[np.argsort(-tails[sure], kind="stable")]
            for head in _few(self._heads[sure]):
                later = sure[self._heads[sure] >= head]
                least = max(
                    least, head + int((tails[later] - np.cumsum(-self._energies[later]) // capacity).max())
                )
            # It must hold when no use is taken, too.
            idle = min(int(self._heads[kept].min() + tails[kept].min()), int(self.earliest[last]))
            loads.append((uses.options[kept], self._energies[kept], -capacity * idle, capacity))
        if any(options.any() for options, *_ in loads):
            budgets = schedule.budgets
            limits = [
                (budgets.options[own], budgets.amounts[own], limit, 0)
                for k, limit in enumerate(budgets.limits[: tuning.MOST_ROWS_ADDED].tolist())
                for own in [budgets.budgets == k]
            ]
            for options, amounts, bound, capacity in [*loads, *self._best_sum(loads + limits)]:
                self.rows.append(row := self._row(options, amounts, bound, last, -capacity))
                least = max(least, -(row.bound // capacity))
        self.earliest[last] = least

    def _best_sum(self, loads: list[tuple[Ints, Ints, int, int]]) -> Iterator[tuple[Ints, Ints, int, int]]:
        choices, simplex = self._schedule.choices, Simplex()
        for _ in choices.choice:
            simplex.add_column(0, 1, 0)
        last = simplex.add_column(-np.inf, np.inf, 1)
        for options, amounts, bound, capacity in looking(loads):
            amounts = totals(options, amounts, last)
            terms = zip(np.flatnonzero(amounts).tolist(), amounts[amounts != 0].tolist(), strict=True)
            simplex.add_row([*terms, *[(last, -capacity)] * (capacity > 0)], -np.inf, bound)
        for first, size in zip(choices.firsts.tolist(), choices.sizes.tolist(), strict=True):
            simplex.add_row([(option, 1) for option in range(first, first + size)], 1, 1)
        if simplex.solve(tuning.MOST_OPTIONAL_TICKS) not in ("optimal", "paused"):
            return
        duals = np.nan_to_num(np.maximum(-simplex.duals()[: len(loads)], 0), posinf=0)
        weights = np.rint(duals * _DUAL_STEPS / (duals.max() or 1)).astype(int).tolist()
        weighted = [
            (options, w * amounts, w * bound, w * capacity)
            for w, (options, amounts, bound, capacity) in zip(weights, loads, strict=True)
        ]
        options, amounts, bounds, capacities = zip(*weighted, strict=True)
        if sum(capacities):
            yield np.concatenate(options), np.concatenate(amounts), sum(bounds), sum(capacities)

    def _add_completions(self) -> None:
        """For the sets that come first by Smith's ratio, which are the ones that bind."""
        schedule, uses = self._schedule, self._schedule.uses
        urgency, precedences = schedule.weights.astype(float), schedule.precedences
        for arc in np.argsort(-precedences.tails, kind="stable").tolist():
            tail, head = precedences.tails[arc], precedences.heads[arc]
            urgency[tail] = max(urgency[tail], urgency[head] * (tail < head))
        for resource, own in schedule.by_resource():
            sure = own.start + np.flatnonzero(
                (uses.options[own] == 0) & (self._energies[own] > 0) & (uses.nodes[own] > 0)
            )
            sure = sure[np.argsort(-urgency[uses.nodes[sure]] / self._energies[sure], kind="stable")]
            capacity = int(schedule.capacities[resource])
            for count in _few(np.arange(2, len(sure) + 1)):
                first, energies = uses.where(sure[:count]), self._energies[sure[:count]]
                start, energy = int(self._heads[sure[:count]].min()), int(energies.sum())
                least = -(-(energy**2) // capacity) + int(
                    energies @ (2 * (start - first.offsets) - first.durations)
                )
                self.rows.append(Row(-least, nodes=first.nodes, factors=-2 * energies))
            if len(sure) > 1:
                self.rows.append(_shortest_first(uses.where(sure), int(self._heads[sure].min()), capacity))


def _shortest_first(uses: Uses, start: int, capacity: int) -> Row:
    """The sum of the starts is least if the shortest go first, on as many lanes as can be busy at once."""
    lanes = max(int((np.cumsum(np.sort(uses.demands)) <= capacity).sum()), 1)
    waits = np.sort(uses.durations)[::-1] @ (np.arange(len(uses.nodes)) // lanes)
    return Row(
        -int(waits + (start - uses.offsets).sum()), nodes=uses.nodes, factors=-np.ones_like(uses.nodes)
    )


def _few(values: Ints) -> list[int]:
    """The distinct ones, or so many of them, evenly spread."""
    values = np.unique(values)
    places = np.linspace(0, len(values) - 1, min(len(values), tuning.MOST_LOAD_ROWS))
    return list(values[np.rint(places).astype(int)].tolist())
