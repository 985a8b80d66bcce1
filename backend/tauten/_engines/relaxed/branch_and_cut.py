"""Branch and cut: depth-first search with learning, on the fractional columns of the relaxation. It does not
restart, and after another engine's turn in its kernel it takes its decisions again."""

from __future__ import annotations

from tauten._engines.protocol import Decision, Report, State
from tauten._engines.relaxed.base import Relaxed
from tauten._model.annotations import Guide


class BranchAndCut(Relaxed):
    name = "branch and cut"
    purpose = Decision(
        "Give turns to branch and cut on the linear relaxation", "its share follows its speed and its bound"
    )
    is_complete = True

    def is_on_trial(self, spent: int) -> bool:
        """Cost tables have most of its bound for far less."""
        is_unsolved = self._relaxation is not None and not self._relaxation.has_solution()
        return (is_unsolved or super().is_on_trial(spent)) and not self._kernels.has_joint_costs

    def run(self, ticks: int, state: State) -> Report:
        turn = self._begin_turn(Guide.PSEUDO_COSTS, ticks, state)
        turn.run(ticks)
        return self._end_turn(turn)
