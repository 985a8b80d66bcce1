"""The search annotation again, without learning, in a kernel of its own.

A stated search does not follow the conflicts, so nogoods can only prune it. Where they hardly ever make it
jump back, they may be all cost. The share then follows how many more failures backtracking gets through in a
tick. Both searches go on, since nogoods can also pay by cutting off later branches.
"""

from __future__ import annotations

import math
from dataclasses import replace

from tauten._engines.kernel.admission import require_search
from tauten._engines.kernel.role import Role
from tauten._engines.kernel.shared import SharedKernel
from tauten._engines.problem import Problem
from tauten._engines.protocol import Decision, Engine, Report, Shares, State, Unsuited
from tauten._model import tuning
from tauten._model.query import Wanted


class Backtracking(Engine):
    name = "backtracking"
    is_aside = True

    def __init__(self, problem: Problem, kernel: SharedKernel, state: State) -> None:
        require_search(kernel)
        if (
            problem.query.wanted is not Wanted.ANY
            or kernel.free_from < math.inf
            or kernel.settings.learning != "auto"
        ):
            raise Unsuited("no annotation decides the one solution that is wanted")
        if state.ticks < tuning.HEAD_START:
            raise Unsuited("the tree search goes first", until=tuning.HEAD_START)
        counts = kernel.counts
        is_learning = kernel.strategy.learning and counts.get("nogoods", 0) >= tuning.LEAST_NOGOODS_TO_JUDGE
        if not is_learning or counts["backjumps"] > tuning.IDLE_BACKJUMP_SHARE * counts["nogoods"]:
            raise Unsuited("learning pays, or is off", until=2 * state.ticks if counts else math.inf)
        self._learning = kernel
        self._kernel = SharedKernel(
            replace(problem, settings=replace(problem.settings, learning="off")), Role()
        )

    @property
    def counts(self) -> dict[str, int]:
        return self._kernel.counts

    def shares(self, state: State) -> Shares:
        if not self._kernel.is_loaded:
            return Shares(1, 1)
        own, other = (
            (kernel.raw.statistics()["failures"] + 1) / (kernel.raw.ticks() + 1)
            for kernel in (self._kernel, self._learning)
        )
        least, most = tuning.BACKTRACKING_SHARES
        share = min(max((own / other / tuning.FAILURES_SAVED_BY_NOGOOD) ** 3, least), most)
        return Shares(share, share)

    def run(self, ticks: int, state: State) -> Report:
        self._kernel.begin_turn(self, state)
        self._kernel.run(ticks)
        return self._kernel.end_turn()

    def plan(self) -> list[Decision]:
        return [
            Decision("Also follow the annotation without learning", "the nogoods seldom cause a backjump")
        ]
