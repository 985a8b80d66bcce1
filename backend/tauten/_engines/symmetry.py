"""Looks for symmetries once the search has shown that it needs help, and breaks them in its kernel.

The neighbourhoods and the local search never see those constraints, which would only get in their way.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from tauten._engines.kernel.admission import has_room_for_copy, require_free_search
from tauten._engines.kernel.kernels import Kernels
from tauten._engines.problem import Problem
from tauten._engines.protocol import Decision, Engine, Report, Shares, State, Unsuited
from tauten._model import tuning
from tauten._model.model import Model
from tauten._model.query import Preserves

if TYPE_CHECKING:
    from tauten._presolve.symmetry.breaking import Breaking


class Symmetry(Engine):
    name = "symmetry"
    is_aside = True

    def __init__(self, problem: Problem, kernels: Kernels, state: State) -> None:
        if problem.settings.symmetry == "off":
            raise Unsuited("--symmetry is off")
        if (
            problem.needs > Preserves.ONE_OPTIMUM
            or problem.stated.warm_starts
            or problem.stated.neighbourhood
        ):
            raise Unsuited("it matters which solutions are kept")
        if problem.size > tuning.MOST_ARGUMENTS_LOADED_TWICE:
            raise Unsuited("the model is too large")
        start = tuning.SYMMETRY_HEAD_START + tuning.SYMMETRY_TICKS_PER_ARGUMENT * problem.size
        require_free_search(kernels, state, start)
        self._problem = problem
        self._kernels = kernels
        self._work: tuple[Breaking, Iterator[Model | None]] | None = None
        self._is_done = False
        self._broken = 0
        self._attempts = 0

    def shares(self, state: State) -> Shares | None:
        if not (self._work or has_room_for_copy(self._kernels, tuning.BYTES_PER_ARGUMENT[0])):
            return None
        least, most = tuning.SYMMETRY_SHARES
        share = least + (most - least) * (self._broken + 1) / (self._attempts + 1)
        return None if self._is_done else Shares(share, share)

    @property
    def counts(self) -> dict[str, int]:
        return {"symmetries": self._broken}

    def run(self, ticks: int, state: State) -> Report:
        before = self._work[0].ticks if self._work else 0
        breaking, steps = self._work = self._work or self._start()
        self._is_done, constraints = True, []
        for added in steps:
            self._attempts += 1
            if added:
                constraints.append(added)
                self._broken += 1
            if breaking.ticks - before >= ticks:
                self._is_done = False
                break
        self._work = None if self._is_done else self._work
        return Report(breaking.ticks - before + 1, constraints=constraints)

    def plan(self) -> list[Decision]:
        return [Decision("Look for symmetries, and break them", "not every solution is wanted")]

    def _start(self) -> tuple[Breaking, Iterator[Model | None]]:
        from tauten._presolve.symmetry.breaking import Breaking

        problem, presolved = self._problem, self._problem.presolved
        breaking = Breaking(presolved.model, presolved.views, problem.stated, problem.definitions.is_defined)
        return breaking, breaking.steps()
