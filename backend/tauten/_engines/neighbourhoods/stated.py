"""The neighbourhoods of `relax_and_reconstruct`: each variable is freed with one chance, and nothing adapts.

What is kept is only assumed, so the clauses learnt meanwhile serve the complete search too.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from tauten._engines.kernel.turn import KernelTurn, Outcome
from tauten._engines.protocol import Decision, Engine, Report, State, Step, Unsuited
from tauten._model import tuning
from tauten._model.atoms import Comparison
from tauten._model.columns import Ints


class StatedNeighbourhoods(Engine):
    name = "stated neighbourhoods"
    purpose = Decision("Give turns to the stated neighbourhood search", "the model has relax_and_reconstruct")
    uses_kernel = True

    def set_up(self) -> Iterator[Step]:
        problem, kernels = self._problem, self._kernels
        kernels.require_search()
        if problem.stated.neighbourhood is None or problem.model.objective is None:
            raise Unsuited("the model states no neighbourhood")
        self._neighbourhood = problem.stated.neighbourhood
        self._random = np.random.default_rng(kernels.settings.seed % 2**64)
        self._failure_limit: int | None = None
        yield from ()

    def is_ready(self, state: State) -> bool:
        return bool(state.best and len(state.best.values)) and self._kernels.is_learning

    def is_promising(self, state: State) -> bool:
        return True

    def run(self, ticks: int, state: State) -> Report:
        kernel = self._kernels.main
        turn = KernelTurn(kernel, self.name, state, ticks)
        if not turn.is_resumed:
            self._failure_limit = None
        while turn.has_ticks_left:
            if self._failure_limit is None:
                kept = self._kept()
                assert kernel.best
                kernel.assume_all(kept, Comparison.EQUAL, kernel.best.values[kept], is_soft=True)
                self._failure_limit = kernel.failures + tuning.NEIGHBOURHOOD_FAILURES
            is_exhausted = turn.run(tuning.STEP_TICKS) == Outcome.ASSUMPTIONS_REFUTED
            if is_exhausted or kernel.failures >= self._failure_limit:
                self._failure_limit = None
        return turn.report()

    def _kept(self) -> Ints:
        variables = self._neighbourhood.variables
        is_kept = self._random.random(len(variables)) < self._neighbourhood.kept
        return self._random.permutation(variables[is_kept])
