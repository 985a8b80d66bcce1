"""Gives each turn to the search that is furthest behind its share. Shares follow recent progress, and
everything is counted in ticks, so that one seed always gives the same search."""

from __future__ import annotations

import numpy as np

from tauten._columns import Ints
from tauten._model import Model
from tauten._options import Settings
from tauten._portfolio.complete import CompleteSearch
from tauten._portfolio.worker import Arm, Worker
from tauten._search import StatedSearch
from tauten._strategy import primary_variables

# About ten milliseconds: the longest that a caller waits.
SLICE_TICKS = 2_000_000
# Easy models finish before the other searches are set up.
_HEAD_START = 10 * SLICE_TICKS
# Turns grow with the run, since each change of search is a restart.
_TURNS_PER_RUN = 50


class Schedule:
    def __init__(self, worker: Worker, model: Model, stated: StatedSearch, settings: Settings) -> None:
        self._worker = worker
        self._model = model
        self._stated = stated
        self._seed = settings.seed
        self._complete = CompleteSearch(worker, model, stated, settings)
        self._current: Arm = self._complete
        self._debts: dict[Arm, float] = {}
        self._turn_end = _HEAD_START if stated.relaxation is None else 0

    def run_slice(self) -> None:
        kernel = self._worker.kernel
        start = kernel.ticks()
        if start >= self._turn_end and self._model.objective is not None and self._complete.is_learning:
            self._next_turn()
            self._turn_end = start + start // _TURNS_PER_RUN
        self._current.run(SLICE_TICKS)
        if self._debts:
            self._debts[self._current] += (kernel.ticks() - start) / self._current.share()

    def _next_turn(self) -> None:
        self._debts = self._debts or dict.fromkeys([self._complete, *self._other_arms()], 0.0)
        ready = [arm for arm in self._debts if arm.share() > 0]
        chosen = min(ready, key=self._debts.__getitem__)
        for arm in self._debts.keys() - ready:
            self._debts[arm] = self._debts[chosen]
        if chosen is not self._current:
            self._current.pause()
            self._current = chosen

    def _other_arms(self) -> list[Arm]:
        from tauten._portfolio.cores import CoreSearch
        from tauten._portfolio.neighbourhoods import NeighbourhoodSearch
        from tauten._presolve.objective import objective_terms

        arms: list[Arm] = []
        if relaxation := self._stated.relaxation:
            arms.append(
                NeighbourhoodSearch(self._worker, relaxation.variables, self._seed, 1 - relaxation.kept)
            )
        if self._complete.is_free:
            if len(variables := self._decision_variables()):
                arms.append(NeighbourhoodSearch(self._worker, variables, self._seed))
            if terms := objective_terms(self._model):
                arms.append(CoreSearch(self._worker, self._model, terms))
        return arms

    def _decision_variables(self) -> Ints:
        model = self._model
        stated = np.concatenate([np.zeros(0, np.int64), *(phase.variables for phase in self._stated.phases)])
        stated = np.unique(stated[(model.lower < model.upper)[stated] & (stated != model.objective)])
        return stated if len(stated) > 1 else primary_variables(model)
