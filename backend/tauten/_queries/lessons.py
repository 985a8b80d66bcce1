"""What earlier queries have proved, whichever engine proved it.

A bound or a refutation holds under any stronger assumptions, and however the model grows. A solution may not,
so it is only ever a hint.
"""

from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass

from tauten._model import tuning
from tauten._model.atoms import Comparison
from tauten._model.columns import Ints, ints
from tauten._model.model import Goal


@dataclass(frozen=True)
class Lesson:
    assumptions: list[list[int]]
    goal: Goal | None = None
    """Without one, there is no solution."""
    bound: float = math.inf
    """On the cost."""
    best: Ints | None = None
    """Its outputs."""

    def core_among(self, assumptions: Ints) -> Ints:
        variables = {x for x, _, _ in self.assumptions}
        return ints([place for place, x in enumerate(assumptions[:, 0].tolist()) if x in variables])


class Lessons:
    def __init__(self) -> None:
        self._all = deque[Lesson](maxlen=tuning.MOST_LESSONS)
        self.latest: Ints | None = None
        """The outputs of the latest solution. The model may have more by now."""

    def note(self, lesson: Lesson) -> None:
        self._all.append(lesson)

    def strongest(self, assumptions: Ints, goal: Goal | None) -> Lesson | None:
        """Of those that hold under these assumptions."""
        if not self._all:
            return None
        known = _Known(assumptions)
        relevant = (each for each in reversed(list(self._all)) if each.goal in (None, goal))
        holding = (each for each in relevant if all(map(known.implies, each.assumptions)))
        return max(holding, key=lambda each: each.bound, default=None)

    def on_first(self, count: int) -> Lessons:
        """Those that speak only of so many variables."""
        kept = Lessons()
        kept.latest = self.latest
        for each in list(self._all):
            if all(x < count for x, *_ in [*each.assumptions, each.goal or [0]]):
                kept.note(each)
        return kept


class _Known:
    def __init__(self, atoms: Ints) -> None:
        self._lower: dict[int, float] = {}
        self._upper: dict[int, float] = {}
        self._holes = set[tuple[int, int]]()
        for x, comparison, value in atoms.tolist():
            if comparison in (Comparison.AT_LEAST, Comparison.EQUAL):
                self._lower[x] = max(value, self._lower.get(x, value))
            if comparison in (Comparison.AT_MOST, Comparison.EQUAL):
                self._upper[x] = min(value, self._upper.get(x, value))
            if comparison == Comparison.DIFFERS:
                self._holes.add((x, value))

    def implies(self, atom: list[int]) -> bool:
        x, comparison, value = atom
        low, high = self._lower.get(x, -math.inf), self._upper.get(x, math.inf)
        differs = not low <= value <= high or (x, value) in self._holes
        return (high <= value, low >= value, high <= value <= low, differs)[comparison]
