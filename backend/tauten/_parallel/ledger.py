"""The cubes of a distributed search: which wait, and what a task may do with some.

A task is a pure exchange: cubes and a budget go in, and solutions and what is left of the cubes come out. So
a task that is lost can be run again, and nothing is missed or repeated as long as each result is entered
once.

The scheduler takes milliseconds for each task, so many workers can have only a few tasks each. Those must be
long and even: each cube has an estimated share of the whole, the finished ones tell what a share costs, and
tasks take the largest cubes first and shorten as the work runs out (guided self-scheduling; Polychronopoulos
and Kuck, 1987).
"""

from __future__ import annotations

import heapq
import itertools
import math
from dataclasses import dataclass

from tauten._engines.kernel.mail import Mail
from tauten._engines.protocol import Best, added
from tauten._model import tuning
from tauten._model.columns import Ints
from tauten._parallel.coordinator import EVERYTHING
from tauten._parallel.recent_mail import RecentMail, SignedMail
from tauten._parallel.roles import all_search_alike
from tauten._structure.problem import Problem


@dataclass(frozen=True)
class Cube:
    atoms: Ints
    size: float = 1
    """Its estimated share of the whole search."""
    least_ticks: int = 0
    """Its turn is at least this long, whatever the budget. It doubles while the cube cannot be split."""


@dataclass(frozen=True)
class Task:
    cubes: list[Cube]
    """The largest first. Without any it is a scout's, which looks for solutions anywhere."""
    ticks: int
    grain: float
    """What is left of a cube is divided into parts of this size."""
    division_ticks: int
    best: Best | None
    mail: list[SignedMail]
    most_numbers: int
    """Of the nogoods that it may send back."""


@dataclass(frozen=True)
class TaskResult:
    solutions: Ints
    counted: int
    """Solutions that are not listed."""
    lower_bound: int | None
    is_proof: bool
    """Whether nothing is left anywhere, even outside the task's cubes."""
    leftovers: list[Cube]
    finished_size: float
    cube_ticks: list[int]
    """The work on each cube that was started. A scout has none."""
    counts: dict[str, int]
    mail: Mail
    author: int
    common_variables: int


