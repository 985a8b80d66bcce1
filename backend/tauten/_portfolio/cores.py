"""Core-guided search on an objective that is a sum (Gange, Berg, Demirović and Stuckey, 2020).

Assume that the heavy terms take their least values. If some cannot all do so, their sum becomes a new term
whose least value is one higher, and the objective's bound rises. New terms wait until the old ones have no
more cores. Each core costs one search under assumptions, and one linear constraint.
"""

from __future__ import annotations

import numpy as np

from tauten._columns import Ints, Mask, Ragged, ints
from tauten._kinds import Relation
from tauten._loading import post
from tauten._model import Model
from tauten._portfolio.worker import Outcome, Worker
from tauten._presolve.objective import WeightedSum

_LEAST_SHARE, _MOST_SHARE = 0.03, 2
_MEMORY = 0.7


class CoreSearch:
    name = "cores"

    def __init__(self, worker: Worker, model: Model, terms: WeightedSum) -> None:
        assert model.objective is not None
        self._worker = worker
        self._objective = model.objective
        self._objective_sign = -1 if model.maximise else 1
        self._constant = terms.constant
        self._variables, self._signs, self._weights = (
            terms.variables,
            np.sign(terms.weights),
            np.abs(terms.weights),
        )
        self._awake_count = len(self._variables)
        self._stratum = int(self._weights.max())
        self._assumed: Ints | None = None
        self._lows = self._minima()
        self._ticks_to_close: float | None = None
        self._gain = 0.0
        self._ticks = 0.0

    def share(self) -> float:
        """It leads while, at its recent pace, it would close the gap in about the time spent so far."""
        if self._ticks_to_close is None:
            return 0.5
        return max(
            _LEAST_SHARE, _MOST_SHARE * min(1, self._worker.kernel.ticks() / self._ticks_to_close) ** 2
        )

    def pause(self) -> None:
        self._assumed = None
        self._worker.drop_assumptions()

    def run(self, ticks: int) -> None:
        worker, kernel = self._worker, self._worker.kernel
        start, gap_before = kernel.ticks(), self._gap()
        while worker.can_go_on and kernel.ticks() < start + ticks:
            if self._assumed is None:
                self._assume()
            outcome = worker.run(start + ticks - kernel.ticks(), stop_at_solution=True)
            if outcome == Outcome.ASSUMPTIONS_REFUTED:
                self._relax(kernel.core())
            elif outcome == Outcome.SOLUTION:
                self._assumed = None
                self._widen()
        gap = self._gap()
        self._gain = _MEMORY * self._gain + gap_before - gap
        self._ticks = _MEMORY * self._ticks + ticks
        self._ticks_to_close = (1 + gap) * self._ticks / self._gain if self._gain > 0 else float("inf")

    def _minima(self) -> Ints:
        return self._worker.kernel.root_minima(self._variables, self._signs)

    def _maxima(self) -> Ints:
        return -self._worker.kernel.root_minima(self._variables, -self._signs)

    def _gap(self) -> int:
        ends = self._worker.kernel.root_minima(ints([self._objective] * 2), ints([1, -1]))
        return -int(ends[0]) - int(ends[1])

    def _widen(self) -> None:
        """Wakes the new terms or, if there are none, lets lighter ones in."""
        if self._awake_count == len(self._variables):
            lighter = self._weights[self._weights < self._stratum]
            self._stratum = max(1, min(int(lighter.max(initial=1)), self._stratum // 2))
        self._awake_count = len(self._variables)

    def _assume(self) -> None:
        self._worker.drop_assumptions()
        self._lows = self._minima()
        is_open = self._lows < self._maxima()
        self._tighten(is_open)
        while True:
            assumed = np.flatnonzero((is_open & (self._weights >= self._stratum))[: self._awake_count])
            if len(assumed) or (self._stratum == 1 and self._awake_count == len(self._variables)):
                break
            self._widen()
        self._assumed = assumed[np.argsort(-self._weights[assumed], kind="stable")]
        self._worker.kernel.assume_at_most(
            *(a[self._assumed] for a in (self._variables, self._signs, self._lows))
        )

    def _tighten(self, is_open: Mask) -> None:
        """States the bound, and that no term may rise by more than the gap that it leaves."""
        bound = self._constant + int(self._weights @ self._lows)
        self._post_at_most(ints([self._objective]), ints([-self._objective_sign]), ints([-bound]))
        highest = -int(
            self._worker.kernel.root_minima(ints([self._objective]), ints([-self._objective_sign]))[0]
        )
        live = np.flatnonzero(is_open & (self._weights > 0))
        limits = self._lows[live] + max(highest - bound, 0) // self._weights[live]
        is_news = limits < self._maxima()[live]
        self._post_at_most(self._variables[live[is_news]], self._signs[live[is_news]], limits[is_news])

    def _relax(self, places: list[int]) -> None:
        assert self._assumed is not None
        core = self._assumed[places]
        self.pause()
        if len(core) == 1:
            return
        total = self._worker.kernel.add_variable(
            int(self._lows[core].sum()) + 1, int(self._maxima()[core].sum())
        )
        variables, signs = np.append(self._variables[core], total), np.append(self._signs[core], -1)
        self._post(Ragged.of_rows([variables]), Ragged.of_rows([signs]), ints([0]), Relation.EQUAL)
        weight = self._weights[core].min()
        self._weights[core] -= weight
        self._variables = np.append(self._variables, total)
        self._signs = np.append(self._signs, 1)
        self._weights = np.append(self._weights, weight)

    def _post_at_most(self, variables: Ints, signs: Ints, bounds: Ints) -> None:
        self._post(Ragged.of_columns(variables), Ragged.of_columns(signs), bounds, Relation.AT_MOST)

    def _post(self, variables: Ragged, coefficients: Ragged, bounds: Ints, relation: Relation) -> None:
        added = Model()
        added.add_sums(variables, coefficients, relation, bounds)
        for block in added.blocks:
            post(self._worker.kernel, block)
        self._worker.kernel.finish()
