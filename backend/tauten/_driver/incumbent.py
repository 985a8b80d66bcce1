"""What all the engines, on any thread, have found and proved between them."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tauten._engines.protocol import Best, Report, State
from tauten._model.columns import LARGEST, Ints, ints
from tauten._model.model import Model
from tauten._model.query import Query, Wanted


@dataclass(frozen=True)
class Gain:
    """What one turn of an engine added."""

    finder: str
    count: int
    """Of solutions."""
    costs: list[int]
    lower_bound: int | None
    """If it rose."""

    def in_terms_of(self, convert: Callable[[int], int]) -> Gain:
        bound = None if self.lower_bound is None else convert(self.lower_bound)
        return Gain(self.finder, self.count, list(map(convert, self.costs)), bound)


@dataclass(frozen=True)
class News:
    solutions: Ints
    """Those that are new, each better than the last if there is an objective."""
    state: State
    is_complete: bool
    gains: list[Gain]


def is_within(gap: float, cost: float, bound: float) -> bool:
    return cost - bound <= gap * abs(cost)


class Incumbent:
    def __init__(self, model: Model, query: Query, gap: float = 0) -> None:
        self.model, self._gap = model, gap
        self.waiting_values = 0
        self._limit = query.most_solutions or LARGEST
        self._keeps_solutions = query.wanted is not Wanted.COUNT
        self._lock = threading.Lock()
        self._waiting: list[Ints] = []
        self._gains: list[Gain] = []
        self._best: Best | None = None
        self._lower_bound: int | None = None
        self._found = 0
        self._is_proved = False
        self._lister: str | None = None
        self._seen: set[bytes] | None = None

    def state(self, ticks: int = 0) -> State:
        wanted = LARGEST if self._limit == LARGEST else self._limit - self._found
        return State(ticks, self._best, self._lower_bound, self._found, wanted)

    @property
    def is_over(self) -> bool:
        return self._is_proved or self._found == self._limit or self.is_near_enough

    @property
    def is_near_enough(self) -> bool:
        best, bound = self._best, self._lower_bound
        if not self._gap or best is None or bound is None:
            return False
        return is_within(self._gap, self.model.measure(best.cost), self.model.measure(bound))

    def remember_outputs(self) -> None:
        """From now on an engine may list a solution again, and it is passed over."""
        self._seen = self._seen or set()

    def has_seen(self, outputs: Ints) -> bool:
        return outputs.tobytes() in (self._seen or ())

    def take(self, report: Report, finder: str, is_in_kernel: bool = False) -> bool:
        """Returns False for an engine that lists solutions after another has begun to.

        The engines in the main kernels go on from where each other stopped, so they count as one.
        """
        with self._lock:
            if self.model.objective is None and (report.solutions is not None or report.counted):
                lister = "main kernel" if is_in_kernel else finder
                self._lister = self._lister or lister
                if self._lister != lister:
                    return False
            found, bound = self._found, self._lower_bound
            costs = [] if report.solutions is None else self._add(report.solutions)
            self._found += report.counted
            if report.lower_bound is not None and (bound is None or report.lower_bound > bound):
                self._lower_bound = max(report.lower_bound, -LARGEST)
            self._meet_bound()
            has_risen = self._lower_bound is not None and (bound is None or self._lower_bound > bound)
            if self._found > found or has_risen:
                risen = self._lower_bound if has_risen else None
                self._gains.append(Gain(finder, self._found - found, costs, risen))
            return True

    def adopt(self, best: Best | None) -> Best | None:
        """Takes a solution that another process has reported, and returns it if it is the best."""
        with self._lock:
            if best and (self._best is None or best.cost < self._best.cost):
                values = self._best.values if self._best and not len(best.values) else best.values
                self._best = Best(best.cost, values)
                return self._best
            return None

    def note_proof(self) -> None:
        """Unless the limit has cut solutions off, or may have."""
        with self._lock:
            if self._found != self._limit:
                self._is_proved = True
                self._lower_bound = self._best.cost if self._best else None

    def news(self) -> News:
        with self._lock:
            waiting, self._waiting, self.waiting_values = self._waiting, [], 0
            none = np.zeros((0, self.model.variable_count), np.int64)
            solutions = waiting[0] if len(waiting) == 1 else np.concatenate([none, *waiting])
            gains, self._gains = self._gains, []
            return News(solutions, self.state(), self._is_proved, gains)

    def _add(self, solutions: Ints) -> list[int]:
        """Returns the costs of those that it takes."""
        model = self.model
        if model.objective is not None and self._best:
            solutions = solutions[model.sign * solutions[:, model.objective] < self._best.cost]
        elif model.objective is None and self._seen is not None:
            outputs = ints(solutions[:, model.discrete_outputs])
            solutions = solutions[[not self.has_seen(row) for row in outputs]]
            self._seen.update(row.tobytes() for row in outputs)
        solutions = solutions[: self.state().wanted]
        self._found += len(solutions)
        if len(solutions) and model.objective is not None:
            self._best = Best(model.sign * int(solutions[-1, model.objective]), solutions[-1].copy())
        if self._keeps_solutions:
            self._waiting.append(solutions)
            self.waiting_values += solutions.size
        return [] if model.objective is None else list((model.sign * solutions[:, model.objective]).tolist())

    def _meet_bound(self) -> None:
        if self._best and self._lower_bound is not None and self._lower_bound >= self._best.cost:
            self._lower_bound, self._is_proved = self._best.cost, True
