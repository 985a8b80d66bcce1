"""What several kernels have found between them, as one stream that improves strictly."""

from __future__ import annotations

import numpy as np

from tauten._columns import Ints
from tauten._loading import no_solutions
from tauten._model import Model
from tauten._parallel.member import Incumbent, is_better


class Findings:
    def __init__(self, model: Model, enumerates: bool) -> None:
        self._none = no_solutions(model)
        self._sign = -1 if model.maximise else 1
        self._wants_one = model.objective is None and not enumerates
        self._waiting: list[Ints] = []
        self.waiting_count = 0
        self.incumbent: Incumbent | None = None
        self.bound: int | None = None
        self.is_satisfied = False
        """Whether the one solution that is wanted has been found."""

    def add(self, solutions: Ints, incumbent: Incumbent | None, bound: int | None) -> None:
        """`incumbent` is the best that the kernel knows, so the last of the solutions if there are any."""
        if incumbent:
            if not len(solutions):
                solutions = incumbent.row[np.newaxis]
            if self.incumbent:
                solutions = solutions[self._sign * solutions[:, -1] < self.incumbent.cost]
            if is_better(incumbent, self.incumbent):
                self.incumbent = incumbent
        if len(solutions) and not self.is_satisfied:
            self._waiting.append(solutions)
            self.waiting_count += len(solutions)
            self.is_satisfied = self._wants_one
        if bound is not None:
            self.bound = bound if self.bound is None else max(bound, self.bound)
        if self.incumbent and self.bound is not None:
            self.bound = min(self.bound, self.incumbent.cost)

    def take(self, most: int) -> Ints:
        solutions = np.concatenate([self._none, *self._waiting])
        self._waiting = [solutions[most:]] if len(solutions) > most else []
        self.waiting_count = max(len(solutions) - most, 0)
        return solutions[:most]
