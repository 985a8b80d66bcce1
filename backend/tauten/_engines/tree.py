"""The complete search, with learning.

On tables, a nogood is costly to explain. If it is also about as long as the model has variables, it says
little more than "not this branch". The report then says so, and backtracking gets its chance.

A large model is first searched without learning for as long as that keeps getting deeper. Its reasons would
take as much memory as its constraints, and each restart would repeat a very long dive.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from tauten._engines.kernel.admission import may_relax, require_search
from tauten._engines.kernel.kernels import Kernels
from tauten._engines.kernel.relaxation import Use
from tauten._engines.kernel.strategy import Strategy, choose_phases
from tauten._engines.kernel.turn import KernelTurn, is_listing_many
from tauten._engines.problem import Problem
from tauten._engines.protocol import Decision, Engine, Report, State, Step
from tauten._model import tuning
from tauten._model.annotations import Guide, RestartKind, Restarts
from tauten._model.kinds import MEMBER, NEGATIVE_TABLE, TABLE
from tauten._model.memory import tidy_after
from tauten._model.query import Wanted


class TreeSearch(Engine):
    name = "tree search"
    is_complete = True
    has_trial = False
    uses_kernel = True

    def __init__(self, problem: Problem, kernels: Kernels) -> None:
        require_search(kernels)
        self._problem, self._kernels = problem, kernels
        is_large = np.count_nonzero(problem.searched.is_open_integer) > tuning.LEAST_VARIABLES_FOR_PLAIN_DIVE
        self._is_diving = is_large and kernels.settings.learning == "auto" and not kernels.role.is_helper
        self._deepest = 0
        self._nogoods = self._atoms = 0
        self._has_long_nogoods = False

    def set_up(self) -> Iterator[Step]:
        return self._kernels.load_main()

    def is_ready(self, state: State) -> bool:
        return True

    def is_promising(self, state: State) -> bool:
        """Propagation does not add up cost tables. Another thread may be reading them just now."""
        is_outdone = state.has_poor_nogoods or (
            not self._kernels.role.is_helper and self._problem.has_joint_costs
        )
        return state.is_led or not is_outdone

    def run(self, ticks: int, state: State) -> Report:
        kernel, learning = self._kernels.main, self._kernels.settings.learning
        turn = KernelTurn(kernel, self.name, state, ticks)
        if self._is_diving:
            return self._dive(turn)
        kernel.switch(self._kernels.strategy(learning != "off", state))
        turn.use_relaxation(self._relaxation_use(state))
        before = kernel.learning_effort()
        turn.run(ticks)
        report = turn.report()
        if learning != "auto":
            return report
        if is_listing_many(self._problem, state):
            return replace(report, has_poor_nogoods=True)
        failures, atoms, _ = (now - then for now, then in zip(kernel.learning_effort(), before, strict=True))
        self._judge_nogoods(failures, atoms)
        dead_ends = failures if self._has_long_nogoods else report.dead_ends
        return replace(report, has_poor_nogoods=self._has_long_nogoods, dead_ends=dead_ends)

    def _judge_nogoods(self, nogoods: int, atoms: int) -> None:
        self._nogoods, self._atoms = self._nogoods + nogoods, self._atoms + atoms
        if self._nogoods >= tuning.LEAST_TO_JUDGE and self._is_mostly_tables:
            model = self._problem.presolved.model
            longest_useful = tuning.USEFUL_ATOMS_PER_VARIABLE * int((model.lower < model.upper).sum())
            self._has_long_nogoods = self._atoms > self._nogoods * longest_useful
            self._nogoods = self._atoms = 0

    def _dive(self, turn: KernelTurn) -> Report:
        kernel, kernels = self._kernels.main, self._kernels
        kernel.switch(replace(kernels.role.strategy(self._problem, False, False), restarts=Restarts()))
        failures = kernel.failures
        turn.run(stop_at_solution=True)
        report, depth = turn.report(), kernel.depth()
        is_stuck = kernel.failures > failures and depth - self._deepest < kernel.failures - failures
        self._deepest = max(self._deepest, depth)
        self._is_diving = not is_stuck and report.solutions is None
        tidy_after(kernel.size())
        return report

    def _relaxation_use(self, state: State) -> Use:
        """Under `auto`, a free search runs without it, since other engines have it."""
        kernel, kernels = self._kernels.main, self._kernels
        if kernels.settings.relaxation != "auto":
            return {"off": Use.OFF, "root": Use.ROOT, "search": Use.ALWAYS}[kernels.settings.relaxation]
        if self._problem.has_only_reals:
            return Use.ALWAYS
        problem = self._problem
        is_stated = (
            state.is_led
            and problem.stated.phases
            and state.ticks > tuning.SLICE_TICKS + problem.setup_ticks()
        )
        if problem.query.is_exhaustive or not (
            is_stated and problem.is_linear and (kernel.relaxation or may_relax(kernels))
        ):
            return Use.OFF
        is_strong = kernel.relaxation and (kernel.relaxation.strength(state) or 0) >= tuning.USEFUL_STRENGTH
        return Use.ALWAYS if is_strong else Use.RATIONED

    @cached_property
    def _is_mostly_tables(self) -> bool:
        model = self._problem.presolved.model
        constraints = sum(len(block) for block in model.blocks if block.kind is not MEMBER)
        return (
            sum(map(len, model.blocks_of(TABLE, NEGATIVE_TABLE))) > tuning.LEAST_SHARE_OF_TABLES * constraints
        )

    def plan(self) -> list[Decision]:
        problem, kernels = self._problem, self._kernels
        if not problem.stated.phases:
            reason = "the model has no search annotation"
        else:
            reason = (
                "-f makes the annotation only advice" if problem.settings.free_search else "-f is not given"
            )
        decisions = [Decision(self._branching(kernels.role.strategy(self._problem, True, False)), reason)]
        if problem.stated.phases and 0 < kernels.free_from < math.inf:
            action = self._branching(kernels.role.strategy(self._problem, True, True))
            decisions.append(Decision(action, "after about a second, the annotation no longer leads"))
        elif (
            kernels.free_from == math.inf
            and problem.query.wanted is Wanted.ANY
            and problem.settings.annotations == "lead"
        ):
            decisions.append(Decision("Let a free search join it", "after about a second, it may be stuck"))
        if not self._is_mostly_tables:
            return [*decisions, Decision("Learn from conflicts", "the model is not mostly tables")]
        return [
            *decisions,
            Decision("Learn from conflicts only while the nogoods are short", "it is mostly tables"),
        ]

    def _branching(self, strategy: Strategy) -> str:
        problem, kind = self._problem, strategy.restarts.kind
        first = choose_phases(problem.model, problem.stated, problem.settings)[0]
        order = "the search annotation" if problem.stated.phases else first.variable_choice.name.lower()
        action = f"Alternate between {order} and the variables of recent conflicts"
        restarts = "no" if kind is RestartKind.NONE else kind.name.lower()
        return f"{f'Follow {order}' if strategy.guide is Guide.PHASES else action}, with {restarts} restarts"
