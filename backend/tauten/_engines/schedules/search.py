"""Finds plans for a schedule: by iterated greedy for a flow shop, and otherwise by tabu search or activity
lists.

Completing a plan costs a propagation of the whole model, so the search between two takes at least as long.
Where the model refuses the best plan, later ones are tried too.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tauten import _kernel
from tauten._engines.protocol import Best, Decision, Report, State, Step
from tauten._engines.schedules.base import OnSchedule, Plan
from tauten._model import tuning
from tauten._model.columns import Ints, ints, starts_of
from tauten._model.deadline import lookout
from tauten._structure.schedule.view import Schedule


class ScheduleSearch(OnSchedule):
    name = "schedule search"
    purpose = Decision("Give turns to a search on the schedule's orders", "the model is a schedule")

    def set_up(self) -> Iterator[Step]:
        self._kernels.require_free_search()
        yield from self._read()
        shop, seed = self._schedule.flow_shop, self._kernels.settings.seed % 2**64
        self._search: _kernel.IteratedGreedy | _kernel.Evolution = (
            _kernel.IteratedGreedy(ints(shop.lengths), seed, tuning.for_kernel(), lookout())
            if shop
            else _kernel.Evolution(tables_of(self._schedule), seed, tuning.for_kernel(), lookout())
        )
        self._tried = (math.inf, math.inf)
        self._next_try = self._plans = self._gained_at = 0
        self._is_stuck = False
        self._known: Best | None = None

    def leads(self, state: State) -> bool:
        """Until it has long found nothing better."""
        patience = tuning.LEAD_PATIENCE * max(self._gained_at, tuning.TRIAL_TICKS) if self._is_read else 0
        return super().leads(state) and (not self._is_read or self._search.ticks() < patience)

    @property
    def counts(self) -> dict[str, int]:
        search = self._search
        return {"scheduleMoves": search.moves(), "schedulePlans": self._plans, "workTicks": search.ticks()}

    def run(self, ticks: int, state: State) -> Report:
        search, before = self._search, self._search.ticks()
        if (
            isinstance(search, _kernel.Evolution)
            and state.best
            and state.best is not self._known
            and len(state.best.values)
        ):
            self._known = state.best
            search.offer(*map(ints, self._plan_in(state.best.values)))
        search.run(ticks)
        spent = search.ticks() - before + 1
        plan = self._proposal(state) if search.ticks() >= self._next_try else None
        if plan is None:
            return Report(spent, has_failing_plans=self._is_stuck or None)
        self._plans += 1
        report = self._complete(plan, state)
        self._gained_at = self._gained_at if report.solutions is None else search.ticks()
        self._next_try = search.ticks() + (
            report.ticks if report.has_failing_plans else tuning.TICKS_BETWEEN_ADOPTIONS * report.ticks
        )
        return replace(report, ticks=report.ticks + spent)

    def _proposal(self, state: State) -> Plan | None:
        search, schedule = self._search, self._schedule
        if isinstance(search, _kernel.IteratedGreedy):
            assert schedule.flow_shop
            order = search.latest() if state.has_failing_plans else search.best()
            if not len(order):
                return None
            plan, violation = self._flow_plan(schedule.flow_shop, order), 0.0
        else:
            found = search.latest() if state.has_failing_plans else search.best()
            if found is None:
                return None
            plan, violation = Plan(found[0], found[1], schedule.constant + found[3]), found[2]
        self._is_stuck = violation > 0
        is_new = (violation, plan.cost) < self._tried or state.has_failing_plans
        if not is_new or (state.best and (violation or plan.cost >= state.best.cost)):
            return None
        self._tried = min(self._tried, (violation, plan.cost))
        return plan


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
