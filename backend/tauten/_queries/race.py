"""One solution, or the best one, from whichever is first: an earlier lesson, a kept kernel, or a fresh solve.

The kept kernels go first, for as long as a fresh solve would take to begin, or twice as long as they last
needed. After that they have a small share beside it, and a smaller one if they lost the last race. It has
every engine, and presolves with the assumptions.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Generator
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from tauten._driver.driver import ticks_statistic
from tauten._driver.incumbent import Gain, is_within
from tauten._driver.solve import Solve
from tauten._driver.solving import ALWAYS_COUNTED, Solving
from tauten._engines.protocol import added
from tauten._model import tuning
from tauten._model.annotations import WarmStart
from tauten._model.atoms import Comparison, atoms_of
from tauten._model.columns import Ints, ints
from tauten._model.deadline import OutOfTime
from tauten._model.errors import KernelLimit
from tauten._model.memory import prepare_thread
from tauten._presolve.passes import Presolved
from tauten._queries.kept_search import KeptSearch, is_within_reach
from tauten._queries.lessons import Lesson
from tauten._queries.question import Question

if TYPE_CHECKING:
    from tauten._queries.session import Session

_EARLIER = "earlier query"


class Race(Solving):
    def __init__(self, session: Session, question: Question) -> None:
        """The question has at most one goal."""
        super().__init__()
        self._session, self._question = session, question
        self._goal = question.goals[0] if question.goals else None
        self._model = session.model.aimed_at(*question.goals)
        self._reported = np.concatenate(
            [self._model.outputs, question.shown, ints([x for x, _ in question.goals])]
        )
        self._none = np.zeros((0, len(self._reported)), np.int64)
        self._searches: list[KeptSearch] = []
        self._fresh: tuple[Solve, Generator[Ints, None, None]] | None = None
        self._counts = Counter(ALWAYS_COUNTED)
        self._latest = ""
        self._start: Ints | None = None
        """The outputs of its best solution or, before it has one, of an earlier query's."""
        self._is_solved = self._is_over = self._has_news = False
        self._cost: int | None = None
        self._bound: int | None = None

    @property
    def ticks(self) -> int:
        return sum(each.ticks for each in self._searches) + (self._fresh[0].ticks if self._fresh else 0)

    @property
    def strategy(self) -> str:
        return self._latest

    @property
    def presolved(self) -> Presolved | None:
        return self._fresh[0].presolved if self._fresh else None

    @property
    def counts(self) -> dict[str, int]:
        own = {
            **self._counts,
            **{ticks_statistic(each.name): each.ticks for each in self._searches if each.ticks},
        }
        return added([own, self._fresh[0].counts]) if self._fresh else own

    def slices(self) -> Generator[Ints, None, None]:
        prepare_thread()
        limits = self._question.query.limits
        with ExitStack() as stack:
            stack.callback(self._remember)
            yield self._none
            self._recall()
            yield self._none
            try:
                with limits.deadline.in_force():
                    self._searches = [] if self._is_over else self._kept_searches()
                while not self._is_over:
                    # A fresh solve counts its own turns.
                    if self._question.is_for_core and self.ticks > limits.turns * tuning.SLICE_TICKS:
                        self.has_spent_its_turns = True
                        return
                    self.gains = []
                    yield self._turn(stack)
            except OutOfTime:
                yield self._none

    def _turn(self, stack: ExitStack) -> Ints:
        search = min(
            (each for each in self._searches if not each.is_spent), key=lambda s: s.due, default=None
        )
        if search and (
            self._question.is_for_core or search.due <= (self._fresh[0].ticks if self._fresh else 0)
        ):
            return self._kept_turn(search)
        self._is_over = self._question.is_for_core
        return self._none if self._is_over else self._fresh_turn(stack)

    def _recall(self) -> None:
        if self._question.is_for_core:
            return
        lessons, assumptions = self._session.lessons, self._question.query.assumptions
        self._start, lesson = lessons.latest, lessons.strongest(assumptions, self._goal)
        if lesson and lesson.goal is None:
            self._latest, self.core = _EARLIER, lesson.core_among(assumptions)
            self.complete = self._is_over = True
        elif lesson:
            self._start = self._start if lesson.best is None else lesson.best
            self._take(_EARLIER, self._none, int(lesson.bound))
            self._has_news = False

    def _remember(self) -> None:
        lessons, assumptions = self._session.lessons, self._question.query.assumptions
        best = self._start if self._is_solved else None
        lessons.latest = lessons.latest if best is None else best
        if self.complete and best is None and self._has_news:
            lessons.note(Lesson((assumptions if self.core is None else assumptions[self.core]).tolist()))
        elif self._goal and self._bound is not None and self._has_news and not self.is_unbounded:
            lessons.note(Lesson(assumptions.tolist(), self._goal, self._bound, best))

    def _kept_searches(self) -> list[KeptSearch]:
        kept, question = self._session.kept, self._question
        if not (kept and is_within_reach(kept, question)):
            return []
        # A kernel that gave the latest answer has its values as phases, which bend better than hints.
        is_reminded = self._goal or not kept.winning_ticks[False]
        hints, start = question.preferred, question.hint or (self._warm_start() if is_reminded else None)
        if start and not len(hints):
            hints = atoms_of(start.variables, Comparison.EQUAL, start.values)
        if len(self._model.reals):
            hints = hints[~self._model.mask_of(self._model.reals)[hints[:, 0]]]
        # The relaxation would not follow a hint.
        prices = {each: kept.price(each, self._goal) for each in (False, True)[: 1 if question.hint else 2]}
        return [
            KeptSearch(kept, each, question, hints, price)
            for each, price in prices.items()
            if price is not None
        ]

    def _warm_start(self) -> WarmStart | None:
        start = self._start
        return (
            None
            if start is None
            else WarmStart(self._model.outputs[: len(start)], start[: len(self._model.outputs)])
        )

    def _kept_turn(self, search: KeptSearch) -> Ints:
        self._latest = search.name
        try:
            with self._question.query.limits.deadline.in_force():
                turn = search.run(self._cost, self._bound)
        except KernelLimit:
            # Presolve with the assumptions, or elimination, may still manage.
            search.is_spent = True
            return self._none
        self._counts.update(turn.counts)
        rows = self._none if turn.solution is None else turn.solution[np.newaxis, self._reported]
        rows = self._take(search.name, rows, turn.lower_bound)
        if turn.core is not None:
            self.core, self.complete, self._is_over = turn.core, True, True
            # The plain kernel has its own nogoods for that.
            self._has_news = search is not self._searches[0]
        if self._is_over and not self._question.is_for_core:
            search.note_result(has_won=True)
        return rows

    def _fresh_turn(self, stack: ExitStack) -> Ints:
        if self._fresh is None:
            question, session = self._question, self._session
            if self._goal and (self._is_solved or not question.hint):
                question = replace(question, hint=self._warm_start())
            solve = question.solve_afresh(self._model, session.stated, session.settings)
            self._fresh = solve, stack.enter_context(closing(solve.slices()))
        solve, slices = self._fresh
        rows = next(slices, None)
        self._latest, self.warnings, self.reserve = solve.strategy, solve.warnings, solve.reserve
        self.is_unbounded, self.has_spent_its_turns = solve.is_unbounded, solve.has_spent_its_turns
        bound = None if solve.objective_bound is None else self._model.sign * solve.objective_bound
        # Another thread may have made the gain.
        finder = solve.gains[-1].finder if solve.gains else solve.strategy
        taken = self._take(finder, self._none if rows is None else rows, bound)
        if solve.complete and (solve.objective is not None or not self._is_solved):
            self.complete = self._has_news = True
        self._is_over |= rows is None or solve.complete or solve.is_unbounded
        for search in self._searches if self._is_over else ():
            search.note_result(has_won=False)
        return taken

    def _take(self, finder: str, rows: Ints, bound: int | None) -> Ints:
        """Returns the solutions that are news."""
        goal, costs = self._goal, []
        if goal and len(rows):
            rows = rows if self._cost is None else rows[goal.sign * rows[:, -1] < self._cost]
            costs = (goal.sign * rows[:, -1]).tolist()
        if len(rows):
            self._start, self._is_solved = rows[-1, : len(self._model.outputs)].copy(), True
            self._is_over |= goal is None
        if goal:
            self._cost = costs[-1] if costs else self._cost
            has_risen = bound is not None and (self._bound is None or bound > self._bound)
            self._bound = bound if has_risen else self._bound
            self._has_news |= has_risen or bool(costs)
            self._compare(goal.sign)
            bound = self._bound if has_risen else None
        if len(rows) or bound is not None:
            self.gains = [Gain(finder, len(rows), costs, bound)]
        return rows

    def _compare(self, sign: int) -> None:
        cost, bound, measure = self._cost, self._bound, self._model.measure
        if cost is not None and bound is not None:
            self.complete, self._bound = bound >= cost, min(bound, cost)
            gap = self._session.settings.gap
            self.is_near_enough = bool(gap) and is_within(gap, measure(cost), measure(bound))
            self._is_over |= self.complete or self.is_near_enough
        self.objective = None if cost is None else sign * cost
        self.objective_bound = None if self._bound is None else sign * self._bound
