"""One query's search in a kept kernel.

A better solution is asked for by assuming a ceiling, so a refutation is a bound. The step down doubles while
solutions come at once.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tauten._engines.kernel.turn import Outcome
from tauten._model import tuning
from tauten._model.atoms import NO_ATOMS, Comparison, are_met, atoms_of
from tauten._model.columns import Ints, ints
from tauten._model.errors import FailedCheck
from tauten._model.reals import number_of
from tauten._queries.kept import Attempt, Kept
from tauten._queries.question import Question, costing_at_most

_EXACT = 2**50


@dataclass(frozen=True)
class Turn:
    counts: dict[str, int]
    solution: Ints | None = None
    """The values of all the variables."""
    lower_bound: int | None = None
    core: Ints | None = None


def is_within_reach(kept: Kept, question: Question) -> bool:
    """A float must be held as a numerator that a double tells from the next, and only a goal may be one."""
    model, original = kept.model, kept.model.original
    if not original:
        return True
    is_real = original.model.mask_of(original.model.reals)
    return not is_real[question.query.assumptions[:, 0]].any() and all(
        not is_real[x] or (x in original.denominators and max(-model.lower[x], model.upper[x]) < _EXACT)
        for x, _ in question.goals
    )


class KeptSearch:
    def __init__(self, kept: Kept, is_relaxed: bool, question: Question, hints: Ints, price: int) -> None:
        self.name = "kept branch and cut" if is_relaxed else "kept search"
        self._kept, self._is_relaxed = kept, is_relaxed
        self._assumptions, self._hints = question.query.assumptions, hints
        self._goal = question.goals[0] if question.goals else None
        self._is_hinted = question.hint is not None
        won_in = kept.winning_ticks[is_relaxed]
        self._head_start = max(kept.fresh_price, 2 * (won_in or 0)) - price
        self._share = tuning.LEAST_SHARES[(won_in is not None or question.is_for_core) + (self._goal is None)]
        self._attempt: tuple[int | None, Attempt] | None = None
        self._best: int | None = None
        self._step = 1
        self.ticks = 0
        self.is_spent = False

    @property
    def due(self) -> float:
        """On the clock of the solve from nothing. It goes first for as long as that would take to begin."""
        return (self.ticks - self._head_start) / self._share

    def note_result(self, has_won: bool) -> None:
        self._kept.winning_ticks[self._is_relaxed] = self.ticks if has_won else None

    def run(self, best: int | None, lower_bound: int | None) -> Turn:
        """Costs are as the user's model has them."""
        kept, goal = self._kept, self._goal
        with kept.kernel(self._is_relaxed, goal) as kernel:
            floor = ceiling = None
            if goal:
                floor = int(kernel.root_minima(ints([goal.variable]), ints([goal.sign]))[0])
                floor = floor if lower_bound is None else max(floor, self._held(lower_bound))
                ceiling = self._ceiling(best, floor)
            if floor is not None and ceiling is not None and ceiling < floor:
                self.is_spent = True
                return Turn({}, lower_bound=self._given(ceiling + 1))
            found = kernel.search(self._attempt_for(ceiling), self._turn_ticks())
        self.ticks += found.counts["workTicks"] + tuning.NEIGHBOURHOOD_SETUP_TICKS
        if found.outcome is Outcome.SOLUTION:
            return Turn(found.counts, self._take(found.values))
        self._step = 1
        if found.outcome is Outcome.PAUSED:
            # Another order may do better. Whoever gave a hint wants it mended instead.
            self.is_spent = self._is_hinted and best is None and self.due > 0
            if len(self._hints) and not (self._is_hinted and best is None):
                self._hints, self._attempt = NO_ATOMS, None
            return Turn(found.counts)
        if ceiling is not None:
            return Turn(found.counts, lower_bound=self._given(ceiling + 1))
        return Turn(found.counts, core=ints([]) if found.outcome is Outcome.EXHAUSTED else found.values)

    def _turn_ticks(self) -> int:
        return min(max(self.ticks, self._kept.fresh_price // tuning.TURNS_PER_RUN), tuning.SLICE_TICKS)

    def _ceiling(self, best: int | None, floor: int) -> int | None:
        if best is None:
            return None
        self._best = self._held(best) if self._best is None else min(self._best, self._held(best))
        return min(max(self._best - self._step, (floor + self._best) // 2), self._best - 1)

    def _attempt_for(self, ceiling: int | None) -> Attempt:
        if self._attempt is None or self._attempt[0] != ceiling:
            atoms = self._assumptions
            if self._goal and ceiling is not None:
                atoms = np.concatenate([atoms, costing_at_most(self._goal, ceiling)])
            self._attempt = ceiling, Attempt(atoms, self._hints)
        return self._attempt[1]

    def _take(self, values: Ints) -> Ints:
        model, goal = self._kept.model, self._goal
        self._kept.check(values[np.newaxis], self.name)
        if not are_met(self._assumptions, values[self._assumptions[:, 0]]).all():
            raise FailedCheck.of(self.name, "an assumption")
        if goal:
            self._best, self._step = goal.sign * int(values[goal.variable]), 2 * self._step
            self._hints = atoms_of(model.outputs, Comparison.EQUAL, values[model.outputs])
        return model.original.solutions(values[np.newaxis])[0] if model.original else values

    def _held(self, cost: int) -> int:
        original = self._kept.model.original
        if not (self._goal and original and self._goal.variable in original.denominators):
            return cost
        return round(max(-_EXACT, min(number_of(cost) * original.denominators[self._goal.variable], _EXACT)))

    def _given(self, cost: int) -> int:
        original, goal = self._kept.model.original, self._goal
        return goal.sign * original.value(goal.variable, goal.sign * cost) if original and goal else cost
