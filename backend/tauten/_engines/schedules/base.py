"""What the engines on a schedule have in common: reading it, and having a kernel complete their plans.

A plan is first imposed whole. If the model's other constraints refuse it, the kernel keeps the options that
it can, and places the tasks in the plan's order, each as early as propagation allows.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from tauten._engines.kernel.relaxation import Use
from tauten._engines.kernel.shared import Comparison
from tauten._engines.kernel.strategy import Strategy
from tauten._engines.kernel.turn import KernelTurn, Outcome
from tauten._engines.protocol import Engine, Report, State, Step, Unsuited
from tauten._model import kinds, tuning
from tauten._model.annotations import Guide, Restarts, ValueChoice, VariableChoice
from tauten._model.columns import Ints, ints
from tauten._structure.schedule.view import FlowShop, Schedule


@dataclass(frozen=True)
class Plan:
    options: Ints
    times: Ints | None
    """By node, unless they follow from the options."""
    cost: float


class OnSchedule(Engine):
    uses_kernel = True
    _schedule: Schedule

    def _read(self) -> Iterator[Step]:
        problem = self._problem
        if problem.reduction or problem.settings.specialists == "off":
            raise Unsuited(
                "--specialists is off" if not problem.reduction else "elimination has changed the model"
            )
        self._has_resources = bool(problem.model.blocks_of(kinds.CUMULATIVE, kinds.DISJUNCTIVE))
        if not (
            self._has_resources
            or (
                problem.model.blocks_of(kinds.LINEAR)
                and (problem.model.upper - 2.0 >= problem.model.lower).any()
            )
        ):
            raise Unsuited("it has no times")
        self._is_read = False
        yield Step("schedule", problem.setup_ticks("reading"))
        if isinstance(schedule := problem.schedule, str):
            raise Unsuited(f"the model is no schedule, since {schedule}")
        self._schedule, self._is_read = schedule, True

    def is_ready(self, state: State) -> bool:
        """Where no resource is stated, reading is a guess, and gets a trial's part of the run."""
        share = 1 if self._has_resources else tuning.LEAST_SHARES[1]
        return not state.is_led and (
            self._is_read or share * state.ticks >= self._problem.setup_ticks("reading")
        )

    def leads(self, state: State) -> bool:
        return not self._is_read or not (state.has_failing_plans or self._schedule.goal is None)

    def is_promising(self, state: State) -> bool:
        return not state.has_failing_plans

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
        return options, schedule.precedences.longest_paths(
            values[schedule.variables]
        ) if not schedule.variables[1:].all() else values[schedule.variables]

    def _complete(self, plan: Plan, state: State) -> Report:
        schedule, problem = self._schedule, self._problem
        kernel = self._kernels.for_proposals
        turn = KernelTurn(kernel, self.name, state, tuning.MOST_OPTIONAL_TICKS + 10 * problem.setup_ticks())
        kernel.switch(Strategy(Guide.PHASES, Restarts(), learning=True))
        turn.use_relaxation(Use.OFF)
        options, uses = plan.options[plan.options > 0], schedule.uses
        chosen, values = schedule.choices.variables[options], schedule.choices.values[options]
        tasks = np.unique(uses.nodes[np.isin(uses.options, plan.options) | (uses.options == 0)])
        times, tasks = (schedule.earliest, tasks[:0]) if plan.times is None else (plan.times, tasks)
        tasks = tasks[np.argsort(times[tasks], kind="stable")]
        in_order = schedule.variables[np.concatenate([tasks, np.arange(len(times))])]
        before = kernel.best
        kernel.drop_assumptions()
        kernel.enter_frame(
            np.concatenate([chosen, schedule.variables[tasks]]),
            np.concatenate([values, times[tasks]]),
            ints([]),
            None,
        )
        is_whole = self._finds_solution(turn, in_order)
        if not (is_whole or turn.is_over):
            kernel.assume_all(chosen, Comparison.EQUAL, values, True)
            self._finds_solution(turn, in_order)
        kernel.charge(tuning.NEIGHBOURHOOD_SETUP_TICKS + 4 * len(in_order))
        found = kernel.best if kernel.best is not before else None
        is_kept = is_whole and (found is None or found.cost <= plan.cost + abs(plan.cost) * 1e-12)
        return replace(turn.report(), dead_ends=0, lower_bound=None, has_failing_plans=not is_kept)

    def _finds_solution(self, turn: KernelTurn, in_order: Ints) -> bool:
        kernel = self._kernels.for_proposals
        kernel.set_lead(in_order, VariableChoice.INPUT_ORDER, ValueChoice.INDOMAIN_MIN)
        limit, outcome = kernel.failures + tuning.NEIGHBOURHOOD_FAILURES, Outcome.PAUSED
        while outcome == Outcome.PAUSED and kernel.failures < limit and turn.has_ticks_left:
            outcome = turn.run(tuning.STEP_TICKS, stop_at_solution=True)
        return outcome == Outcome.SOLUTION
