"""Where the drivers of a team meet between turns, one at a time: they swap mail, and share out cubes.

At first each searches everything, in its own way. An enumeration, or a search that has long found nothing, is
divided into cubes: a driver without one is given part of another's.
"""

from __future__ import annotations

from dataclasses import dataclass

from tauten._driver.driver import Driver, Turn
from tauten._driver.incumbent import Incumbent
from tauten._engines.kernel.mail import Mail
from tauten._engines.problem import Problem
from tauten._model import tuning
from tauten._model.columns import Ints, ints
from tauten._parallel.roles import all_search_alike

EVERYTHING = ints([])
"""The cube that has no atoms."""


@dataclass(frozen=True)
class Assignment:
    ticks: int
    mail: list[Mail]
    cube: Ints | None


class Seat:
    """A driver's place at the board."""

    def __init__(self, driver: Driver) -> None:
        self.driver = driver
        self.mail: list[Mail] = []
        self.owns_cube = False
        self.ticks = tuning.FIRST_THREAD_TICKS
        self.counts: dict[str, int] = {}
        """Of a helper: a copy, which the first thread may read."""

    def work(self, assignment: Assignment) -> Turn:
        """Away from the board."""
        for mail in assignment.mail:
            self.driver.kernel.receive(mail)
        if assignment.cube is not None:
            self.driver.kernel.enter_cube(assignment.cube)
        turn = self.driver.work(assignment.ticks)
        if self.driver.kernel.role.is_helper:
            self.counts = self.driver.counts
        return turn


class Board:
    def __init__(self, problem: Problem, incumbent: Incumbent, seats: list[Seat]) -> None:
        self.seats = seats
        self.finished_cubes = 0
        self.is_exhausted = False
        self._problem = problem
        self._incumbent = incumbent
        self._cubes = [EVERYTHING]
        self._open_cubes = 1
        self._has_lent_threads = False
        self._takers = [seat for seat in seats if not seat.driver.kernel.role.is_specialist]
        self._is_divided = all_search_alike(problem) or problem.settings.learning == "off"
        self._last_news = seats[0].driver.ticks, incumbent.state().best

    def assign(self, seat: Seat) -> Assignment | None:
        """None while it must wait. Outside an enumeration, a driver without a cube searches everything."""
        if seat is not self.seats[0]:
            return None if self._has_lent_threads else self._assignment(seat)
        assignment = self._assignment(seat)
        self._has_lent_threads = assignment is not None and seat.driver.has_lent_threads
        return assignment

    def _assignment(self, seat: Seat) -> Assignment | None:
        enumerates, driver = self._problem.query.is_exhaustive, seat.driver
        if self._incumbent.waiting_values > tuning.MOST_SLICE_VALUES:
            return None
        if enumerates and not driver.is_kernel_next():
            return Assignment(tuning.SLICE_TICKS, [], None)
        if enumerates and not (seat.owns_cube or self._cubes):
            return None
        takes_cube = self._is_divided and self._cubes and not seat.owns_cube and seat in self._takers
        cube = self._cubes.pop() if takes_cube else None
        seat.owns_cube |= cube is not None
        mail, seat.mail = seat.mail, []
        is_hurried = enumerates and self._shortage() > 1
        ticks = min(seat.ticks, tuning.HURRIED_TICKS if is_hurried else tuning.SLICE_TICKS)
        seat.ticks = min(int(seat.ticks * tuning.THREAD_SLICE_GROWTH), tuning.SLICE_TICKS)
        return Assignment(ticks, mail, cube)

    def enter(self, seat: Seat, mail: Mail) -> None:
        """After its turn has been settled, since the mail may rest on a solution of that turn."""
        for other in self.seats if mail else ():
            if other is not seat:
                other.mail = [*other.mail[-tuning.MOST_WAITING_MAIL :], mail]
        first = self.seats[0].driver
        if (best := self._incumbent.state().best) is not self._last_news[1]:
            self._last_news = first.ticks, best
        self._is_divided |= first.ticks > self._last_news[0] + max(self._last_news[0], tuning.LEAST_STALL)
        # Without nogoods to share, two kernels on the whole would do the same work.
        self._is_divided |= not first.kernel.strategy.learning and first.kernel.has_poor_nogoods
        self._settle_cubes(seat)
        self.is_exhausted |= seat.driver.is_exhausted or not self._open_cubes

    def _shortage(self) -> int:
        """An enumeration keeps a cube in reserve, since a split costs it nothing."""
        return (
            len(self._takers) + self._problem.query.is_exhaustive - self._open_cubes
            if self._is_divided
            else 0
        )

    def _settle_cubes(self, seat: Seat) -> None:
        kernel = seat.driver.kernel
        if kernel.is_cube_exhausted:
            self._open_cubes = self._open_cubes - 1 if seat.owns_cube else 0
            self.finished_cubes += 1
            seat.owns_cube = False
            kernel.enter_cube(EVERYTHING)
        elif seat.owns_cube and self._shortage() > 0 and not self._incumbent.is_over:
            cube = kernel.raw.split_cube()
            if cube is not None:
                self._cubes.append(cube)
                self._open_cubes += 1
