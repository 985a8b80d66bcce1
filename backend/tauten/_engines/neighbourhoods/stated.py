"""The neighbourhoods of `relax_and_reconstruct`: each variable is freed with one chance, and nothing adapts.

What is kept is only assumed, so the clauses learnt meanwhile serve the complete search too.
"""

from __future__ import annotations

import numpy as np

from tauten._engines.kernel.admission import require_search
from tauten._engines.kernel.shared import Comparison, Outcome, SharedKernel
from tauten._engines.problem import Problem
from tauten._engines.protocol import Decision, Engine, Report, Shares, State, Unsuited
from tauten._model import tuning
from tauten._model.columns import Ints


class StatedNeighbourhoods(Engine):
    name = "stated neighbourhoods"
    uses_kernel = True

    def __init__(self, problem: Problem, kernel: SharedKernel, state: State) -> None:
        require_search(kernel)
        if problem.stated.relaxation is None or problem.model.objective is None:
            raise Unsuited("the model states no neighbourhood")
        self._kernel = kernel
        self._relaxation = problem.stated.relaxation
        self._random = np.random.default_rng(kernel.settings.seed % 2**64)
        self._failure_limit: int | None = None

    def shares(self, state: State) -> Shares | None:
        is_ready = state.best and len(state.best.values) and self._kernel.strategy.learning
        return Shares(tuning.STATED_SHARE, tuning.STATED_SHARE) if is_ready else None

    def run(self, ticks: int, state: State) -> Report:
        kernel = self._kernel
        if not kernel.begin_turn(self, state):
            self._failure_limit = None
        while kernel.has_ticks_left(ticks):
            if self._failure_limit is None:
                kept = self._kept()
                kernel.assume(kept, Comparison.EQUAL, kernel.best_values[kept], is_soft=True)
                self._failure_limit = kernel.failures + tuning.NEIGHBOURHOOD_FAILURES
            is_exhausted = kernel.run(tuning.NEIGHBOURHOOD_STEP_TICKS) == Outcome.ASSUMPTIONS_REFUTED
            if is_exhausted or kernel.failures >= self._failure_limit:
                self._failure_limit = None
        return kernel.end_turn()

    def plan(self) -> list[Decision]:
        return [
            Decision("Give turns to the stated neighbourhood search", "the model has relax_and_reconstruct")
        ]

    def _kept(self) -> Ints:
        variables = self._relaxation.variables
        is_kept = self._random.random(len(variables)) < self._relaxation.kept
        return self._random.permutation(variables[is_kept])
