"""The cubes of a distributed search: which wait, and what a task may do with some.

A task is a pure exchange: cubes and a budget go in, and solutions and what is left of the cubes come out. So
a task that is lost can be run again, and nothing is missed or repeated as long as each result is entered
once.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

from tauten._columns import Ints
from tauten._model import Model
from tauten._parallel.findings import Findings
from tauten._parallel.member import EVERYTHING, Incumbent
from tauten._portfolio.schedule import SLICE_TICKS

# Budgets grow with the work done, and are short, with more parts, while workers are idle. The largest, about
# half a second, is how long a worker may go on with an old incumbent, or after the search has ended.
_LEAST_TICKS = 300
_MOST_TICKS = 40 * SLICE_TICKS
# One task runs while the next is on its way.
_TASKS_PER_THREAD = 2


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
    incumbent: Incumbent | None


@dataclass(frozen=True)
class Receipt:
    solutions: Ints
    incumbent: Incumbent | None
    bound: int | None
    is_proved: bool
    """Whether nothing is left anywhere, even outside the task's cubes."""
    leftovers: list[Cube]
    cube_ticks: list[int]
    """The work on each cube that was started."""
    counts: dict[str, int]
    common_variables: int


class Ledger:
    def __init__(self, model: Model, enumerates: bool) -> None:
        self.findings = Findings(model, enumerates)
        self.counts: Counter[str] = Counter()
        self.is_proved = False
        self.running = 0
        self._waiting = [Cube(EVERYTHING)]

    def next_task(self, threads: int) -> Task | None:
        vacancies = _TASKS_PER_THREAD * threads - self.running
        if vacancies <= 0 or not self._waiting or self.is_proved or self.findings.is_satisfied:
            return None
        # A stride mixes large cubes with small ones.
        cubes = self._waiting[::vacancies]
        del self._waiting[::vacancies]
        self.running += 1
        work = self.counts["workTicks"]
        # The more tasks run, the longer each must be for the scheduler to keep up.
        shortest = min(max(work, _LEAST_TICKS), SLICE_TICKS * (1 + self.running // 4))
        if self.running + len(self._waiting) <= threads:
            return Task(cubes, min(shortest, _MOST_TICKS), 16, self.findings.incumbent)
        return Task(cubes, min(max(shortest, work // (8 * threads)), _MOST_TICKS), 1, self.findings.incumbent)

    def enter(self, receipt: Receipt) -> None:
        self.running -= 1
        self._waiting = sorted(self._waiting + receipt.leftovers, key=lambda cube: cube.rank)
        self.findings.add(receipt.solutions, receipt.incumbent, receipt.bound)
        deepest = max(self.counts["peakDepth"], receipt.counts["peakDepth"])
        self.counts.update(receipt.counts, cubes=len(receipt.cube_ticks))
        self.counts["peakDepth"] = deepest
        self.is_proved |= receipt.is_proved or not (self.running or self._waiting)
