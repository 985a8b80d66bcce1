"""Looks for symmetries once the search has shown that it needs help, and reports what breaks them.

The neighbourhoods and the local search never see those constraints, which would only get in their way.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from tauten._engines.protocol import Decision, Engine, Report, State, Step, Unsuited
from tauten._model import tuning
from tauten._model.model import Model
from tauten._model.query import Preserves

if TYPE_CHECKING:
    from tauten._presolve.symmetry.breaking import Breaking


class Symmetry(Engine):
    name = "symmetry"
    purpose = Decision("Look for symmetries, and break them", "not every solution is wanted")

    def set_up(self) -> Iterator[Step]:
        problem, kernels = self._problem, self._kernels
        if problem.settings.symmetry == "off":
            raise Unsuited("--symmetry is off")
        is_started = problem.stated.warm_starts and problem.model.objective is None
        is_guided = is_started or problem.stated.neighbourhood
        if problem.needs > Preserves.ONE_OPTIMUM or is_guided:
            raise Unsuited("it matters which solutions are kept")
        if problem.size > tuning.MOST_ARGUMENTS_LOADED_TWICE:
            raise Unsuited("the model is too large")
        kernels.require_free_search()
        self._is_done = False
        self._broken = self._ticks = 0
        yield Step(self.name, problem.setup_ticks("symmetry"))
        if not problem.has_room_for_copy(self._kernels.size):
            raise Unsuited("the model is too large")
        self._work: tuple[Breaking, Iterator[Model | None]] | None = None

    def is_ready(self, state: State) -> bool:
        """A warm start must first have given its solution."""
        return not (self._is_done or state.is_led or (self._problem.stated.warm_starts and not state.best))

    def is_promising(self, state: State) -> bool:
        """The sooner a symmetry is broken, the less is searched twice."""
        return self._ticks < tuning.TRIAL_TICKS

    @property
    def counts(self) -> dict[str, int]:
        return {"symmetries": self._broken}

    def run(self, ticks: int, state: State) -> Report:
        before = self._ticks
        breaking, steps = self._work = self._work or self._start()
        self._is_done, constraints = True, []
        for added in steps:
            if added:
                constraints.append(added)
                self._broken += 1
            if breaking.ticks - before >= ticks:
                self._is_done = False
                break
        self._work, self._ticks = None if self._is_done else self._work, breaking.ticks
        return Report(breaking.ticks - before + 1, constraints=constraints)

    def _start(self) -> tuple[Breaking, Iterator[Model | None]]:
        from tauten._presolve.symmetry.breaking import Breaking

        problem, presolved = self._problem, self._problem.presolved
        breaking = Breaking(presolved.model, presolved.views, problem.stated, problem.definitions.is_defined)
        return breaking, breaking.steps()
