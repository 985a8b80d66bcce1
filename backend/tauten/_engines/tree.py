"""The complete search. It shares its ticks between searching with learning and without it.

On tables, a nogood is costly to explain. If it is also about as long as the model has variables, it says
little more than "not this branch", and plain backtracking is several times faster. So there learning is
tried for a turn, and is judged by that length; if it is poor, backtracking gets a far longer turn before
learning returns. On any model, if conflict analysis takes nearly all the time, the two take equal turns. In
an enumeration with many solutions, backtracking goes on unless learning lists them far faster.

A large model is first searched without learning for as long as that keeps getting deeper. Its reasons would
take as much memory as its constraints, and each restart would repeat a very long dive.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from tauten._engines.kernel.admission import require_search, require_use_for_relaxation
from tauten._engines.kernel.kernels import Kernels
from tauten._engines.kernel.relaxation import Use
from tauten._engines.kernel.shared import SharedKernel
from tauten._engines.kernel.strategy import Strategy, choose_phases
from tauten._engines.kernel.turn import KernelTurn
from tauten._engines.problem import Problem
from tauten._engines.protocol import Decision, Engine, Report, Shares, State, Unsuited
from tauten._model import tuning
from tauten._model.annotations import Guide, RestartKind, Restarts
from tauten._model.kinds import MEMBER, NEGATIVE_TABLE, TABLE
from tauten._model.memory import tidy_after


class TreeSearch(Engine):
    name = "tree search"
    uses_kernel = True

    def __init__(self, problem: Problem, kernels: Kernels, state: State) -> None:
        require_search(kernels)
        self._problem = problem
        self._kernels = kernels
        self._has_poor_nogoods = False
        self._is_learning = kernels.settings.learning != "off"
        is_large = np.count_nonzero(problem.searched.is_open_integer) > tuning.LEAST_VARIABLES_FOR_PLAIN_DIVE
        self._is_diving = is_large and kernels.settings.learning == "auto" and not kernels.role.is_helper
        self._deepest = 0
        self._guide = kernels.role.strategy(problem, self._is_learning, False).guide
        """Of its own last turn. Other engines give the kernel theirs."""
        self._turn_start = 0
        self._turn_end: float | None = None
        self._effort_before = [0, 0, 0]
        self._solutions = 0
        self._solutions_before = 0
        self._paces: dict[bool, float] = {}
        """Solutions for each tick, in the last turn with learning and the last without."""

    @property
    def _kernel(self) -> SharedKernel:
        return self._kernels.main

    def shares(self, state: State) -> Shares:
        return Shares(1, 1)

    def run(self, ticks: int, state: State) -> Report:
        kernel, kernels, problem = self._kernel, self._kernels, self._problem
        turn = KernelTurn(kernel, self.name, state, ticks)
        if self._is_diving:
            return self._dive(turn)
        if kernels.settings.learning == "auto":
            if problem.query.is_exhaustive and self._solutions > tuning.LEAST_SOLUTIONS_TO_JUDGE:
                self._review_enumeration()
            else:
                self._review_learning()
        is_past_lead = 0 < kernels.free_from <= state.ticks
        strategy = kernels.role.strategy(self._problem, self._is_learning, is_past_lead)
        self._guide = strategy.guide
        kernel.switch(strategy)
        turn.use_relaxation(self._relaxation_use(state))
        turn.run(ticks)
        report = turn.report()
        self._solutions += 0 if report.solutions is None else len(report.solutions)
        return replace(report, has_poor_nogoods=self._has_poor_nogoods)

    def _dive(self, turn: KernelTurn) -> Report:
        kernel, kernels = self._kernel, self._kernels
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
        kernel, kernels = self._kernel, self._kernels
        if kernels.settings.relaxation != "auto":
            return {"off": Use.OFF, "root": Use.ROOT, "search": Use.ALWAYS}[kernels.settings.relaxation]
        if self._problem.has_only_reals:
            return Use.ALWAYS
        if state.ticks >= kernels.free_from or self._problem.query.is_exhaustive:
            return Use.OFF
        if kernel.relaxation:
            strength = kernel.relaxation.strength(state)
            return Use.ALWAYS if (strength or 0) >= tuning.USEFUL_STRENGTH else Use.RATIONED
        try:
            require_use_for_relaxation(kernels, state)
        except Unsuited:
            return Use.OFF
        return Use.RATIONED

    @cached_property
    def _is_mostly_tables(self) -> bool:
        model = self._problem.presolved.model
        constraints = sum(len(block) for block in model.blocks if block.kind is not MEMBER)
        return (
            sum(map(len, model.blocks_of(TABLE, NEGATIVE_TABLE))) > tuning.LEAST_SHARE_OF_TABLES * constraints
        )

    def _review_enumeration(self) -> None:
        now = self._kernel.ticks()
        turn = now - self._turn_start
        if turn <= now // (tuning.TURNS_PER_ENUMERATION * (2 if self._is_learning else 1)):
            return
        paces = self._paces
        paces[self._is_learning] = (self._solutions - self._solutions_before) / turn
        self._turn_start, self._solutions_before = now, self._solutions
        self._is_learning = False in paces and paces.get(True, 0) >= tuning.CLEAR_LEAD * paces[False]

    def _review_learning(self) -> None:
        now, effort = self._kernel.ticks(), self._kernel.learning_effort()
        if not self._is_learning:
            if self._turn_end is not None and now >= self._turn_end:
                self._turn_start, self._effort_before, self._is_learning = now, effort, True
            return
        nogoods, atoms, analysis = (
            total - before for total, before in zip(effort, self._effort_before, strict=True)
        )
        turn = now - self._turn_start
        least_turn = 0 if self._is_mostly_tables else max(tuning.LEAST_TICKS_TO_JUDGE_ANALYSIS, now // 3)
        if nogoods < tuning.LEAST_NOGOODS_TO_JUDGE or turn < least_turn:
            return
        self._effort_before, self._turn_start = effort, now
        model = self._problem.presolved.model
        longest_useful = tuning.USEFUL_ATOMS_PER_VARIABLE * int((model.lower < model.upper).sum())
        self._has_poor_nogoods = self._is_mostly_tables and atoms > nogoods * longest_useful
        if self._has_poor_nogoods:
            self._is_learning = False
            # A stated search is not interrupted twice, since starting again could repeat most of its work.
            if self._guide != Guide.PHASES:
                self._turn_end = tuning.BACKTRACKING_GROWTH * now + tuning.BACKTRACKING_TURNS * turn
            else:
                self._turn_end = self._kernels.free_from if now < self._kernels.free_from else None
        elif not self._is_mostly_tables and analysis > tuning.MOST_SHARE_OF_ANALYSIS * turn:
            self._is_learning, self._turn_end = False, now + turn

    def plan(self) -> list[Decision]:
        problem, kernels = self._problem, self._kernels
        if not problem.stated.phases:
            reason = "the model has no search annotation"
        else:
            reason = (
                "-f makes the annotation only advice" if problem.settings.free_search else "-f is not given"
            )
        decisions = [Decision(self._branching(kernels.role.strategy(self._problem, True, False)), reason)]
        if 0 < kernels.free_from < math.inf:
            action = self._branching(kernels.role.strategy(self._problem, True, True))
            decisions.append(Decision(action, "after about a second, the annotation no longer leads"))
        if self._is_mostly_tables:
            learning = Decision(
                "Learn from conflicts only while the nogoods are short", "it is mostly tables"
            )
        else:
            learning = Decision(
                "Learn from conflicts, unless that takes nearly all the time",
                "the model is not mostly tables",
            )
        return [*decisions, learning]

    def _branching(self, strategy: Strategy) -> str:
        problem, kind = self._problem, strategy.restarts.kind
        first = choose_phases(problem.model, problem.stated, problem.settings)[0]
        order = "the search annotation" if problem.stated.phases else first.variable_choice.name.lower()
        action = f"Alternate between {order} and the variables of recent conflicts"
        restarts = "no" if kind is RestartKind.NONE else kind.name.lower()
        return f"{f'Follow {order}' if strategy.guide is Guide.PHASES else action}, with {restarts} restarts"
