"""Raises the lower bound of a schedule, on its textbook model or, for a flow shop, in a tree of its own.

A makespan is refuted from below: it assumes a target, and the step to the next grows while refutations are
cheap. So the bound rises throughout, and the last target is the whole proof. Any other cost is left to branch
and cut. A plan that turns up is completed like any other.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from tauten import _kernel
from tauten._engines.kernel.completion import Proposal
from tauten._engines.kernel.kernels import Kernels
from tauten._engines.kernel.relaxation import Use
from tauten._engines.kernel.role import Role
from tauten._engines.kernel.turn import KernelTurn, Outcome
from tauten._engines.protocol import Best, Decision, Report, State, Step
from tauten._engines.schedules.base import OnSchedule, Plan
from tauten._engines.specialist import Prover
from tauten._model import tuning
from tauten._model.annotations import Guide, StatedSearch
from tauten._model.atoms import Comparison
from tauten._model.columns import LARGEST, ints
from tauten._model.deadline import lookout
from tauten._model.options import Settings
from tauten._model.query import Query, Wanted
from tauten._structure.problem import Problem


@dataclass
class _Targets:
    """Each refutation should cost about as much as all those before it."""

    least: int
    step: int = 1
    target: int | None = None
    spent: int = 0
    spent_before: int = 0

    def next(self, most: int) -> int | None:
        """A new target, if the present one is settled, or is taking too long."""
        is_slow = self.spent - self.spent_before > max(self.spent_before, tuning.FIRST_SLICE_TICKS)
        if self.target is not None and self.least <= self.target <= most:
            if not (is_slow and self.target > self.least):
                return None
            self.step = (self.target - self.least + 1) // 2
        elif self.target is not None and 4 * (self.spent - self.spent_before) <= max(
            self.spent_before, tuning.FIRST_SLICE_TICKS
        ):
            self.step *= 2
        self.spent_before, self.target = self.spent, min(self.least + self.step - 1, most)
        return self.target


class ScheduleBound(OnSchedule, Prover):
    name = "schedule bound"
    purpose = Decision(
        "Give turns to refuting costs of the schedule", "every spelling then has the same bound"
    )

    def set_up(self) -> Iterator[Step]:
        self._kernels.require_free_search(needs_objective=True)
        yield from self._read_schedule()
        from tauten._structure.schedule.incompatible import with_hidden_machines
        from tauten._structure.schedule.loads import Loads

        self._tightened = with_hidden_machines(self._schedule)
        self._loads = Loads(self._tightened)
        goal, shop = self._schedule.goal, self._schedule.flow_shop
        self._bound = self._loads.least_cost
        self._targets = None if goal is None else _Targets(int(self._loads.earliest[goal]))
        self._tree = _kernel.FlowShopTree(ints(shop.lengths), lookout()) if shop else None
        self._own: Kernels | None = None
        self._has_reported = False

    def is_idle(self, state: State) -> bool:
        """Also for a project whose gap is narrow. There the tree search's one proof costs less than the
        steps."""
        is_project = self._is_read and bool((self._schedule.capacities > 1).any())
        is_narrow = state.best and state.best.cost - self._bound <= tuning.NARROW_GAP * abs(state.best.cost)
        return super().is_idle(state) or bool(is_project and is_narrow)

    @property
    def counts(self) -> dict[str, int]:
        return self._own.counts if self._own else {"workTicks": self._tree.ticks()} if self._tree else {}

    def _prove_on(self, ticks: int, state: State) -> tuple[Report, Proposal | None]:
        if not self._has_reported:
            self._has_reported = True
            return Report(self._problem.setup_ticks("reading")), None
        report, plan = (
            self._run_tree(self._tree, ticks, state) if self._tree else self._run_kernel(ticks, state)
        )
        if self._targets:
            self._bound = max(self._bound, self._schedule.cost_at(self._targets.least))
        return report, self._proposed(plan) if plan else None

    def _latest_goal(self, state: State) -> int:
        schedule = self._schedule
        return min(schedule.time_below(self._ceiling(state)), int(schedule.latest[schedule.goal]))

    def _run_tree(self, tree: _kernel.FlowShopTree, ticks: int, state: State) -> tuple[Report, Plan | None]:
        shop, targets, most = self._schedule.flow_shop, self._targets, self._latest_goal(state)
        assert shop and targets
        start, dead_ends, plan = tree.ticks(), tree.dead_ends(), None
        while tree.ticks() - start < ticks and targets.least <= most and not plan:
            before = tree.ticks()
            if (target := targets.next(most)) is not None:
                tree.aim_at(target - shop.offset)
            aim = tree.target()
            if tree.run(tuning.STEP_TICKS):
                targets.least = max(targets.least, tree.target() + shop.offset + 1)
            if tree.target() < aim:
                plan, targets.target = self._flow_plan(shop, tree.best()), tree.target() + shop.offset
            targets.spent += tree.ticks() - before
        self._bound = LARGEST if targets.least > most and not plan else self._bound
        return Report(tree.ticks() - start + 1, dead_ends=tree.dead_ends() - dead_ends), plan

    def _run_kernel(self, ticks: int, state: State) -> tuple[Report, Plan | None]:
        if self._own is None:
            return Report(self._load()), None
        kernel, targets, schedule = self._own.main, self._targets, self._schedule
        best = None
        if state.best:
            cost = schedule.time_below(state.best.cost) + 1 if targets else state.best.cost
            is_new = len(state.best.values) and not (kernel.best and kernel.best.cost <= cost)
            best = Best(
                cost, ints(self._textbook.values_of(*self._plan_in(state.best.values)) if is_new else [])
            )
        turn = KernelTurn(kernel, self.name, State(state.ticks, best, wanted=LARGEST), ticks)
        if not targets:
            kernel.switch(replace(kernel.strategy, guide=Guide.PSEUDO_COSTS))
            turn.use_relaxation(Use.ALWAYS)
            turn.run()
        while targets and turn.has_ticks_left:
            before = kernel.ticks()
            targets.least = max(targets.least, kernel.objective_bound())
            most = kernel.best.cost - 1 if kernel.best else self._latest_goal(state)
            if (target := targets.next(max(most, targets.least))) is not None:
                kernel.assume_all(ints([self._textbook.objective]), Comparison.AT_MOST, ints([target]), False)
            if turn.run(tuning.STEP_TICKS) == Outcome.ASSUMPTIONS_REFUTED:
                assert targets.target is not None
                targets.least = max(targets.least, targets.target + 1)
            targets.spent += kernel.ticks() - before
        report, plan = turn.report(), None
        if report.solutions is not None and kernel.best:
            cost = schedule.cost_at(kernel.best.cost) if targets else kernel.best.cost
            plan = Plan(*self._textbook.plan_of(report.solutions[-1]), cost)
        if report.is_proof or not targets:
            self._bound = LARGEST if report.is_proof else max(self._bound, kernel.objective_bound())
        return Report(report.ticks, dead_ends=report.dead_ends), plan

    def _load(self) -> int:
        """Returns the ticks."""
        from tauten._structure.schedule.textbook import Textbook

        given, kernels = self._problem, self._kernels
        if (
            not given.has_room_for_copy(kernels.size)
            or len(self._schedule.uses.nodes) > tuning.MOST_FOR_DYNAMIC_ORDER
        ):
            self._is_done = True
            return 1
        self._textbook = Textbook(self._tightened, self._loads)
        settings = Settings(seed=kernels.settings.seed, free_search=True)
        if self._targets:
            # Refutations are far shorter with edge finding at every node, though it seldom prunes enough to
            # pay.
            settings = replace(settings, adapt="off", binary="ac", tables="ct", linear="bc", singleton="off")
        problem = Problem(
            self._textbook.model, StatedSearch(), settings, Query(Wanted.BEST, limits=given.query.limits)
        )
        self._own = Kernels(problem, Role(Guide.ACTIVITY))
        kernel = self._own.main
        if self._targets:
            # There is no solution near the best one to be found below a target.
            kernel.switch(replace(kernel.strategy, follow_best=False))
        return problem.setup_ticks() + self._own.main.ticks()
