"""Solutions near the relaxation's: dives that round one column after another, RENS (Berthold, 2014) until
there is a solution, and RINS (Danna, Rothberg and Le Pape, 2005) from then on.

A neighbourhood fixes the columns on which the root's optimum agrees with its own rounding, or with the best
solution, starting with those that have the largest reduced costs. The share that is fixed adapts.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tauten._engines.kernel.relaxation import Use
from tauten._engines.kernel.shared import Comparison
from tauten._engines.kernel.turn import Outcome
from tauten._engines.protocol import Decision, Report, State, Step
from tauten._engines.relaxed.base import Relaxed
from tauten._model import tuning
from tauten._model.annotations import Guide
from tauten._model.columns import Ints, ints
from tauten._structure.relaxation.rows import ColumnKind


class Dives(Relaxed):
    name = "relaxed neighbourhoods"
    assists = Relaxed
    purpose = Decision("Give turns to dives, RENS and RINS", "good solutions are often near the relaxation's")

    def set_up(self) -> Iterator[Step]:
        yield from super().set_up()
        self._random = np.random.default_rng(self._kernels.settings.seed % 2**64)
        self._count = 0
        self._freed = tuning.NEIGHBOURHOOD_SIZES[0]
        self._failures_left = 0
        self._assumed = ints([]), ints([]), ints([])

    def is_ready(self, state: State) -> bool:
        return self._relaxation is not None and self._relaxation.has_solution()

    @property
    def _is_diving(self) -> bool:
        return self._count % tuning.NEIGHBOURHOODS_PER_DIVE == 1

    @property
    def _guide(self) -> Guide:
        return Guide.DIVE if self._is_diving else Guide.PSEUDO_COSTS

    def run(self, ticks: int, state: State) -> Report:
        kernel = self._kernel
        turn = self._begin_turn(self._guide, ticks, state, Use.UNCUT)
        while turn.has_ticks_left:
            if self._failures_left <= 0:
                self._start()
            best, failures = kernel.best, kernel.failures
            is_exhausted = turn.run(tuning.STEP_TICKS // 4) == Outcome.ASSUMPTIONS_REFUTED
            self._failures_left -= kernel.failures - failures
            if is_exhausted or (self._is_diving and kernel.best is not best):
                self._failures_left = 0
            if self._failures_left <= 0 and not self._is_diving:
                freed = self._freed * tuning.NEIGHBOURHOOD_GROWTH ** (1 if is_exhausted else -1)
                self._freed = min(max(freed, 1e-4), tuning.NEIGHBOURHOOD_SIZES[1])
        return self._end_turn(turn)

    def _start(self) -> None:
        kernel = self._kernel
        self._count += 1
        kernel.switch(replace(kernel.strategy, guide=self._guide))
        self._failures_left = tuning.BRIEF_FAILURES if self._is_diving else tuning.NEIGHBOURHOOD_FAILURES
        self._assumed = (ints([]), ints([]), ints([])) if self._is_diving else self._neighbourhood()
        self._assume()

    def _assume(self) -> None:
        self._kernel.assume_all(*self._assumed, is_soft=True)

    def _neighbourhood(self) -> tuple[Ints, Ints, Ints]:
        """Variables, comparisons and values."""
        kernel = self._kernel
        assert kernel.relaxation
        variables, kinds, compared, _ = kernel.relaxation.program.columns.T
        values, reduced_costs = kernel.root_solution().reshape(2, -1)
        if kernel.best and len(kernel.best.values):
            best = kernel.best.values[np.minimum(variables, len(kernel.best.values) - 1)]
            targets = np.select(
                [kinds == ColumnKind.EQUAL, kinds == ColumnKind.AT_LEAST],
                [best == compared, best >= compared],
                best,
            )
        else:
            targets = ints(np.clip(np.rint(values), -(2.0**62), 2.0**62))
        candidates = np.flatnonzero((kinds != ColumnKind.AUXILIARY) & kernel.open_columns().astype(bool))
        disagreement = np.minimum(np.abs(values - targets), 1)[candidates]
        cheapness = 1 - np.argsort(np.argsort(np.abs(reduced_costs[candidates]))) / max(len(candidates), 1)
        doubt = 2 * disagreement + cheapness + self._random.random(len(candidates))
        fixed = candidates[np.argsort(doubt)[: int((1 - self._freed) * len(candidates))]]
        kind, is_true = kinds[fixed], targets[fixed] == 1
        comparisons = np.select(
            [kind == ColumnKind.INTEGER, kind == ColumnKind.EQUAL],
            [Comparison.EQUAL, np.where(is_true, Comparison.EQUAL, Comparison.DIFFERS)],
            np.where(is_true, Comparison.AT_LEAST, Comparison.AT_MOST),
        )
        sides = np.where(
            kind == ColumnKind.INTEGER, targets[fixed], compared[fixed] - (comparisons == Comparison.AT_MOST)
        )
        return variables[fixed], comparisons, sides
