"""The search annotation again, without learning, in a kernel of its own.

A stated search does not follow the conflicts, so nogoods can only prune it. Where they hardly ever make it
jump back, they may be all cost. The share then follows how many more failures backtracking gets through in a
tick. Both searches go on, since nogoods can also pay by cutting off later branches.
"""

from __future__ import annotations

import math
from dataclasses import replace

from tauten._engines.kernel.admission import require_search
from tauten._engines.kernel.kernels import Kernels
from tauten._engines.kernel.role import Role
from tauten._engines.kernel.turn import KernelTurn
from tauten._engines.problem import Problem
from tauten._engines.protocol import Decision, Engine, Report, Shares, State, Unsuited
from tauten._model import tuning
from tauten._model.query import Wanted


class Backtracking(Engine):
    name = "backtracking"
    is_aside = True

    def __init__(self, problem: Problem, kernels: Kernels, state: State) -> None:
        require_search(kernels)
        if (
            problem.query.wanted is not Wanted.ANY
            or kernels.free_from < math.inf
            or kernels.settings.learning != "auto"
        ):
            raise Unsuited("no annotation decides the one solution that is wanted")
        if state.ticks < tuning.HEAD_START:
            raise Unsuited("the tree search goes first", until=tuning.HEAD_START)
        kernel = kernels.main
        counts = kernel.counts
        is_learning = kernel.strategy.learning and counts.get("nogoods", 0) >= tuning.LEAST_NOGOODS_TO_JUDGE
        if not is_learning or counts["backjumps"] > tuning.IDLE_BACKJUMP_SHARE * counts["nogoods"]:
            raise Unsuited("learning pays, or is off", until=2 * state.ticks if counts else math.inf)
        self._learning = kernel
        self._kernel = Kernels(
            replace(problem, settings=replace(problem.settings, learning="off")), Role()
        ).main

    @property
    def counts(self) -> dict[str, int]:
        return self._kernel.counts

    def shares(self, state: State) -> Shares:
        if not self._kernel.user:
            return Shares(1, 1)
        own, other = (
            (kernel.statistics()["failures"] + 1) / (kernel.ticks() + 1)
            for kernel in (self._kernel, self._learning)
        )
        least, most = tuning.BACKTRACKING_SHARES
        share = min(max((own / other / tuning.FAILURES_SAVED_BY_NOGOOD) ** 3, least), most)
        return Shares(share, share)

    def run(self, ticks: int, state: State) -> Report:
        turn = KernelTurn(self._kernel, self.name, state, ticks)
        turn.run()
        return turn.report()

    def plan(self) -> list[Decision]:
        return [
            Decision("Also follow the annotation without learning", "the nogoods seldom cause a backjump")
        ]
