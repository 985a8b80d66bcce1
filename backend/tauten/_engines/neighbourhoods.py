"""Large-neighbourhood search (Shaw, 1998): keep most of the best solution, and search the rest briefly.

What is kept is only assumed, so the clauses learnt meanwhile serve the complete search too. Each way of
choosing what to free has its own size, which grows when a neighbourhood is exhausted and shrinks when not.
"""

from __future__ import annotations

import numpy as np

from tauten._engines.kernel.admission import require_free_optimisation, require_search
from tauten._engines.kernel.shared import Comparison, Outcome, SharedKernel
from tauten._engines.problem import Problem
from tauten._engines.protocol import Decision, Engine, Report, Shares, State, Unsuited
from tauten._model import tuning
from tauten._model.columns import Ints, ints

_AT_RANDOM, _IN_RUNS, _BY_VALUE = _WAYS = range(3)


class Neighbourhoods(Engine):
    name = "neighbourhoods"
    uses_kernel = True
    promise = tuning.NEIGHBOURHOOD_PROMISE

    def __init__(self, problem: Problem, kernel: SharedKernel, state: State) -> None:
        self._kernel = kernel
        self._variables, self._sizes = self._choose(problem, state)
        self._random = np.random.default_rng(kernel.settings.seed % 2**64)
        self._way = 0
        self._failure_limit: int | None = None

    def _choose(self, problem: Problem, state: State) -> tuple[Ints, list[float]]:
        """The variables, and for each way the share of them to free."""
        require_free_optimisation(self._kernel, state)
        model = problem.presolved.model
        stated = np.concatenate([ints([]), *(phase.variables for phase in problem.stated.phases)])
        stated = np.unique(stated[(model.lower < model.upper)[stated] & (stated != model.objective)])
        variables = stated if len(stated) > 1 else model.primary_variables()
        if not len(variables):
            raise Unsuited("there are no variables to relax")
        return variables, [tuning.NEIGHBOURHOOD_SIZES[0]] * len(_WAYS)

    def shares(self, state: State) -> Shares | None:
        is_ready = state.best and len(state.best.values) and self._kernel.strategy.learning
        return Shares(*tuning.NEIGHBOURHOOD_SHARES) if is_ready else None

    def run(self, ticks: int, state: State) -> Report:
        kernel = self._kernel
        if not kernel.begin_turn(self, state):
            self._failure_limit = None
        while kernel.has_ticks_left(ticks):
            if self._failure_limit is None:
                self._way = (self._way + 1) % len(self._sizes)
                kept = self._kept(kernel.best_values)
                kernel.assume(kept, Comparison.EQUAL, kernel.best_values[kept], is_soft=True)
                self._failure_limit = self._failures() + tuning.NEIGHBOURHOOD_FAILURES
            is_exhausted = kernel.run(tuning.NEIGHBOURHOOD_STEP_TICKS) == Outcome.ASSUMPTIONS_REFUTED
            if is_exhausted or self._failures() >= self._failure_limit:
                self._failure_limit = None
                self._adapt(is_exhausted)
        return kernel.end_turn()

    def plan(self) -> list[Decision]:
        return [
            Decision(
                "Give turns to large neighbourhood search", "there is an objective, and variables to relax"
            )
        ]

    def _adapt(self, is_exhausted: bool) -> None:
        size = self._sizes[self._way] * tuning.NEIGHBOURHOOD_GROWTH ** (1 if is_exhausted else -1)
        self._sizes[self._way] = min(max(size, 1 / len(self._variables)), tuning.NEIGHBOURHOOD_SIZES[1])

    def _failures(self) -> int:
        return self._kernel.raw.learning_effort()[0]

    def _kept(self, values: Ints) -> Ints:
        count, size = len(self._variables), self._sizes[self._way]
        if self._way == _AT_RANDOM:
            return self._random.permutation(self._variables[self._random.random(count) >= size])
        # Neighbours in the model's arrays, or variables with near values, tend to constrain each other.
        order = self._variables
        if self._way == _BY_VALUE:
            order = order[np.lexsort((self._random.random(count), values[order]))]
        is_kept = np.ones(count, bool)
        runs = int(self._random.integers(tuning.MOST_FREED_RUNS) + 1)
        for start in self._random.integers(count, size=runs):
            is_kept[(start + np.arange(int(size * count / runs) + 1)) % count] = False
        return self._random.permutation(order[is_kept])


class StatedNeighbourhoods(Neighbourhoods):
    """Those of `relax_and_reconstruct`: each variable is freed with one chance, and nothing adapts."""

    name = "stated neighbourhoods"

    def _choose(self, problem: Problem, state: State) -> tuple[Ints, list[float]]:
        require_search(self._kernel)
        relaxation = problem.stated.relaxation
        if relaxation is None or problem.model.objective is None:
            raise Unsuited("the model states no neighbourhood")
        return relaxation.variables, [1 - relaxation.kept]

    def shares(self, state: State) -> Shares | None:
        shares = super().shares(state)
        return shares and Shares(shares.most, shares.most)

    def plan(self) -> list[Decision]:
        return [
            Decision("Give turns to the stated neighbourhood search", "the model has relax_and_reconstruct")
        ]

    def _adapt(self, is_exhausted: bool) -> None:
        """The size is the modeller's."""
