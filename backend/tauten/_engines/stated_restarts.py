"""MiniZinc's `on_restart` (Dekker, de la Banda, Schutt, Stuckey and Tack, 2018): before each run, some
variables take the outcome of the last one, earlier values, or random ones. The model says what follows.

Those values are only assumed, so what is learnt holds for every run.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from enum import IntEnum

import numpy as np

from tauten._engines.kernel.turn import KernelTurn, Outcome
from tauten._engines.protocol import Decision, Engine, Report, State, Step, Unsuited
from tauten._model import tuning
from tauten._model.annotations import Copy, Guide, Restarts
from tauten._model.atoms import Comparison
from tauten._model.columns import LARGEST, Ints, ints
from tauten._model.reals import key_of, number_of


class _Status(IntEnum):
    START = 1
    UNKNOWN = 2
    UNSAT = 3
    SAT = 4


class StatedRestarts(Engine):
    name = "stated restarts"
    purpose = Decision("Restart with the values that the model asks for", "it has on_restart")
    is_complete = True
    uses_kernel = True

    def set_up(self) -> Iterator[Step]:
        problem, kernels = self._problem, self._kernels
        if problem.stated.on_restart is None:
            raise Unsuited("the model has no on_restart")
        kernels.require_search()
        self._stated = problem.stated.on_restart
        self._policy = problem.stated.restarts or Restarts()
        self._is_real = problem.model.mask_of(problem.model.reals)
        self._denominators = problem.model.original.denominators if problem.model.original else {}
        self._random = np.random.default_rng(kernels.settings.seed % 2**64)
        self._status = _Status.START
        self._runs = 0
        self._assumed: dict[int, int] = {}
        self._failures_left = 0.0
        self._solution = ints([])
        self._last_values: dict[int, int] = {}
        self._is_complete = False
        yield from kernels.load_main()

    def is_ready(self, state: State) -> bool:
        return True

    def is_promising(self, state: State) -> bool:
        return True

    def run(self, ticks: int, state: State) -> Report:
        kernel = self._kernels.main
        turn = KernelTurn(kernel, self.name, state, ticks)
        is_resumed = turn.is_resumed
        # Activity could set a marker that nothing forces.
        kernel.switch(
            replace(
                kernel.strategy, guide=Guide.PHASES, restarts=Restarts(), learning=True, probes_from=LARGEST
            )
        )
        if state.best and len(state.best.values):
            self._solution = state.best.values
        if not is_resumed and self._failures_left > 0:
            self._assume()
        while turn.has_ticks_left and not self._is_complete:
            if self._failures_left <= 0:
                self._restart()
            else:
                self._search(turn)
        report = replace(turn.report(), dead_ends=0)
        return replace(report, is_proof=True) if self._is_complete else report

    def _restart(self) -> None:
        stated, kernel = self._stated, self._kernels.main
        self._runs += 1
        self._assumed = dict.fromkeys(stated.statuses, int(self._status))
        self._assumed |= {
            c.target: self._copied(c, self._last_values[c.source])
            for c in stated.of_last_value
            if c.source in self._last_values
        }
        for draw in stated.draws:
            pick = (
                int(self._random.integers(draw.low, draw.high, endpoint=True))
                if isinstance(draw.low, int) and isinstance(draw.high, int)
                else self._random.uniform(draw.low, draw.high)
            )
            self._assumed[draw.target] = self._held(draw.target, pick)
        if len(self._solution):
            self._assumed |= {
                c.target: self._copied(c, int(self._solution[c.source])) for c in stated.of_solution
            }
        # By hand first, to see what follows from them even if the run then fails at once.
        self._kernels.main.drop_assumptions()
        is_consistent = kernel.propagate(LARGEST // 2)
        for variable, value in [*self._assumed.items(), (0, 0)]:
            if is_consistent:
                self._is_complete |= any(kernel.domain(marker) == [[1, 1]] for marker in stated.markers)
                is_consistent = kernel.assume(variable, value, True)
                if is_consistent and variable == 0:
                    self._note_fixed()
        self._failures_left = self._policy.failures_allowed(self._runs)
        self._assume()

    def _assume(self) -> None:
        self._kernels.main.assume_all(
            ints(list(self._assumed)), Comparison.EQUAL, ints(list(self._assumed.values())), False
        )

    def _search(self, turn: KernelTurn) -> None:
        kernel = self._kernels.main
        failures = kernel.failures
        outcome = turn.run(tuning.STEP_TICKS // 4, stop_at_solution=True)
        self._failures_left -= kernel.failures - failures
        if outcome is Outcome.SOLUTION:
            self._take(turn.latest_solution)
            kernel.forget_solution()
            self._status, self._failures_left = _Status.SAT, 0
        elif outcome is Outcome.ASSUMPTIONS_REFUTED:
            self._note_fixed()
            self._status, self._failures_left = _Status.UNSAT, 0
        elif self._failures_left <= 0:
            self._note_fixed()
            self._status = _Status.UNKNOWN

    def _take(self, solution: Ints) -> None:
        self._solution = solution
        self._last_values = {copy.source: int(solution[copy.source]) for copy in self._stated.of_last_value}
        self._is_complete |= bool(solution[self._stated.markers].any())

    def _note_fixed(self) -> None:
        for copy in self._stated.of_last_value:
            ranges = self._kernels.main.domain(copy.source)
            if ranges and ranges[0][0] == ranges[-1][1]:
                self._last_values[copy.source] = ranges[0][0]

    def _copied(self, copy: Copy, held: int) -> int:
        if self._is_real[copy.source]:
            return self._held(copy.target, number_of(held))
        scale = self._denominators.get(copy.source, 1)
        return self._held(copy.target, held if scale == 1 else held / scale)

    def _held(self, target: int, number: float) -> int:
        return key_of(number) if self._is_real[target] else round(number * self._denominators.get(target, 1))
