"""What the engines that search a sketch have in common: when it is drawn, and how their solutions get out."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tauten._engines.kernel.completion import complete
from tauten._engines.protocol import Best, Report, State, Step
from tauten._engines.relaxed.base import Relaxed
from tauten._engines.relaxed.sketch import Sketch
from tauten._model import tuning
from tauten._model.reals import Reals


class Heuristic(Relaxed):
    assists = Relaxed
    uses_kernel = True
    _ticks = _gained_at = 0
    _sketch: Sketch | None = None
    _is_trusted = True
    """Whether the model took its latest proposal whole."""

    def set_up(self) -> Iterator[Step]:
        yield from super().set_up()
        self._random = np.random.default_rng(self._kernels.settings.seed % 2**64)
        self._sketched_at = self._next_proposal = 0
        self._followed: Best | None = None
        self._point, self._cost = np.zeros(0), math.inf
        """Its latest solution, in the sketch's terms. It may be better than any that the model has taken."""
        self._is_proposed = True

    @abstractmethod
    def _search(self, ticks: int, state: State) -> None:
        """Adds to `_ticks`, and may stop early."""

    def is_ready(self, state: State) -> bool:
        return self._relaxation is not None and not state.is_led

    def is_promising(self, state: State) -> bool:
        """Until it has long found nothing better."""
        is_hopeful = self._ticks < tuning.STALL_FACTOR * max(self._gained_at, tuning.TRIAL_TICKS)
        return is_hopeful and self._is_trusted and super().is_promising(state)

    def run(self, ticks: int, state: State) -> Report:
        start = self._ticks
        while self._ticks < start + ticks and not self._is_proposal_due:
            self._search(start + ticks - self._ticks, state)
        report = self._propose(state) if self._is_proposal_due else Report(0)
        return replace(report, ticks=self._ticks - start + report.ticks)

    @property
    def _is_proposal_due(self) -> bool:
        return not self._is_proposed and self._ticks >= self._next_proposal

    def _propose(self, state: State) -> Report:
        """Completing costs a propagation of the whole model, so it searches for longer between two."""
        assert self._sketch
        if (
            state.best
            and self._sketch.own_cost(state.best.cost) <= self._cost + self._sketch.least_gain(self._cost) / 2
        ):
            self._is_proposed = True
            return Report(1)
        proposal = self._sketch.proposal(self._point, self._cost)
        report, self._is_trusted = complete(self._kernels.for_proposals, self.name, proposal, state)
        self._is_proposed, self._next_proposal = True, self._ticks + 2 * report.ticks
        self._gained_at = self._gained_at if report.solutions is None else self._ticks
        if not self._is_trusted:
            self._point, self._cost, self._followed = np.zeros(0), math.inf, None
        return report

    def _current_sketch(self, least_wait: int = 0) -> Sketch:
        """It is drawn again as the root gains cuts and fixes columns, for a small share of the ticks."""
        old, optima = self._sketch, self._kernel.root_optima()
        if old and (old.optima or not optima):
            is_current, wait = optima == old.optima > 0, max(least_wait, 10 * old.ticks)
            if is_current or self._ticks < self._sketched_at + wait:
                return old
        self._sketch = Sketch(self._kernel, self._random)
        self._ticks = self._sketched_at = self._ticks + self._sketch.ticks
        return self._sketch

    def _follow(self, sketch: Sketch, best: Best | None) -> bool:
        """Takes the best solution if it is better than its own, and returns whether it did."""
        if not best or best is self._followed or not len(best.values):
            return False
        self._followed, cost = best, sketch.own_cost(best.cost)
        if cost > self._cost - sketch.least_gain(cost) / 2:
            return False
        values = best.values[: self._problem.presolved.model.variable_count]
        self._point, self._cost, self._is_proposed = self._kernel.columns_at(values), cost, True
        return True

    def _take(self, point: Reals, cost: float) -> None:
        """A solution that it has found, which may only be as good as the last."""
        assert self._sketch
        self._is_proposed &= cost > self._cost - self._sketch.least_gain(cost) / 2
        self._point, self._cost = point, cost
