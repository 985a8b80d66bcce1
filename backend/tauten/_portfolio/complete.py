"""The complete search, which shares its ticks between searching with learning and without it.

On tables, a nogood is costly to explain. If it is also about as long as the model has variables, it says
little more than "not this branch", and plain backtracking is several times faster. So there learning is
tried for a turn, and is judged by that length; if it is poor, backtracking gets a far longer turn before
learning returns.
"""

from __future__ import annotations

from dataclasses import replace

from tauten._kinds import MEMBER, NEGATIVE_TABLE, TABLE
from tauten._loading import set_strategy
from tauten._model import Model
from tauten._options import Settings
from tauten._portfolio.worker import Worker
from tauten._search import Guide, StatedSearch
from tauten._strategy import choose_strategy

_LEAST_SHARE_OF_TABLES = 0.8
_USEFUL_ATOMS_PER_VARIABLE = 0.4
_LEAST_NOGOODS_TO_JUDGE = 20
_BACKTRACKING_TURNS = 40


class CompleteSearch:
    def __init__(self, worker: Worker, model: Model, stated: StatedSearch, settings: Settings) -> None:
        tables = sum(map(len, model.blocks_of(TABLE, NEGATIVE_TABLE)))
        constraints = sum(len(block) for block in model.blocks if block.kind is not MEMBER)
        self._worker = worker
        self._is_adaptive = settings.learning == "auto" and tables > _LEAST_SHARE_OF_TABLES * constraints
        self._learning = choose_strategy(model, stated, settings)
        self._backtracking = choose_strategy(model, stated, replace(settings, learning="off"))
        self._turn_start = 0
        self._turn_end = 0
        self._totals_before = (0, 0)
        self._longest_useful_nogood = _USEFUL_ATOMS_PER_VARIABLE * int((model.lower < model.upper).sum())
        self.is_learning = self._learning.learning
        self.is_free = self._learning.guide != Guide.PHASES

    def share(self) -> float:
        return 1

    def pause(self) -> None:
        """It keeps nothing outside the kernel."""

    def run(self, ticks: int) -> None:
        if self._is_adaptive:
            self._review_learning()
        self._worker.run(ticks)

    def _review_learning(self) -> None:
        kernel = self._worker.kernel
        now = kernel.ticks()
        if not self.is_learning:
            # A stated search is not interrupted twice, since starting again could repeat most of its work.
            if now >= self._turn_end and self.is_free:
                self.is_learning, self._turn_start = True, now
                self._totals_before = kernel.learnt_atoms(), kernel.statistics()["failures"]
                set_strategy(kernel, self._learning)
            return
        totals = kernel.learnt_atoms(), kernel.statistics()["failures"]
        atoms, nogoods = totals[0] - self._totals_before[0], totals[1] - self._totals_before[1]
        if nogoods < _LEAST_NOGOODS_TO_JUDGE:
            return
        self._totals_before = totals
        turn, self._turn_start = now - self._turn_start, now
        if atoms > nogoods * self._longest_useful_nogood:
            self.is_learning, self._turn_end = False, 10 * now + _BACKTRACKING_TURNS * turn
            set_strategy(kernel, self._backtracking)
