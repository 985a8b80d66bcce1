"""The kernel as the portfolio's searches use it."""

from __future__ import annotations

from enum import IntEnum
from typing import Protocol

import numpy as np

from tauten._columns import Ints, ints
from tauten._kernel import Kernel

_NOTHING = ints([])


class Outcome(IntEnum):
    """Matches its namesake in `kernel/search/search.hpp`."""

    PAUSED = 0
    SOLUTION = 1
    EXHAUSTED = 2
    ASSUMPTIONS_REFUTED = 3
    CUBE_EXHAUSTED = 4


class Worker:
    def __init__(self, kernel: Kernel, width: int) -> None:
        self.kernel = kernel
        self.exhausted = False
        self.is_cube_exhausted = False
        self.solutions_left = 0
        self.solution_count = 0
        self._width = width
        self._found: list[Ints] = []

    @property
    def can_go_on(self) -> bool:
        return not (self.exhausted or self.is_cube_exhausted) and self.solutions_left > 0

    def run(self, ticks: int, stop_at_solution: bool = False) -> Outcome:
        outcome, count, values = self.kernel.run(ticks, 1 if stop_at_solution else self.solutions_left)
        self.exhausted = outcome == Outcome.EXHAUSTED
        self.is_cube_exhausted |= outcome == Outcome.CUBE_EXHAUSTED
        self.solutions_left -= count
        self.solution_count += count
        if count:
            self._found.append(values.reshape(count, self._width))
        return Outcome(outcome)

    def drop_assumptions(self) -> None:
        """Also returns to the root."""
        self.kernel.assume_at_most(_NOTHING, _NOTHING, _NOTHING)

    def take_solutions(self) -> Ints:
        found, self._found = self._found, []
        return np.concatenate([np.zeros((0, self._width), np.int64), *found])


class Arm(Protocol):
    @property
    def name(self) -> str: ...

    def share(self) -> float:
        """The ticks that it deserves for each tick of the complete search."""

    def run(self, ticks: int) -> None: ...

    def pause(self) -> None:
        """Another search is about to use the kernel."""