class Ledger:
    def __init__(self, problem: Problem) -> None:
        self.counts = {"workTicks": 0}
        self.is_proved = False
        self.recent_mail = RecentMail()
        self._problem = problem
        self._order = itertools.count(1)
        self._waiting = [(-1.0, 0, Cube(EVERYTHING))]
        self._waiting_size = 1.0
        self._searching = 0
        self._scouting = 0
        self._finished_size = 0.0
        self._finished_ticks = 0.0
        self._scouting_ticks = 0.0
        self._scouts_wins = 1.0
        self._cost: int | None = None

    def next_task(self, threads: int, best: Best | None) -> Task | None:
        if self.is_proved or not threads:
            return None
        ticks = self._task_ticks(threads)
        # A second task for each thread hides the way there and back, but at the end it would hold up cubes.
        is_plenty = (self._rate or 0) * self._waiting_size > tuning.WAVES_LEFT * threads * ticks
        vacancies = threads * (1 + is_plenty) - self._searching - self._scouting
        is_scout = vacancies > 0 and self._wants_scout(threads)
        if vacancies <= 0 or not (is_scout or (self._waiting and self._waiting_size >= self._least_size)):
            return None
        self._cost = best.cost if best else None
        if best and len(best.values) > tuning.MOST_VALUES_SENT:
            best = Best(best.cost, best.values[:0])
        mail = self.recent_mail.for_next_task(tuning.MAIL_WAVES * threads)
        most_numbers = tuning.MOST_NUMBERS_MAILED // (tuning.MAIL_WAVES * threads)
        if is_scout:
            self._scouting += 1
            self._scouting_ticks += ticks
            return Task([], ticks, 0, 0, best, mail, most_numbers)
        division_ticks = int(tuning.DIVISION_SHARE * max(ticks, threads * tuning.TASK_TICKS_PER_THREAD))
        grain = self._grain(threads, ticks)
        # While threads lack cubes, dividing comes before searching.
        if len(self._waiting) + self._searching < threads / 2:
            ticks = min(ticks, tuning.FIRST_TASK_TICKS[self._problem.query.is_exhaustive])
        self._searching += 1
        return Task(
            self._take_cubes(vacancies, ticks), ticks, grain, division_ticks, best, mail, most_numbers
        )

    def enter(self, result: TaskResult) -> None:
        self.counts = added([self.counts, result.counts, {"cubes": len(result.cube_ticks)}])
        self.recent_mail.post(result.author, result.mail)
        if result.cube_ticks:
            self._searching -= 1
            # What a share costs drifts, as the workers learn and the best solution improves.
            memory = 1 - 1 / (tuning.WAVES_LEFT * (self._searching + 1))
            self._finished_size = memory * self._finished_size + result.finished_size
            self._finished_ticks = memory * self._finished_ticks + sum(result.cube_ticks)
        else:
            memory = tuning.MEMORY ** (1 / self._scouting)
            self._scouts_wins = memory * self._scouts_wins + (1 - memory) * self._is_win(result)
            self._scouting -= 1
        for cube in result.leftovers:
            heapq.heappush(self._waiting, (-cube.size, next(self._order), cube))
            self._waiting_size += cube.size
        self.is_proved |= result.is_proof or not (self._searching or self._waiting)

    def _is_win(self, result: TaskResult) -> bool:
        model = self._problem.model
        if model.objective is None or not len(result.solutions):
            return False
        return self._cost is None or model.sign * int(result.solutions[-1, model.objective]) < self._cost

    @property
    def _rate(self) -> float | None:
        """The ticks that the whole search would take, by the cubes that were finished lately."""
        is_early = self.counts.get("cubes", 0) < tuning.LEAST_CUBES_TO_JUDGE
        if is_early or self._finished_size <= tuning.LEAST_FINISHED_SIZE * self._waiting_size:
            return None
        return self._finished_ticks / self._finished_size

    @property
    def _least_size(self) -> float:
        """Of a task's cubes. While many tasks run, crumbs wait for more, or they would clog the scheduler."""
        return (
            self._searching
            * tuning.TASK_TICKS_PER_THREAD
            * tuning.LEAST_TASK_SHARE
            / (self._rate or math.inf)
        )

    def _task_ticks(self, threads: int) -> int:
        first = tuning.FIRST_TASK_TICKS[self._problem.query.is_exhaustive]
        if not self._finished_ticks:
            return first
        even = (self._rate or math.inf) * self._waiting_size / (tuning.WAVES_LEFT * threads)
        most = min(tuning.MOST_TASK_TICKS, self.counts["workTicks"])
        return int(max(first, threads * tuning.TASK_TICKS_PER_THREAD, min(most, even)))

    def _grain(self, threads: int, ticks: int) -> float:
        cubes, rate = tuning.CUBES_PER_TASK[self._problem.query.is_exhaustive], self._rate
        return ticks / cubes / rate if rate else 1 / (cubes * threads)

    def _wants_scout(self, threads: int) -> bool:
        problem = self._problem
        if all_search_alike(problem):
            return False
        plain, least, most = tuning.SCOUT_SHARES
        share = plain if problem.model.objective is None else least + (most - least) * self._scouts_wins**0.5
        if self._scouting >= share * threads:
            return False
        if not self._finished_ticks:
            # Until the first cube is divided, they have nothing better to do.
            return not self._waiting
        return self._scouting_ticks < share * self.counts["workTicks"]

    def _take_cubes(self, vacancies: int, ticks: int) -> list[Cube]:
        """An equal part of those that wait: enough to be worth a task, and not far too many for one."""
        part, rate = self._waiting_size / vacancies, self._rate
        if rate:
            # Of the ways to share out what waits, this one ends soonest, counting the scheduler's time.
            worthwhile = math.sqrt(rate * self._waiting_size * tuning.TASK_TICKS_PER_THREAD / 2)
            part = min(max(part, worthwhile / rate, self._least_size), 2 * ticks / rate)
        cubes = [heapq.heappop(self._waiting)[2]]
        size = cubes[0].size
        while self._waiting and size - self._waiting[0][0] / 2 < part:
            cubes.append(heapq.heappop(self._waiting)[2])
            size += cubes[-1].size
        # Rounding must not leave it below what is there.
        self._waiting_size = max(self._waiting_size - size, -self._waiting[0][0]) if self._waiting else 0
        return cubes
