"""Gives each turn to the search that is furthest behind its share. Shares follow recent progress, and
everything is counted in ticks, so that one seed always gives the same search."""

from __future__ import annotations

import numpy as np

from tauten._columns import Ints
from tauten._loading import Blueprint
from tauten._portfolio.complete import CompleteSearch
from tauten._portfolio.role import Role
from tauten._portfolio.worker import Arm, Worker
from tauten._strategy import primary_variables

# About ten milliseconds: the longest that a caller waits.
SLICE_TICKS = 2_000_000
# Easy models finish before the other searches are set up.
_HEAD_START = 10 * SLICE_TICKS
# Turns grow with the run, since each change of search is a restart.
_TURNS_PER_RUN = 50


class Schedule:
    def __init__(self, worker: Worker, blueprint: Blueprint, seed: int, role: Role) -> None:
        self._worker = worker
        self._model = blueprint.model
        self._stated = stated = blueprint.stated
        self._seed = seed
        self._role = role
        self.complete = CompleteSearch(worker, blueprint, role)
        self._weights: dict[Arm, float] = {}
        self.current: Arm = self.complete
        self._debts: dict[Arm, float] = {}
        self._turn_end = _HEAD_START if stated.relaxation is None else 0

    def run_slice(self, ticks: int | None = None) -> None:
        kernel = self._worker.kernel
        start = kernel.ticks()
        if start >= self._turn_end and self._model.objective is not None and self.complete.is_learning:
            self._next_turn()
            self._turn_end = start + start // _TURNS_PER_RUN
        self.current.run(ticks or SLICE_TICKS)
        if self._debts:
            self._debts[self.current] += (kernel.ticks() - start) / (
                self.current.share() * self._weights[self.current]
            )

    def _next_turn(self) -> None:
        if not self._debts:
            self._weights = {self.complete: 1, **self.other_arms()}
            self._debts = dict.fromkeys(self._weights, 0.0)
        ready = [arm for arm in self._debts if arm.share() > 0]
        chosen = min(ready, key=self._debts.__getitem__)
        for arm in self._debts.keys() - ready:
            self._debts[arm] = self._debts[chosen]
        if chosen is not self.current:
            self.current.pause()
            self.current = chosen

    def other_arms(self) -> dict[Arm, float]:
        """New ones, each with the weight that the role gives it."""
        from tauten._portfolio.cores import CoreSearch
        from tauten._portfolio.neighbourhoods import NeighbourhoodSearch
        from tauten._presolve.objective import objective_terms

        arms: dict[Arm, float] = {}
        if relaxation := self._stated.relaxation:
            arms[NeighbourhoodSearch(self._worker, relaxation.variables, self._seed, 1 - relaxation.kept)] = 1
        if self.complete.is_free:
            if self._role.neighbourhoods and len(variables := self._decision_variables()):
                arms[NeighbourhoodSearch(self._worker, variables, self._seed)] = self._role.neighbourhoods
            if self._role.cores and (terms := objective_terms(self._model)):
                arms[CoreSearch(self._worker, self._model, terms)] = self._role.cores
        return arms

    def _decision_variables(self) -> Ints:
        model = self._model
        stated = np.concatenate([np.zeros(0, np.int64), *(phase.variables for phase in self._stated.phases)])
        stated = np.unique(stated[(model.lower < model.upper)[stated] & (stated != model.objective)])
        return stated if len(stated) > 1 else primary_variables(model)
