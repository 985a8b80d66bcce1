"""The resources that a model states as such, and which resources others make redundant."""

from __future__ import annotations

import numpy as np

from tauten._model import kinds
from tauten._model.columns import Ints, Mask, Ragged, ints
from tauten._model.model import TRUE, Model
from tauten._presolve.views import Views
from tauten._structure.choices import Choices
from tauten._structure.schedule.times import ORIGIN
from tauten._structure.schedule.view import Uses
from tauten._structure.sums import MODERATE, best_of, grouped, matches, totals


class StatedResources:
    def __init__(self, model: Model, views: Views, is_time: Mask) -> None:
        blocks = model.blocks_of(kinds.CUMULATIVE, kinds.DISJUNCTIVE)
        starts, durations = (
            Ragged.joined([b.lists(name) for b in blocks]) for name in ("starts", "durations")
        )
        demands, capacities, are_strict = [ints([])], [ints([])], [ints([])]
        for block in blocks:
            is_shared, count = block.kind is kinds.CUMULATIVE, block.lists("starts").lengths.sum()
            demands.append(block.lists("demands").flat() if is_shared else np.full(count, TRUE))
            capacities.append(block.scalars("capacity") if is_shared else np.full(len(block), TRUE))
            are_strict.append(np.zeros(len(block), np.int64) if is_shared else block.scalars("is_strict"))
        self._capacities = model.upper[np.concatenate(capacities)]
        self._is_strict = np.concatenate(are_strict) == 1
        tasks, resources = (
            np.stack([starts.values, durations.values, np.concatenate(demands)]),
            starts.row_of_each(),
        )
        bases = views.base[starts.values]
        is_fixed = views.lower[bases] >= views.upper[bases]
        is_kept = (is_time[bases] & (views.sign[starts.values] == 1)) | is_fixed
        is_kept &= (np.maximum(np.abs(model.lower), np.abs(model.upper))[tasks] < MODERATE // 4).all(axis=0)
        is_kept &= (np.abs(views.offset[tasks]) < MODERATE // 8).all(axis=0) & (self._capacities < MODERATE)[
            resources
        ]
        # One on another axis may still have a few fixed starts.
        is_kept &= (np.bincount(resources[is_kept & ~is_fixed], minlength=len(starts)) > 0)[resources]
        tasks, self._resources, is_fixed = tasks[:, is_kept], resources[is_kept], is_fixed[is_kept]
        self._views, self._amounts = views, tasks[1:]
        self._nodes = np.where(is_fixed, ORIGIN, bases[is_kept])
        self._offsets = views.offset[tasks[0]] + views.sign[tasks[0]] * views.lower[bases[is_kept]] * is_fixed

    @property
    def needed(self) -> Ints:
        return ints(self._views.base[self._amounts.ravel()])

    def read(self, choices: Choices) -> tuple[Uses, Ints]:
        """With the capacities. Where no two uses fit side by side, that is 1."""
        views = self._views
        by_duration, by_demand = choices.owner[views.base[self._amounts]]
        rows, options = choices.options_of(np.where(by_demand > 0, by_demand, by_duration))
        durations, demands = (
            np.where(views.sign[each] > 0, lower, -upper) + views.offset[each]
            for each in self._amounts[:, rows]
            for lower, upper in [choices.bounds(views.base[each], options)]
        )
        uses = Uses(
            self._resources[rows], self._nodes[rows], options, self._offsets[rows], durations, demands
        )
        # In a strict machine an instant takes its turn too. Its bound does not show that it is one, though.
        is_instant = self._is_strict[uses.resources] & (durations == 0)
        uses = uses.where(((durations > 0) | is_instant) & (demands > 0))
        least = np.full(len(self._capacities), MODERATE)
        np.minimum.at(least, uses.resources, uses.demands)
        is_machine = (2 * least > self._capacities) & (self._capacities > 0)
        demands = np.where(
            is_machine[uses.resources], 1 + (uses.demands > self._capacities[uses.resources]), uses.demands
        )
        return uses._replace(demands=demands), np.where(is_machine, 1, np.maximum(self._capacities, 0))


def are_binding(uses: Uses, capacities: Ints, choices: Choices) -> Mask:
    """A resource is not if its uses fit all at once, or lie on so few other machines that they do.

    Of two machines that cover each other, the later one stays."""
    count = len(capacities)
    is_binding = totals(uses.resources, uses.demands, count) > capacities
    # A use that is always taken may lie on a different machine under each option.
    own_choice = np.zeros(uses.nodes.max(initial=0) + 1, np.int64)
    np.maximum.at(own_choice, uses.nodes, choices.choice[uses.options])
    rows, options = choices.options_of(own_choice[uses.nodes] * (uses.options == 0))
    uses = uses.where(rows)._replace(options=np.maximum(uses.options[rows], options))
    rank = np.argsort(
        np.lexsort((np.arange(count), np.bincount(uses.resources, minlength=count), capacities == 1))
    )
    on_machine = np.flatnonzero(capacities[uses.resources] == 1)
    tasks = grouped(uses.nodes, uses.options, uses.offsets)[1]
    inner, outer = matches(tasks, tasks[on_machine])
    own, other = uses.resources[inner], uses.resources[on_machine[outer]]
    is_within = (rank[other] > rank[own]) & (uses.durations[inner] <= uses.durations[on_machine[outer]])
    inner, own, other = inner[is_within], own[is_within], other[is_within]
    shared = grouped(own, other)[1]
    best = best_of(inner, np.bincount(shared)[shared])
    hosts = -1 - np.arange(len(tasks))
    hosts[inner[best]] = other[best]
    largest = best_of(grouped(uses.resources, hosts)[1], uses.demands)
    return np.asarray(
        is_binding & (totals(uses.resources[largest], uses.demands[largest], count) > capacities)
    )
