"""Finds plans for a schedule: by iterated greedy for a flow shop, and otherwise by tabu search or activity
lists."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from tauten import _kernel
from tauten._engines.kernel.completion import Proposal
from tauten._engines.protocol import Best, Decision, State, Step, Unsuited
from tauten._engines.schedules.base import OnSchedule, Plan
from tauten._engines.specialist import Planner
from tauten._model import tuning
from tauten._model.columns import Ints, ints, starts_of
from tauten._model.deadline import lookout
from tauten._structure.schedule.view import Schedule


class ScheduleSearch(OnSchedule, Planner):
    name = "schedule search"
    purpose = Decision("Give turns to a search on the schedule's orders", "the model is a schedule")

    def set_up(self) -> Iterator[Step]:
        self._kernels.require_free_search()
        yield from self._read_schedule()
        if self._problem.model.objective is None and np.bincount(self._schedule.uses.resources).max() <= 2:
            raise Unsuited("it has neither a cost nor a resource with more than two tasks")
        shop, seed = self._schedule.flow_shop, self._kernels.settings.seed % 2**64
        self._search: _kernel.IteratedGreedy | _kernel.Evolution = (
            _kernel.IteratedGreedy(ints(shop.lengths), seed, tuning.for_kernel(), lookout())
            if shop
            else _kernel.Evolution(tables_of(self._schedule), seed, tuning.for_kernel(), lookout())
        )
        self._tried = (math.inf, math.inf)
        self._known: Best | None = None

    @property
    def counts(self) -> dict[str, int]:
        return {"scheduleMoves": self._search.moves(), "schedulePlans": self._plans, "workTicks": self._ticks}

    def _search_on(self, ticks: int, state: State) -> int:
        search, best = self._search, state.best
        if isinstance(search, _kernel.Evolution) and best and best is not self._known and len(best.values):
            self._known = best
            search.offer(*map(ints, self._plan_in(best.values)))
        search.run(ticks)
        return search.ticks()

    def _proposal(self, state: State) -> Proposal | bool:
        search, schedule, is_refused = self._search, self._schedule, self.is_refused(state)
        if isinstance(search, _kernel.IteratedGreedy):
            order = search.latest() if is_refused else search.best()
            if not (len(order) and schedule.flow_shop):
                return True
            plan, violation = self._flow_plan(schedule.flow_shop, order), 0.0
        elif found := (search.latest() if is_refused and self._tried[0] == 0 else search.best()):
            plan, violation = Plan(found[0], found[1], schedule.constant + found[3]), found[2]
        else:
            return True
        is_new = (violation, plan.cost) < self._tried or (is_refused and not violation)
        if not is_new or (state.best and (violation or plan.cost >= state.best.cost)):
            return not violation
        self._tried = min(self._tried, (violation, plan.cost))
        return self._proposed(plan)


def tables_of(schedule: Schedule) -> dict[str, Ints]:
    """As `kernel/schedules/instance.hpp` has them."""
    choices, arcs, uses = schedule.choices, schedule.precedences, schedule.uses
    sizes = ints([len(schedule.setups.get(k, ())) for k in range(len(schedule.capacities))])
    columns = {
        "nodes": [schedule.earliest, schedule.latest, schedule.weights],
        "options": [choices.choice, schedule.costs],
        "arcs": [arcs.tails, arcs.heads, arcs.choices, arcs.lags.starts - choices.firsts[arcs.choices]],
        "lags": [arcs.lags.values],
        "uses": [*uses, np.arange(len(uses.nodes)) - np.searchsorted(uses.resources, uses.resources)],
        "resources": [schedule.capacities, starts_of(sizes**2), sizes],
        "setups": [np.concatenate([ints([]), *(matrix.ravel() for matrix in schedule.setups.values())])],
        "closures": [*schedule.closures],
        "expenses": [*schedule.budgets[:3]],
        "budgets": [schedule.budgets.limits],
    }
    return {name: ints(np.column_stack(each)) for name, each in columns.items()}
