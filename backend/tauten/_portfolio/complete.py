"""The complete search, which shares its ticks between searching with learning and without it.

On tables, a nogood is costly to explain. If it is also about as long as the model has variables, it says
little more than "not this branch", and plain backtracking is several times faster. So there learning is
tried for a turn, and is judged by that length; if it is poor, backtracking gets a far longer turn before
learning returns. On any model, if conflict analysis takes nearly all the time, the two take equal turns. In
an enumeration with many solutions, backtracking goes on unless learning lists them far faster.
"""

from __future__ import annotations

from dataclasses import replace

from tauten._kinds import MEMBER, NEGATIVE_TABLE, TABLE
from tauten._levels import insist_on_strong_levels
from tauten._loading import Blueprint, set_strategy
from tauten._portfolio.role import Role
from tauten._portfolio.worker import Worker
from tauten._search import Guide
from tauten._strategy import choose_strategy

_LEAST_SHARE_OF_TABLES = 0.8
_USEFUL_ATOMS_PER_VARIABLE = 0.4
_LEAST_NOGOODS_TO_JUDGE = 20
_BACKTRACKING_TURNS = 40
_MOST_SHARE_OF_ANALYSIS = 0.9
_LEAST_SOLUTIONS_TO_JUDGE = 50
_TURNS_PER_ENUMERATION = 8
_CLEAR_LEAD = 2
_LEAST_TICKS_TO_JUDGE_ANALYSIS = 40_000_000


class CompleteSearch:
    def __init__(self, worker: Worker, blueprint: Blueprint, role: Role) -> None:
        model, stated, settings = blueprint.model, blueprint.stated, blueprint.settings
        if role.guide is not None or role.is_strong:
            settings = replace(
                settings, free_search=True, learning="off" if role.is_strong else settings.learning
            )
        tables = sum(map(len, model.blocks_of(TABLE, NEGATIVE_TABLE)))
        constraints = sum(len(block) for block in model.blocks if block.kind is not MEMBER)
        self._worker = worker
        self._adapts = settings.learning == "auto"
        self.is_mostly_tables = tables > _LEAST_SHARE_OF_TABLES * constraints
        self._learning = role.applied_to(choose_strategy(model, stated, settings))
        self._backtracking = role.applied_to(
            choose_strategy(model, stated, replace(settings, learning="off"))
        )
        self._is_satisfying = model.objective is None
        self._solutions_before = 0
        self._paces: dict[bool, float] = {}
        """Solutions for each tick, in the last turn with learning and the last without."""
        self._turn_start = 0
        self._turn_end: int | None = None
        self._effort_before = [0, 0, 0]
        self._longest_useful_nogood = _USEFUL_ATOMS_PER_VARIABLE * int((model.lower < model.upper).sum())
        self.is_learning = self._learning.learning
        self.is_free = self._learning.guide != Guide.PHASES
        if role != Role():
            set_strategy(worker.kernel, self._learning)
        if role.is_strong:
            insist_on_strong_levels(worker.kernel)

    @property
    def name(self) -> str:
        return "learning" if self.is_learning else "backtracking"

    def share(self) -> float:
        return 1

    def pause(self) -> None:
        """It keeps nothing outside the kernel."""

    def run(self, ticks: int) -> None:
        if self._adapts and self._is_satisfying and self._worker.solution_count > _LEAST_SOLUTIONS_TO_JUDGE:
            self._review_enumeration()
        elif self._adapts:
            self._review_learning()
        self._worker.run(ticks)

    def _review_enumeration(self) -> None:
        """The pace varies from region to region, so it takes a clear lead to make learning worth its cost."""
        now, solutions = self._worker.kernel.ticks(), self._worker.solution_count
        turn = now - self._turn_start
        if turn <= now // (_TURNS_PER_ENUMERATION * (2 if self.is_learning else 1)):
            return
        self._paces[self.is_learning] = (solutions - self._solutions_before) / turn
        self._turn_start, self._solutions_before = now, solutions
        should_learn = False in self._paces and self._paces.get(True, 0) >= _CLEAR_LEAD * self._paces[False]
        if should_learn != self.is_learning:
            self._switch(should_learn)

    def _switch(self, is_learning: bool) -> None:
        self.is_learning = is_learning
        set_strategy(self._worker.kernel, self._learning if is_learning else self._backtracking)

    def _review_learning(self) -> None:
        kernel = self._worker.kernel
        now, effort = kernel.ticks(), kernel.learning_effort()
        if not self.is_learning:
            if self._turn_end is not None and now >= self._turn_end:
                self._turn_start, self._effort_before = now, effort
                self._switch(is_learning=True)
            return
        nogoods, atoms, analysis = (
            total - before for total, before in zip(effort, self._effort_before, strict=True)
        )
        turn = now - self._turn_start
        least_turn = 0 if self.is_mostly_tables else max(_LEAST_TICKS_TO_JUDGE_ANALYSIS, now // 3)
        if nogoods < _LEAST_NOGOODS_TO_JUDGE or turn < least_turn:
            return
        self._effort_before, self._turn_start = effort, now
        if self.is_mostly_tables and atoms > nogoods * self._longest_useful_nogood:
            # A stated search is not interrupted twice, since starting again could repeat most of its work.
            self._turn_end = 10 * now + _BACKTRACKING_TURNS * turn if self.is_free else None
        elif not self.is_mostly_tables and analysis > _MOST_SHARE_OF_ANALYSIS * turn:
            self._turn_end = now + turn
        else:
            return
        self._switch(is_learning=False)
