"""The model's own search without learning, as a second way to a proof once better solutions have stopped.

Where a sum is the objective, a nogood seldom spares much, and a plain search is many times faster. It never
restarts, so it can tell how much of its tree is left (after Knuth, 1975), and it earns its turns by that.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from tauten._engines.kernel.kernels import Kernels
from tauten._engines.kernel.role import Role
from tauten._engines.kernel.strategy import Strategy
from tauten._engines.kernel.turn import KernelTurn
from tauten._engines.protocol import Decision, Engine, Report, State, Step, Unsuited
from tauten._model import tuning
from tauten._model.annotations import Guide, Restarts


class PlainSearch(Engine):
    name = "plain search"
    purpose = Decision(
        "Once solutions stop, also follow the annotation without learning", "its tree may be small"
    )
    _finished = 0.0

    def set_up(self) -> Iterator[Step]:
        problem, kernels = self._problem, self._kernels
        kernels.require_free_search(needs_objective=True)
        if kernels.settings.learning != "auto" or problem.has_reals or not problem.stated.phases:
            raise Unsuited("there is no search of the model's own to follow")
        yield Step(self.name, problem.setup_ticks("relaxation"))
        if kernels.is_too_large_to_copy():
            raise Unsuited("the model is too large")
        settings = replace(problem.settings, learning="off", free_search=False, binary="ac")
        self._kernels = Kernels(replace(problem, settings=settings), Role())

    @property
    def counts(self) -> dict[str, int]:
        return self._kernels.counts

    def is_ready(self, state: State) -> bool:
        return state.is_stalled and state.best is not None and not state.is_led

    def is_on_trial(self, spent: int) -> bool:
        return spent < tuning.LOCAL_SEARCH_TRIAL

    def run(self, ticks: int, state: State) -> Report:
        kernel = self._kernels.main
        turn = KernelTurn(kernel, self.name, state, ticks)
        kernel.switch(Strategy(Guide.PHASES, Restarts(), learning=False))
        turn.run(ticks)
        before, self._finished = self._finished, max(self._finished, kernel.progress())
        # The last hundredth of the assignments can hold most of the work.
        return replace(turn.report(), finished=(self._finished - before) / max(1 - before, 0.01))
