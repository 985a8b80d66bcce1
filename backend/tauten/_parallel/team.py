"""Threads on one model. The caller's is the first member, and works only while it is asked for a slice.

Between slices, members swap solutions, short nogoods and root bounds on a board, under one lock; the kernels
share nothing that changes. At first each searches everything, in its own way. An enumeration, or a search
that has long found nothing, is divided into cubes: a member without one steals part of another's.
"""

from __future__ import annotations

import threading
from collections import Counter

from tauten._columns import Ints
from tauten._errors import TautenError
from tauten._kernel import SharedTables
from tauten._loading import Blueprint
from tauten._parallel.findings import Findings
from tauten._parallel.member import EVERYTHING, Member
from tauten._parallel.roles import role_of
from tauten._portfolio.schedule import SLICE_TICKS

# Slices start short, so that work is handed out at once, and are short again while a member waits for some.
_FIRST_TICKS = 100
_SLICE_GROWTH = 1.5
_HURRIED_TICKS = SLICE_TICKS // 10
_LEAST_STALL = 30 * SLICE_TICKS
_MOST_WAITING_VALUES = 2**22
_WAIT_SECONDS = 0.01


class _Seat:
    """A member's place at the board."""

    def __init__(self) -> None:
        self.mail: list[Ints] = []
        self.owns_cube = False
        self.ticks = _FIRST_TICKS
        self.counts: dict[str, int] = {}


class Team:
    def __init__(self, blueprint: Blueprint, enumerates: bool) -> None:
        self._blueprint = blueprint
        self._enumerates = enumerates
        self._tables = SharedTables()
        self._most_waiting = _MOST_WAITING_VALUES // (len(blueprint.model.outputs) + 1)
        self._changed = threading.Condition()
        self._findings = Findings(blueprint.model, enumerates)
        self._seats = [_Seat() for _ in range(blueprint.settings.threads)]
        self._cubes = [EVERYTHING]
        self._is_divided = enumerates or blueprint.settings.learning == "off"
        self._open_cubes = 1
        self._finished_cubes = 0
        self._last_news = 0
        self._is_proved = False
        self._is_closed = False
        self._error: BaseException | None = None
        self.exhausted = False
        self.bound: int | None = None
        try:
            for index in range(1, len(self._seats)):
                threading.Thread(
                    target=self._serve, args=(index,), name=f"tauten-{index}", daemon=False
                ).start()
            self._first = self._member(0)
        except RuntimeError as error:
            self.close()
            raise TautenError(f"cannot start {len(self._seats)} threads: {error}") from None
        except BaseException:
            self.close()
            raise

    @property
    def counts(self) -> dict[str, int]:
        totals: Counter[str] = Counter()
        for seat in self._seats:
            totals.update(seat.counts)
        deepest = max(seat.counts.get("peakDepth", 0) for seat in self._seats)
        return dict(totals) | self._blueprint.counts | {"peakDepth": deepest, "cubes": self._finished_cubes}

    @property
    def strategy(self) -> str:
        return f"{self._open_cubes} cubes" if self._is_divided else "portfolio"

    def advance(self, most_solutions: int) -> Ints:
        end = self._first.kernel.ticks() + SLICE_TICKS // 2
        while self._step(self._first, self._seats[0]) and self._first.kernel.ticks() < end:
            pass
        with self._changed:
            if self._error:
                raise self._error
            solutions = self._findings.take(most_solutions)
            self.exhausted = self._is_proved and not self._findings.waiting_count
            self.bound = self._findings.bound
            self._changed.notify_all()
        return solutions

    def close(self) -> None:
        """The threads end with their slices."""
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()

    @property
    def _is_over(self) -> bool:
        return self._is_closed or self._is_proved or self._findings.is_satisfied

    def _member(self, index: int) -> Member:
        role = role_of(index, self._blueprint, self._enumerates)
        return Member(self._blueprint, self._tables, index, role, self._enumerates, not self._enumerates)

    def _serve(self, index: int) -> None:
        try:
            member = self._member(index)
            # A program that ends without closing the search must not wait for it.
            while not self._is_over and threading.main_thread().is_alive():
                self._step(member, self._seats[index])
        except BaseException as error:
            with self._changed:
                self._error, self._is_closed = error, True

    def _step(self, member: Member, seat: _Seat) -> bool:
        """Returns whether there was work."""
        with self._changed:
            if self._must_wait(seat) and not self._is_over:
                self._changed.wait(_WAIT_SECONDS)
            if self._must_wait(seat) or self._is_over:
                return False
            cube = self._cubes.pop() if self._is_divided and self._cubes and not seat.owns_cube else None
            seat.owns_cube |= cube is not None
            mail, seat.mail = seat.mail, []
            incumbent = self._findings.incumbent
            ticks = min(
                seat.ticks, _HURRIED_TICKS if self._enumerates and self._shortage() > 1 else SLICE_TICKS
            )
        seat.ticks = min(int(seat.ticks * _SLICE_GROWTH), SLICE_TICKS)
        member.adopt(incumbent)
        for letter in mail:
            member.kernel.receive_mail(letter)
        if cube is not None:
            member.enter(cube)
        self._report(member, seat, member.work(ticks))
        return True

    def _must_wait(self, seat: _Seat) -> bool:
        """Outside an enumeration, a member without a cube searches everything."""
        is_idle = self._enumerates and not (seat.owns_cube or self._cubes)
        return is_idle or self._findings.waiting_count > self._most_waiting

    def _shortage(self) -> int:
        """An enumeration keeps a cube in reserve, since a split costs it nothing."""
        return len(self._seats) + self._enumerates - self._open_cubes if self._is_divided else 0

    def _report(self, member: Member, seat: _Seat, solutions: Ints) -> None:
        letter = member.kernel.take_mail()
        seat.counts = member.counts
        with self._changed:
            # Solutions go on the board before the mail that may rest on them.
            before = self._findings.incumbent
            self._findings.add(solutions, member.incumbent, member.bound)
            for other in self._seats if len(letter) else ():
                if other is not seat and other.counts:
                    other.mail.append(letter)
            now = self._seats[0].counts.get("workTicks", 0)
            if self._findings.incumbent is not before:
                self._last_news = now
            self._is_divided |= now > max(2 * self._last_news, self._last_news + _LEAST_STALL)
            # Without nogoods to share, two kernels on the whole would do the same work.
            self._is_divided |= seat is self._seats[0] and not member.schedule.complete.is_learning
            self._settle_cubes(member, seat)
            self._is_proved |= member.exhausted or not self._open_cubes
            self._changed.notify_all()

    def _settle_cubes(self, member: Member, seat: _Seat) -> None:
        if member.is_cube_exhausted:
            self._is_proved |= not seat.owns_cube
            self._open_cubes -= 1
            self._finished_cubes += 1
            seat.owns_cube = False
            member.enter(EVERYTHING)
        elif seat.owns_cube and self._shortage() > 0 and not self._is_over:
            cube = member.kernel.split_cube()
            if cube is not None:
                self._cubes.append(cube)
                self._open_cubes += 1
