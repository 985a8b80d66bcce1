"""What the engines on a schedule have in common: reading it, and turning plans into proposals."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tauten._engines.kernel.completion import Proposal
from tauten._engines.protocol import State, Step, Unsuited
from tauten._engines.specialist import Specialist
from tauten._model import kinds
from tauten._model.columns import Ints, ints
from tauten._structure.schedule.view import FlowShop, Schedule


@dataclass(frozen=True)
class Plan:
    options: Ints
    times: Ints | None
    """By node, unless they follow from the options."""
    cost: float


class OnSchedule(Specialist):
    _schedule: Schedule

    def _read_schedule(self) -> Iterator[Step]:
        model = self._problem.model
        has_resources = bool(model.blocks_of(kinds.CUMULATIVE, kinds.DISJUNCTIVE))
        if not (
            has_resources or (model.blocks_of(kinds.LINEAR) and (model.upper - 2.0 >= model.lower).any())
        ):
            raise Unsuited("it has no times")
        self._schedule = yield from self._read("schedule", has_resources, lambda: self._problem.schedule)

    def leads(self, state: State) -> bool:
        """Other costs than a makespan are served as well by the neighbourhoods."""
        return super().leads(state) and not (self._is_read and self._schedule.goal is None)

    def _flow_plan(self, shop: FlowShop, order: Ints) -> Plan:
        ends = np.zeros((len(order), shop.lengths.shape[1] + 1), np.int64)
        for k, lengths in enumerate(shop.lengths[order].T):
            loads = np.cumsum(lengths)
            ends[:, k + 1] = loads + np.maximum.accumulate(ends[:, k] - loads + lengths)
        schedule = self._schedule
        cost = schedule.cost_at(shop.offset + int(ends[-1, -1]))
        if shop.options is not None:
            return Plan(shop.options[np.arange(len(order)), order], None, cost)
        assert shop.nodes is not None
        times, offsets = schedule.earliest.copy(), np.zeros_like(schedule.earliest)
        offsets[schedule.uses.nodes] = schedule.uses.offsets
        release = (times + offsets)[shop.nodes[:, 0]].min()
        times[shop.nodes[order]] = release + ends[:, 1:] - shop.lengths[order] - offsets[shop.nodes[order]]
        return Plan(ints([0]), times, cost)

    def _plan_in(self, values: Ints) -> tuple[Ints, Ints]:
        """The options and times of a solution."""
        schedule, choices = self._schedule, self._schedule.choices
        options, taken = choices.firsts.copy(), np.flatnonzero(values[choices.variables] == choices.values)
        options[choices.choice[taken]] = taken
        times = values[schedule.variables]
        return options, times if schedule.variables[1:].all() else schedule.precedences.longest_paths(times)

    def _proposed(self, plan: Plan) -> Proposal:
        schedule = self._schedule
        options, uses = plan.options[schedule.is_deciding[plan.options]], schedule.uses
        tasks = np.unique(uses.nodes[np.isin(uses.options, plan.options) | (uses.options == 0)])
        times, tasks = (schedule.earliest, tasks[:0]) if plan.times is None else (plan.times, tasks)
        tasks = tasks[np.argsort(times[tasks], kind="stable")]
        return Proposal(
            np.concatenate([schedule.choices.variables[options], schedule.variables[tasks]]),
            np.concatenate([schedule.choices.values[options], times[tasks]]),
            len(options),
            schedule.variables[np.concatenate([tasks, np.arange(len(times))])],
            plan.cost,
        )
