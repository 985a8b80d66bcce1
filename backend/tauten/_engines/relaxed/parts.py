"""Looks for solutions in parts of the relaxation, each presolved and solved as a small program.

A part keeps some columns at the rounded optimum of the root (RENS; Berthold, 2014) or at the best solution:
where that agrees with the root's optimum (RINS; Danna, Rothberg and Le Pape, 2005), or outside a region.
Bandits choose the way and which sort of column is kept. Each pairing has its own size, which grows when a
part is exhausted and shrinks when not. A kernel completes what is found.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from random import Random
from typing import TypeAlias

import numpy as np

from tauten._engines.bandit import Bandit
from tauten._engines.protocol import Decision, State, Step
from tauten._engines.relaxed.heuristic import Heuristic
from tauten._engines.relaxed.sketch import Sketch
from tauten._kernel import PartSearch, PseudoCosts
from tauten._model import tuning
from tauten._model.columns import Ints
from tauten._model.deadline import lookout
from tauten._model.reals import Reals


class _Kept(Enum):
    """Which columns a part may fix."""

    ROUNDED = auto()
    INTEGERS = auto()
    USED = auto()
    """The integers that are not zero. A cover or an assignment may then use any other in their place."""
    ALL = auto()


_Pairing: TypeAlias = tuple[Callable[[Sketch, Ints, Reals], Ints], _Kept]
_ROUNDING: _Pairing = (Sketch.by_disagreement, _Kept.ROUNDED)
_RELAXED: list[_Pairing] = [_ROUNDING, (Sketch.by_disagreement, _Kept.INTEGERS)]
_LOCAL: list[_Pairing] = [
    (Sketch.by_heat, _Kept.USED),
    (Sketch.by_heat, _Kept.INTEGERS),
    (Sketch.in_runs, _Kept.USED),
    (Sketch.in_runs, _Kept.INTEGERS),
    (Sketch.at_random, _Kept.USED),
    (Sketch.by_heat, _Kept.ALL),
]


@dataclass
class _Attempt:
    search: PartSearch
    pairing: _Pairing
    cost_before: float
    limit: float
    ticks: int = 0


class Parts(Heuristic):
    name = "relaxed neighbourhoods"
    purpose = Decision("Give turns to parts of the relaxation", "a small program is soon solved")

    def set_up(self) -> Iterator[Step]:
        yield from super().set_up()
        self._pseudo_costs: PseudoCosts | None = None
        self._bandit = Bandit([_ROUNDING], Random(self._kernels.settings.seed))
        self._sizes: dict[_Pairing, tuple[float, int]] = {}
        self._attempt: _Attempt | None = None
        self._attempts = self._pivots = 0
        self._patience, self._usual_gain = 1.0, 0.0
        """A factor on the ticks of a part, which grows while none gains."""

    @property
    def counts(self) -> dict[str, int]:
        return {"neighbourhoods": self._attempts, "lpIterations": self._pivots}

    def is_ready(self, state: State) -> bool:
        has_start = bool(state.best and len(state.best.values))
        return super().is_ready(state) and (has_start or self._kernel.root_optima() > 0)

    def is_on_trial(self, spent: int) -> bool:
        """In a linear model it keeps that share, since little else improves a good solution."""
        return super().is_on_trial(spent) or (self._is_trusted and self._problem.is_linear)

    def _search(self, ticks: int, state: State) -> None:
        attempt = self._attempt = self._attempt or self._start(state)
        search, pivots, known = attempt.search, attempt.search.pivots(), attempt.search.cost()
        is_exhausted = search.run(min(ticks, tuning.PART_TICKS // 4))
        self._ticks += search.ticks() - attempt.ticks
        self._pivots += search.pivots() - pivots
        attempt.ticks = search.ticks()
        if search.cost() < known:
            self._take(search.solution(), search.cost())
        # A first dive is worth finishing, above all if there is no solution yet.
        overrun = 1 if search.leaves() else tuning.DIVE_OVERRUNS[not len(self._point)]
        if is_exhausted or attempt.ticks > overrun * attempt.limit:
            self._finish(attempt, is_exhausted)

    def _start(self, state: State) -> _Attempt:
        sketch = self._current_sketch()
        self._follow(sketch, state.best)
        pairing = self._pull(sketch)
        point = np.rint(sketch.relaxed) if pairing is _ROUNDING else self._point
        fixed = self._fixed(sketch, pairing, point)
        gain = sketch.least_gain(self._cost) if len(self._point) else 0
        # Where many solutions cost the same, it walks among them.
        may_stay = self._is_trusted and sketch.step and self._patience > 1 and pairing not in _RELAXED
        if may_stay and self._random.random() < tuning.SIDEWAYS_SHARE:
            gain = sketch.step - 1
        self._pseudo_costs = self._pseudo_costs or PseudoCosts(len(point))
        search = PartSearch(
            self._pseudo_costs,
            sketch.native,
            fixed,
            point[fixed],
            self._cost - gain,
            sketch.step,
            tuning.PLUNGE_SHARE,
            pairing is _ROUNDING and self._size(pairing)[1] % 2 == 0,
            int(self._random.integers(2**63)),
            lookout(),
        )
        self._attempts += 1
        self._ticks += tuning.NEIGHBOURHOOD_SETUP_TICKS + sketch.ticks
        limit = self._patience * (tuning.PART_TICKS + tuning.PART_TICKS_PER_TERM * sketch.native.size())
        return _Attempt(
            search, pairing, self._cost, limit * (tuning.DIVE_OVERRUNS[0] if pairing in _RELAXED else 1)
        )

    def _pull(self, sketch: Sketch) -> _Pairing:
        local = [each for each in _LOCAL if each[1] is not _Kept.ALL or not sketch.is_all_whole]
        arms = _RELAXED * bool(len(sketch.relaxed)) + local if len(self._point) else [_ROUNDING]
        if self._bandit.arms != arms:
            self._bandit = Bandit(arms, Random(int(self._random.integers(2**63))))
        return self._bandit.pull()

    def _fixed(self, sketch: Sketch, pairing: _Pairing, point: Reals) -> Ints:
        """With the surest first."""
        way, kept = pairing
        may_fix = sketch.is_fixable & (sketch.is_whole | (kept is _Kept.ALL))
        columns = np.flatnonzero(may_fix & ((point != 0) | (kept is not _Kept.USED)))
        if not len(columns):
            return columns
        size = self._size(pairing)[0]
        freed = size * len(columns)
        if pairing in _RELAXED:
            # Its first size frees just the columns that disagree.
            disagreeing = int(np.count_nonzero(np.abs(sketch.relaxed - point)[columns] > 1e-6))
            first = tuning.NEIGHBOURHOOD_SIZES[0]
            freed = max(disagreeing, 1) * (size / (1 - size)) / (first / (1 - first))
        fixed = way(sketch, columns, point)[int(freed + self._random.random()) :][::-1]
        return np.concatenate([fixed, sketch.outside_core(point) if kept is _Kept.USED else fixed[:0]])

    def _size(self, pairing: _Pairing) -> tuple[float, int]:
        """The share to free, and how often that has been adapted."""
        return self._sizes.get(pairing, (tuning.NEIGHBOURHOOD_SIZES[0], 0))

    def _finish(self, attempt: _Attempt, is_exhausted: bool) -> None:
        assert self._sketch
        self._attempt = None
        gain = attempt.cost_before - self._cost
        has_gained = gain > self._sketch.least_gain(self._cost) / 2
        self._patience = max(1, self._patience * tuning.PATIENCE_FACTORS[has_gained])
        if has_gained and gain < math.inf:
            self._usual_gain += (gain - self._usual_gain) / (tuning.BANDIT_PRIOR if self._usual_gain else 1)
        self._bandit.pay(gain / self._usual_gain if has_gained and gain < math.inf else 0, attempt.ticks)
        size, count = self._size(attempt.pairing)
        growth = max(tuning.NEIGHBOURHOOD_GROWTH, 1 + 1 / (count + 1) ** 0.5)
        odds = size / (1 - size) * (growth if is_exhausted else 1 / growth)
        self._sizes[attempt.pairing] = min(odds / (1 + odds), 1 - 1e-3), count + 1
