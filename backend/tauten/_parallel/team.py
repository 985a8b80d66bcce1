"""Drivers on threads, with one incumbent. The caller's is the first, and works only while it is asked to.

Between slices, they swap short nogoods and root bounds on a board, under one lock; the kernels share nothing
that changes. At first each searches everything, in its own way. An enumeration, or a search that has long
found nothing, is divided into cubes: a driver without one steals part of another's.
"""

from __future__ import annotations

import threading
from dataclasses import replace

from tauten._driver.driver import Driver, added
from tauten._driver.engines import SEARCHING
from tauten._driver.incumbent import Incumbent
from tauten._engines.kernel.role import Role
from tauten._engines.problem import Problem
from tauten._kernel import SharedTables
from tauten._model import tuning
from tauten._model.columns import Ints, ints
from tauten._model.errors import TautenError
from tauten._parallel.roles import all_search_alike, role_of

EVERYTHING = ints([])
"""The cube that has no atoms."""

_WAIT_SECONDS = 0.01


class _Seat:
    """A driver's place at the board."""

    def __init__(self) -> None:
        self.imports: list[Ints] = []
        self.owns_cube = False
        self.ticks = tuning.FIRST_THREAD_TICKS
        self.counts: dict[str, int] = {}


class Team(Driver):
    def __init__(self, problem: Problem, incumbent: Incumbent, ticks: int) -> None:
        super().__init__(problem, incumbent, ticks, role=Role(tables=SharedTables()))
        self._changed = threading.Condition()
        self._seats: list[_Seat] = []
        self._cubes = [EVERYTHING]
        self._is_divided = all_search_alike(problem) or problem.settings.learning == "off"
        self._open_cubes = 1
        self._finished_cubes = 0
        self._last_news = ticks, incumbent.state().best
        self._is_closed = False
        self._error: BaseException | None = None

    @property
    def counts(self) -> dict[str, int]:
        others = (seat.counts for seat in self._seats[1:])
        return added([super().counts, *others]) | ({"cubes": self._finished_cubes} if self._seats else {})

    def prepare(self) -> None:
        """The other threads start with the search, so a model that is eliminated at once needs none."""
        if self._seats or not self.is_kernel_next():
            return
        self._seats = [_Seat() for _ in range(self._problem.settings.threads)]
        # Presolved before they start, and so only once.
        assert self._problem.presolved
        try:
            for index in range(1, len(self._seats)):
                threading.Thread(
                    target=self._serve, args=(index,), name=f"tauten-{index}", daemon=False
                ).start()
        except RuntimeError as error:
            raise TautenError(f"cannot start {len(self._seats)} threads: {error}") from None
        self.kernel.raw.open_exchange(not self._problem.enumerates)

    def turn(self, ticks: int | None = None) -> None:
        self.prepare()
        end = self.ticks + tuning.SLICE_TICKS // 2
        if not self.is_kernel_next():
            super().turn()
        else:
            while self._step(self, self._seats[0]) and self.ticks < end and self.is_kernel_next():
                pass
        with self._changed:
            self._changed.notify_all()
            if self._error:
                raise self._error

    def close(self) -> None:
        """The threads end with their slices."""
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()

    @property
    def _is_over(self) -> bool:
        return self._is_closed or self.is_exhausted or self._incumbent.is_over

    def _serve(self, index: int) -> None:
        try:
            role = replace(role_of(index, self._problem), seed_offset=index, tables=self.kernel.role.tables)
            driver = Driver(self._problem, self._incumbent, self.ticks, SEARCHING, role)
            driver.kernel.raw.open_exchange(not self._problem.enumerates)
            # A program that ends without closing the search must not wait for it.
            while not self._is_over and not driver.is_dismissed and threading.main_thread().is_alive():
                self._step(driver, self._seats[index])
        except BaseException as error:
            with self._changed:
                self._error, self._is_closed = error, True

    def _step(self, driver: Driver, seat: _Seat) -> bool:
        """Returns whether there was work."""
        with self._changed:
            if self._must_wait(seat) and not self._is_over:
                self._changed.wait(_WAIT_SECONDS)
            if self._must_wait(seat) or self._is_over:
                return False
            cube = self._cubes.pop() if self._is_divided and self._cubes and not seat.owns_cube else None
            seat.owns_cube |= cube is not None
            imports, seat.imports = seat.imports, []
            is_hurried = self._problem.enumerates and self._shortage() > 1
            ticks = min(seat.ticks, tuning.HURRIED_TICKS if is_hurried else tuning.SLICE_TICKS)
        seat.ticks = min(int(seat.ticks * tuning.THREAD_SLICE_GROWTH), tuning.SLICE_TICKS)
        # The nogoods may rest on the best solution, which reached the incumbent before they were posted.
        driver.kernel.adopt(self._incumbent.state())
        for nogoods in imports:
            driver.kernel.raw.import_nogoods(nogoods)
        if cube is not None:
            driver.kernel.enter_cube(cube)
        Driver.turn(driver, ticks)
        if not driver.is_dismissed:
            self._post(driver, seat)
        return True

    def _must_wait(self, seat: _Seat) -> bool:
        """Outside an enumeration, a driver without a cube searches everything."""
        is_idle = self._problem.enumerates and not (seat.owns_cube or self._cubes)
        return is_idle or self._incumbent.waiting_values > tuning.MOST_SLICE_VALUES

    def _shortage(self) -> int:
        """An enumeration keeps a cube in reserve, since a split costs it nothing."""
        return len(self._seats) + self._problem.enumerates - self._open_cubes if self._is_divided else 0

    def _post(self, driver: Driver, seat: _Seat) -> None:
        nogoods = driver.kernel.raw.export_nogoods()
        seat.counts = driver.kernel.counts
        with self._changed:
            for other in self._seats if len(nogoods) else ():
                if other is not seat and other.counts:
                    other.imports.append(nogoods)
            if (best := self._incumbent.state().best) is not self._last_news[1]:
                self._last_news = self.ticks, best
            self._is_divided |= self.ticks > self._last_news[0] + max(self._last_news[0], tuning.LEAST_STALL)
            # Without nogoods to share, two kernels on the whole would do the same work.
            self._is_divided |= not self.kernel.strategy.learning
            self._settle_cubes(driver, seat)
            if driver.is_exhausted or not self._open_cubes:
                self.is_exhausted = True
            self._changed.notify_all()

    def _settle_cubes(self, driver: Driver, seat: _Seat) -> None:
        if driver.kernel.is_cube_exhausted:
            self._open_cubes = self._open_cubes - 1 if seat.owns_cube else 0
            self._finished_cubes += 1
            seat.owns_cube = False
            driver.kernel.enter_cube(EVERYTHING)
        elif seat.owns_cube and self._shortage() > 0 and not self._is_over:
            cube = driver.kernel.raw.split_cube()
            if cube is not None:
                self._cubes.append(cube)
                self._open_cubes += 1
