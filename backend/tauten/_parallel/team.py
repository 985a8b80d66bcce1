"""Drivers on threads, with one incumbent and one coordinator. The first is the caller's, and works only while
it is asked to. Their kernels share nothing that changes."""

from __future__ import annotations

import threading
from abc import ABC, abstractmethod
from dataclasses import replace

from tauten._driver.driver import Driver
from tauten._driver.engines import ON_ANY_THREAD
from tauten._driver.incumbent import Incumbent
from tauten._engines.protocol import added
from tauten._kernel import SharedTables
from tauten._model import tuning
from tauten._model.crew import cannot_start
from tauten._parallel.coordinator import Coordinator, Member
from tauten._parallel.roles import roles_for
from tauten._structure.problem import Problem

_WAIT_SECONDS = 0.01


class Team(Driver, ABC):
    def __init__(self, problem: Problem, incumbent: Incumbent, ticks: int) -> None:
        tables, exports = SharedTables(), not problem.query.is_exhaustive
        roles = [replace(role, tables=tables, sends_mail=exports) for role in roles_for(problem)]
        super().__init__(problem, incumbent, ticks, role=roles[0])
        self._roles = roles
        self._coordinator: Coordinator | None = None

    @property
    def counts(self) -> dict[str, int]:
        if self._coordinator is None:
            return super().counts
        total = added([super().counts, *(member.counts for member in self._coordinator.members[1:])])
        return total | self._problem.presolved.counts | {"cubes": self._coordinator.finished_cubes}

    def prepare(self) -> None:
        """The other threads start with the search, so a model that is eliminated at once needs none."""
        while not self._coordinator and not (self.next_engine.uses_kernel or self._is_late()):
            if not self._scheduler.is_setting_up:
                return
            super().turn()
        if self._coordinator:
            return
        # Presolved before they start, and so only once.
        problem = self._problem
        assert problem.presolved
        helpers = (
            Driver(problem, self._incumbent, self.ticks, ON_ANY_THREAD, role) for role in self._roles[1:]
        )
        self._coordinator = Coordinator(problem, self._incumbent, list(map(Member, (self, *helpers))))
        self._start(self._coordinator)

    def turn(self, ticks: int | None = None) -> None:
        self.prepare()
        if self._coordinator is None:
            super().turn()
        else:
            self._play(self._coordinator)

    @abstractmethod
    def _start(self, coordinator: Coordinator) -> None: ...

    @abstractmethod
    def _play(self, coordinator: Coordinator) -> None:
        """For about one slice."""

    def _is_late(self) -> bool:
        """Whether engines that have no kernel have kept the turn for long."""
        problem = self._problem
        is_searched = problem.settings.eliminate in ("auto", "off") and not problem.query.is_exhaustive
        return (
            is_searched
            and self.ticks * tuning.LEAST_SHARES[1] > problem.setup_ticks()
            and self.next_engine.ticks_to_finish is None
        )


class FreeTeam(Team):
    """Each thread goes at its own pace."""

    def __init__(self, problem: Problem, incumbent: Incumbent, ticks: int) -> None:
        super().__init__(problem, incumbent, ticks)
        self._changed = threading.Condition()
        self._is_closed = False
        self._error: BaseException | None = None
        self._caller = threading.current_thread()
        self._deserted: list[Member] = []
        """Their threads left as the program was ending. A caller who comes after all takes their turns."""

    def close(self) -> None:
        """The threads end with their slices."""
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()
        super().close()

    def _start(self, coordinator: Coordinator) -> None:
        try:
            for index, member in enumerate(coordinator.members[1:], 1):
                threading.Thread(None, self._serve, f"tauten-{index}", (coordinator, member)).start()
        except RuntimeError as error:
            raise cannot_start(len(self._roles), error) from None

    def _play(self, coordinator: Coordinator) -> None:
        self._caller = threading.current_thread()
        for member in [member for member in self._deserted if not member.driver.is_dismissed]:
            self._step(coordinator, member)
        end = self.ticks + tuning.SLICE_TICKS // 2
        while self._step(coordinator, coordinator.members[0]) and self.ticks < end:
            if self.reduction or self.is_exhausted:
                break
        with self._changed:
            self._changed.notify_all()
            self.is_exhausted |= coordinator.is_exhausted
            if self._error:
                raise self._error

    def _is_over(self, coordinator: Coordinator) -> bool:
        return self._is_closed or coordinator.is_exhausted or self._incumbent.is_over

    def _is_program_ending(self) -> bool:
        """One that ends without closing the search must not wait for it."""
        return not (
            threading.main_thread().is_alive() or (self._caller.is_alive() and not self._caller.daemon)
        )

    def _serve(self, coordinator: Coordinator, member: Member) -> None:
        try:
            while not (self._is_over(coordinator) or member.driver.is_dismissed):
                if self._is_program_ending():
                    self._deserted.append(member)
                    return
                self._step(coordinator, member)
        except BaseException as error:
            with self._changed:
                self._error, self._is_closed = error, True

    def _step(self, coordinator: Coordinator, member: Member) -> bool:
        """Returns whether there was work."""
        with self._changed:
            assignment = None if self._is_over(coordinator) else coordinator.assign(member)
            if assignment is None:
                self._changed.wait(0 if self._is_over(coordinator) else _WAIT_SECONDS)
                return False
        member.driver.settle(member.work(assignment))
        if not member.driver.is_dismissed:
            mail = member.driver.collect_mail()
            with self._changed:
                coordinator.enter(member, mail)
                self._changed.notify_all()
        return True
