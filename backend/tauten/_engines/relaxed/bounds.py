"""Work on the bound: assume that the cost is near its lower bound, and search that with the relaxation.

A refutation raises the bound, and a solution is close to the best. Depth-first search has no other way to
take the most promising nodes first. The step grows while refutations are cheap, and stays when one is not.
"""

from __future__ import annotations

from tauten._engines.kernel.kernels import Kernels
from tauten._engines.kernel.shared import Comparison
from tauten._engines.kernel.turn import Outcome
from tauten._engines.problem import Problem
from tauten._engines.protocol import Decision, Report, State, Unsuited
from tauten._engines.relaxed.base import Relaxed
from tauten._model import tuning
from tauten._model.annotations import Guide
from tauten._model.columns import ints


class BoundProbes(Relaxed):
    name = "bound probes"

    def __init__(self, problem: Problem, kernels: Kernels) -> None:
        if problem.model.objective is None or problem.model.has_real_objective:
            raise Unsuited("there is no integer objective")
        super().__init__(problem, kernels)
        self._step = 0.0
        self._target: int | None = None
        self._ticks = 0
        self._probe_start = 0

    def is_ready(self, state: State) -> bool:
        if (
            not (self._relaxation and self._kernel.has_relaxed_root())
            or state.best is None
            or state.lower_bound is None
        ):
            return False
        # Near the best, branch and cut does the same work, and has begun it.
        return state.best.cost - state.lower_bound > 2 * max(self._step, 1)

    def run(self, ticks: int, state: State) -> Report:
        kernel = self._kernel
        assert state.best and state.lower_bound is not None
        turn = self._begin_turn(Guide.PSEUDO_COSTS, ticks, state)
        while turn.has_ticks_left:
            if self._target is None:
                bound = max(state.lower_bound, kernel.objective_bound())
                self._step = self._step or (state.best.cost - bound) * tuning.FIRST_BOUND_STEP
                self._target = min(bound + int(self._step), state.best.cost - 1)
                self._probe_start = self._ticks + turn.ticks_used
                self._assume()
            if turn.run() == Outcome.ASSUMPTIONS_REFUTED:
                spent = self._ticks + turn.ticks_used
                is_cheap = spent - self._probe_start < max(self._probe_start, tuning.SLICE_TICKS / 4)
                self._step = max(self._step, 0.5) * (tuning.BOUND_STEP_GROWTH if is_cheap else 1)
                self._target = None
        self._ticks += turn.ticks_used
        return self._end_turn(turn)

    def _assume(self) -> None:
        model = self._problem.searched
        if self._target is not None and model.objective is not None:
            comparison = Comparison.AT_LEAST if model.maximise else Comparison.AT_MOST
            self._kernel.assume_all(
                ints([model.objective]), comparison, ints([model.sign * self._target]), False
            )

    def plan(self) -> list[Decision]:
        return [
            Decision("Give turns to raising the lower bound", "a cost near it is quickly refuted, or reached")
        ]
