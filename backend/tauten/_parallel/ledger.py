"""The cubes of a distributed search: which wait, and what a task may do with some.

A task is a pure exchange: cubes and a budget go in, and solutions and what is left of the cubes come out. So
a task that is lost can be run again, and nothing is missed or repeated as long as each result is entered
once.
"""

from __future__ import annotations

from dataclasses import dataclass

from tauten._driver.driver import added
from tauten._engines.protocol import Best
from tauten._model import tuning
from tauten._model.columns import Ints
from tauten._parallel.team import EVERYTHING


@dataclass(frozen=True)
class Cube:
    atoms: Ints
    rank: tuple[int, ...] = ()
    """Sorts cubes as one search would meet them, so that the most promising is not kept waiting."""
    least_ticks: int = 0
    """Its turn is at least this long, whatever the budget. It doubles while the cube cannot be split."""


@dataclass(frozen=True)
class Task:
    cubes: list[Cube]
    """In order of rank."""
    ticks: int
    turns: int
    """A cube is split if it outlasts the budget divided by this."""
    best: Best | None


@dataclass(frozen=True)
class Receipt:
    solutions: Ints
    lower_bound: int | None
    is_proof: bool
    """Whether nothing is left anywhere, even outside the task's cubes."""
    leftovers: list[Cube]
    cube_ticks: list[int]
    """The work on each cube that was started."""
    counts: dict[str, int]
    common_variables: int


class Ledger:
    def __init__(self) -> None:
        self.counts = {"workTicks": 0}
        self.is_proved = False
        self.running = 0
        self._waiting = [Cube(EVERYTHING)]

    def next_task(self, threads: int, best: Best | None) -> Task | None:
        vacancies = tuning.TASKS_PER_THREAD * threads - self.running
        if vacancies <= 0 or not self._waiting or self.is_proved:
            return None
        # A stride mixes large cubes with small ones.
        cubes = self._waiting[::vacancies]
        del self._waiting[::vacancies]
        self.running += 1
        if best and len(best.values) > tuning.MOST_VALUES_SENT:
            best = Best(best.cost, best.values[:0])
        work = self.counts["workTicks"]
        # The more tasks run, the longer each must be for the scheduler to keep up.
        shortest = min(max(work, tuning.LEAST_TASK_TICKS), tuning.SLICE_TICKS * (1 + self.running // 4))
        if self.running + len(self._waiting) <= threads:
            return Task(cubes, min(shortest, tuning.MOST_TASK_TICKS), tuning.HURRIED_TASK_TURNS, best)
        return Task(
            cubes,
            min(max(shortest, work // (tuning.TASKS_PER_RUN * threads)), tuning.MOST_TASK_TICKS),
            1,
            best,
        )

    def enter(self, receipt: Receipt) -> None:
        self.running -= 1
        self._waiting = sorted(self._waiting + receipt.leftovers, key=lambda cube: cube.rank)
        self.counts = added([self.counts, receipt.counts, {"cubes": len(receipt.cube_ticks)}])
        self.is_proved |= receipt.is_proof or not (self.running or self._waiting)
