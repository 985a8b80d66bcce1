"""One kernel, loaded when first needed, in which several engines take turns and share what it learns."""

from __future__ import annotations

import math
from dataclasses import replace
from enum import IntEnum
from functools import cached_property

import numpy as np

from tauten._engines.kernel.levels import insist_on_strong_levels
from tauten._engines.kernel.loading import load
from tauten._engines.kernel.role import Role
from tauten._engines.kernel.strategy import Strategy, choose_strategy, set_strategy
from tauten._engines.problem import Problem
from tauten._engines.protocol import Engine, Report, State, Unsuited
from tauten._kernel import Kernel
from tauten._model import tuning
from tauten._model.columns import Ints, ints

_NOTHING = ints([])


class Outcome(IntEnum):
    """Matches its namesake in `kernel/search/search.hpp`."""

    PAUSED = 0
    SOLUTION = 1
    EXHAUSTED = 2
    ASSUMPTIONS_REFUTED = 3
    CUBE_EXHAUSTED = 4


class SharedKernel:
    def __init__(self, problem: Problem, role: Role) -> None:
        self._problem = problem
        self.role = role
        settings = problem.settings
        is_free = role.guide is not None or role.is_strong
        self.settings = replace(
            settings,
            seed=settings.seed + role.seed_offset,
            free_search=settings.free_search or is_free,
            learning="off" if role.is_strong else settings.learning,
        )
        self.free_from = 0 if is_free or not problem.stated.phases else problem.free_from
        """On the driver's clock."""
        self.strategy = self.strategy_for(self.settings.learning != "off", is_free=False)
        self.is_loaded = False
        self.is_cube_exhausted = False
        self._is_exhausted = False
        self._user: Engine | None = None
        self._cost = math.inf
        self.best_values = _NOTHING
        """Of the best solution, which may be one of this turn."""
        self._turn_start = 0
        self._wanted = 0
        self._found: list[Ints] = []

    @cached_property
    def raw(self) -> Kernel:
        problem = self._problem
        # Kernels must be loaded alike, and some constraints are posted only for learning.
        settings = replace(self.settings, learning=problem.settings.learning)
        kernel = load(problem.presolved, problem.stated, settings, self.role.tables)
        set_strategy(kernel, self.strategy)
        if self.role.is_strong:
            insist_on_strong_levels(kernel)
        self.is_loaded = True
        return kernel

    @property
    def counts(self) -> dict[str, int]:
        return self.raw.statistics() if self.is_loaded else {}

    def require_search(self) -> None:
        if self.settings.eliminate not in ("auto", "off"):
            raise Unsuited(f"--eliminate {self.settings.eliminate} replaces the search")

    def require_free_optimisation(self, state: State) -> None:
        """For the engines that assist the tree search."""
        self.require_search()
        if self._problem.model.objective is None:
            raise Unsuited("there is no objective")
        if self.settings.prescribes_branching or self.settings.learning == "off":
            raise Unsuited("the options prescribe the search")
        start = max(self.free_from, tuning.HEAD_START)
        if state.ticks < start:
            raise Unsuited("the tree search goes first", until=start)

    def strategy_for(self, is_learning: bool, is_free: bool) -> Strategy:
        settings = replace(
            self.settings,
            learning="on" if is_learning else "off",
            free_search=self.settings.free_search or is_free,
        )
        return self.role.applied_to(choose_strategy(self._problem.stated, settings))

    def switch(self, strategy: Strategy) -> None:
        if strategy != self.strategy:
            self.strategy = strategy
            set_strategy(self.raw, strategy)

    def begin_turn(self, engine: Engine, state: State) -> bool:
        """Returns whether the kernel is as this engine left it."""
        self._turn_start, self._wanted = self.raw.ticks(), state.wanted
        is_resumed = self._user is engine
        if self._user is not None and not is_resumed:
            self.drop_assumptions()
        self._user = engine
        self.adopt(state)
        return is_resumed

    def adopt(self, state: State) -> None:
        if state.best and state.best.cost < self._cost:
            self._cost = state.best.cost
            self.best_values = state.best.values if len(state.best.values) else self.best_values
            self.raw.adopt(state.best.values, state.best.cost)

    def has_ticks_left(self, ticks: int) -> bool:
        is_over = self._is_exhausted or self.is_cube_exhausted or self._wanted <= 0
        return not is_over and self.ticks_used < ticks

    @property
    def ticks_used(self) -> int:
        return self.raw.ticks() - self._turn_start

    def run(self, ticks: int, stop_at_solution: bool = False) -> Outcome:
        outcome, count, values = self.raw.run(ticks, 1 if stop_at_solution else self._wanted)
        self._is_exhausted = outcome == Outcome.EXHAUSTED
        self.is_cube_exhausted |= outcome == Outcome.CUBE_EXHAUSTED
        self._wanted -= count
        if count:
            model = self._problem.searched
            self._found.append(values.reshape(count, model.variable_count))
            if model.objective is not None:
                self.best_values = self._found[-1][-1].copy()
                self._cost = model.sign * int(self.best_values[model.objective])
        return Outcome(outcome)

    def end_turn(self) -> Report:
        problem, solutions = self._problem, None
        if self._found:
            solutions = np.concatenate(self._found) if len(self._found) > 1 else self._found[0]
            self._found = []
            problem.presolved.restore(solutions)
            solutions = problem.restored(solutions)
        bound = None if problem.model.objective is None else self.raw.objective_bound()
        return Report(self.ticks_used, solutions, bound, self._is_exhausted)

    def drop_assumptions(self) -> None:
        """Also returns to the root."""
        self.raw.assume_at_most(_NOTHING, _NOTHING, _NOTHING)

    def enter_cube(self, cube: Ints) -> None:
        self.raw.enter_cube(cube, self._problem.enumerates)
        self.is_cube_exhausted = False
