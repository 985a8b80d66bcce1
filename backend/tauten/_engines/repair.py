"""Mends a warm start that is nearly a solution, by freeing what is round its conflicts.

It assumes the hinted values. One that clashes with those before it is dropped at once, and after a refutation
the whole core is freed. A search that stays stuck frees as many neighbours again. Freed variables still
prefer their hints. It has a kernel of its own, in which the hints do not fix the order of the decisions.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tauten._engines.kernel.loading import root_bounds
from tauten._engines.kernel.shared import SharedKernel
from tauten._engines.kernel.strategy import Strategy
from tauten._engines.kernel.turn import KernelTurn, Outcome
from tauten._engines.protocol import Decision, Engine, Report, State, Step, Unsuited
from tauten._model import tuning
from tauten._model.annotations import Guide, RestartKind, Restarts
from tauten._model.atoms import Comparison
from tauten._model.columns import distinct_values, ints


class Repair(Engine):
    name = "repair"
    purpose = Decision("Mend the warm start if it is no solution", "a good solution is likely to be near it")
    _kernel: SharedKernel | None = None
    _is_done = False
    _failure_limit: int | None = None

    def set_up(self) -> Iterator[Step]:
        problem, kernels = self._problem, self._kernels
        kernels.require_search()
        if not len(problem.hinted[0]):
            raise Unsuited("there is no warm start that goes before the search")
        settings = kernels.settings
        if settings.prescribes_branching or settings.learning == "off" or settings.annotations == "strict":
            raise Unsuited("the options prescribe the search")
        if problem.query.is_exhaustive:
            raise Unsuited("more than one solution is wanted")
        yield Step(self.name, problem.setup_ticks())
        if not problem.has_room_for_copy():
            raise Unsuited("the model is too large")

    def is_ready(self, state: State) -> bool:
        """Once the tree search, which takes the values in order, is in trouble."""
        main = self._kernels.loaded.get("main")
        is_needed = main is not None and main.failures > tuning.BRIEF_FAILURES and not state.best
        return not self._is_done and (is_needed or self._kernel is not None)

    def is_promising(self, state: State) -> bool:
        return state.is_led

    def leads(self, state: State) -> bool:
        return state.is_led and self.is_ready(state)

    @property
    def counts(self) -> dict[str, int]:
        return self._kernel.counts if self._kernel else {}

    def run(self, ticks: int, state: State) -> Report:
        kernel = self._kernel = self._kernel or self._loaded()
        turn = KernelTurn(kernel, self.name, state, ticks)
        while turn.has_ticks_left and not self._is_done:
            if self._failure_limit is None:
                self._assume(kernel)
            outcome = turn.run(tuning.STEP_TICKS, stop_at_solution=True)
            if outcome == Outcome.ASSUMPTIONS_REFUTED:
                self._is_kept[self._assumed[kernel.core()]] = False
                self._failure_limit = None
            elif kernel.failures >= (self._failure_limit or 0):
                self._free_neighbours()
            self._is_done = outcome == Outcome.SOLUTION or not self._is_kept.any()
        return replace(turn.report(), dead_ends=0)

    def _loaded(self) -> SharedKernel:
        problem = self._problem
        strategy = Strategy(Guide.ACTIVITY, Restarts(RestartKind.LUBY, tuning.RESTART_SCALE), True, True)
        kernel = SharedKernel(problem, self._kernels.role, strategy)
        self._variables, self._values = problem.hinted
        self._is_kept = np.ones(len(self._variables), bool)
        self._random = np.random.default_rng(self._kernels.settings.seed % 2**64)
        kernel.prefer(problem.with_hints(root_bounds(kernel, np.arange(problem.searched.variable_count))[0]))
        return kernel

    def _assume(self, kernel: SharedKernel) -> None:
        kernel.drop_assumptions()
        lower, upper = root_bounds(kernel, self._variables)
        self._assumed = np.flatnonzero(self._is_kept & (lower < upper))
        self._is_kept &= (lower <= self._values) & (self._values <= upper)
        kernel.assume_all(self._variables[self._assumed], Comparison.EQUAL, self._values[self._assumed], True)
        kernel.charge(tuning.NEIGHBOURHOOD_SETUP_TICKS)
        self._failure_limit = 2 * kernel.failures + tuning.NEIGHBOURHOOD_FAILURES

    def _free_neighbours(self) -> None:
        """Those that share the shortest constraints with the freed ones go first."""
        graph, bases = self._problem.incidence, self._problem.presolved.views.base[self._variables]
        scopes = graph.scopes[distinct_values(graph.constraints[bases[~self._is_kept]].flat())]
        nearness = np.zeros(len(graph.constraints))
        np.add.at(nearness, scopes.flat(), np.repeat(1 / scopes.lengths, scopes.lengths))
        kept = self._random.permutation(np.flatnonzero(self._is_kept))
        count = max(len(bases) - len(kept), 1)
        self._is_kept[ints(kept[np.argsort(-nearness[bases[kept]], kind="stable")[:count]])] = False
        self._failure_limit = None
