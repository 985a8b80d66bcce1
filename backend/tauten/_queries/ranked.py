"""Goals in order of priority. Each is optimised in turn, while the earlier ones keep their values."""

from __future__ import annotations

from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import replace

import numpy as np

from tauten._driver.solving import ALWAYS_COUNTED, Solving
from tauten._engines.protocol import added
from tauten._model.annotations import WarmStart
from tauten._model.columns import Ints, ints
from tauten._model.model import Model
from tauten._model.reals import key_of, number_of
from tauten._presolve.passes import Presolved
from tauten._queries.question import Question, costing_at_most


class Ranked(Solving):
    """Its objective and its bound are those of the first goal."""

    def __init__(
        self, model: Model, question: Question, ask: Callable[[Question], Solving], tolerance: float
    ) -> None:
        super().__init__()
        self._model, self._question, self._ask, self._tolerance = model, question, ask, tolerance
        self._signs = ints([goal.sign for goal in question.goals])
        self._best: Ints | None = None
        self._costs: list[int] = []
        self._left = question.query.limits.solutions
        self._past_ticks, self._past_counts = 0, ALWAYS_COUNTED
        self._stage = ask(self._for_goal(0, 0))

    @property
    def ticks(self) -> int:
        return self._past_ticks + self._stage.ticks

    @property
    def strategy(self) -> str:
        return self._stage.strategy

    @property
    def presolved(self) -> Presolved | None:
        return self._stage.presolved

    @property
    def counts(self) -> dict[str, int]:
        return added([self._past_counts, self._stage.counts])

    def slices(self) -> Generator[Ints, None, None]:
        goals, deadline = self._question.goals, self._question.query.limits.deadline
        yield from self._optimise()
        is_proved, is_near = self._stage.complete, self._stage.is_near_enough or self._stage.complete
        while self._best is not None and self.rank + 1 < len(goals):
            if self.is_unbounded or self._left == 0 or deadline.has_passed:
                return
            self.rank += 1
            # A float's best value may be out of reach by the tolerance of the rows that gave it.
            for slack in (0, self._tolerance)[: 1 + self._model.has_reals]:
                self._past_ticks, self._past_counts = self.ticks, self.counts
                self._stage = self._ask(self._for_goal(self.rank, slack))
                yield from self._optimise()
                if self._stage.objective is not None or deadline.has_passed:
                    break
            is_proved &= self._stage.complete and self._stage.objective is not None
            is_near &= self._stage.is_near_enough or self._stage.complete
        self.complete, self.is_near_enough, self.gains = is_proved, is_near, []
        yield np.zeros((0, len(self._model.outputs) + len(self._question.shown) + len(goals)), np.int64)

    def _for_goal(self, rank: int, slack: float) -> Question:
        given, goals = self._question, self._question.goals
        question = replace(
            given,
            query=replace(given.query, limits=replace(given.query.limits, solutions=None)),
            goals=goals[rank : rank + 1],
            shown=np.concatenate([given.shown, [goal.variable for goal in goals]]),
        )
        for goal, cost in zip(goals[:rank], self._costs, strict=False):
            if goal.variable in self._model.reals:
                cost = key_of(number_of(cost) + slack * max(1, abs(number_of(cost))))
            question = question.assuming(costing_at_most(goal, cost))
        outputs = self._model.outputs
        return (
            question
            if self._best is None
            else replace(question, hint=WarmStart(outputs, self._best[: len(outputs)]))
        )

    def _optimise(self) -> Generator[Ints, None, None]:
        stage = self._stage
        with closing(stage.slices()) as slices:
            for rows in slices:
                better = rows[[self._take_if_better(row[:-1]) for row in rows], :-1]
                self.gains, self.is_unbounded = stage.gains, stage.is_unbounded
                if self.rank == 0:
                    self.objective_bound, self.core = stage.objective_bound, stage.core
                    self.complete = stage.complete and self._best is None
                yield better
                if self._left == 0:
                    break
        self.warnings += stage.warnings

    def _take_if_better(self, row: Ints) -> bool:
        """The earlier goals are held, so a float's last bits there do not count."""
        costs = (self._signs * row[-len(self._signs) :]).tolist()
        reals, goals = self._model.reals, self._question.goals
        ranks = [rank for rank, goal in enumerate(goals) if rank >= self.rank or goal.variable not in reals]
        new, old = ([each[rank] for rank in ranks] for each in (costs, self._costs or costs))
        if self._left == 0 or (self._best is not None and new >= old):
            return False
        self._best, self._costs = row.copy(), costs
        self.objective = int(row[-len(self._signs)])
        self._left = None if self._left is None else self._left - 1
        return True
