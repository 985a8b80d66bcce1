"""Shares one thread's ticks between searching with learning and without it.

On tables, a nogood is costly to explain. If it also spans nearly every level of its conflict, it says little
more than "not this branch", and plain backtracking is several times faster. So there learning is tried for a
turn, and is judged by that span; if it is poor, backtracking gets a far longer turn before learning returns.
"""

from __future__ import annotations

from dataclasses import replace

from tauten._kernel import Kernel
from tauten._kinds import MEMBER, NEGATIVE_TABLE, TABLE
from tauten._model import Model
from tauten._options import Settings
from tauten._search import Guide, StatedSearch
from tauten._strategy import Strategy, choose_strategy

_LEAST_SHARE_OF_TABLES = 0.8
_WIDEST_USEFUL_SPAN = 0.6
_LEAST_LEVELS_TO_JUDGE = 1000
_BACKTRACKING_TURNS = 40


class Schedule:
    def __init__(self, model: Model, stated: StatedSearch, settings: Settings) -> None:
        tables = sum(map(len, model.blocks_of(TABLE, NEGATIVE_TABLE)))
        constraints = sum(len(block) for block in model.blocks if block.kind is not MEMBER)
        self._is_adaptive = settings.learning == "auto" and tables > _LEAST_SHARE_OF_TABLES * constraints
        self._learning = choose_strategy(model, stated, settings)
        self._backtracking = choose_strategy(model, stated, replace(settings, learning="off"))
        # A stated search is not interrupted, since starting again could repeat most of its work.
        self._may_return = self._learning.guide != Guide.PHASES
        self._is_learning = True
        self._turn_start = 0
        self._turn_end = 0
        self._levels_before = (0, 0)

    def next_strategy(self, kernel: Kernel) -> Strategy | None:
        """Call after each slice. None means carrying on."""
        if not self._is_adaptive:
            return None
        ticks = kernel.statistics()["workTicks"]
        if not self._is_learning:
            if ticks < self._turn_end or not self._may_return:
                return None
            self._is_learning, self._turn_start = True, ticks
            return self._learning
        levels = kernel.learnt_levels()
        spanned, depth = levels[0] - self._levels_before[0], levels[1] - self._levels_before[1]
        if depth < _LEAST_LEVELS_TO_JUDGE:
            return None
        self._levels_before = levels
        turn, self._turn_start = ticks - self._turn_start, ticks
        if spanned <= _WIDEST_USEFUL_SPAN * depth:
            return None
        self._is_learning, self._turn_end = False, 3 * ticks + _BACKTRACKING_TURNS * turn
        return self._backtracking
