"""`--deterministic`: all the drivers take a turn at once, from the same incumbent, and then report in order.
So the run depends only on the seed and the number of threads, and each thread gets the same ticks."""

from __future__ import annotations

from functools import partial

from tauten._driver.incumbent import Incumbent
from tauten._model import tuning
from tauten._model.crew import Crew
from tauten._parallel.coordinator import Coordinator, Member
from tauten._parallel.team import Team
from tauten._structure.problem import Problem


class LockStepTeam(Team):
    def __init__(self, problem: Problem, incumbent: Incumbent, ticks: int) -> None:
        super().__init__(problem, incumbent, ticks)
        self._crew = Crew("tauten")
        self._leads: dict[Member, int] = {}
        """The ticks by which a driver's turns have overrun. It sits those out."""

    def close(self) -> None:
        self._crew.close()
        super().close()

    def _start(self, coordinator: Coordinator) -> None:
        self._leads = dict.fromkeys(coordinator.members, 0)

    def _play(self, coordinator: Coordinator) -> None:
        first, *helpers = coordinator.members
        members = [first, *(member for member in helpers if not member.driver.is_dismissed)]
        least = min(self._leads[member] for member in members)
        for member in members:
            self._leads[member] -= least
        due = [member for member in members if self._leads[member] < tuning.SLICE_TICKS]
        assigned = [(member, coordinator.assign(member)) for member in due]
        work = [(member, assignment) for member, assignment in assigned if assignment]
        turns = self._crew.run([partial(member.work, assignment) for member, assignment in work])
        for (member, _), turn in zip(work, turns, strict=True):
            member.driver.settle(turn)
            self._leads[member] += turn.report.ticks
        # Waiting earns nothing.
        for member in (member for member, assignment in assigned if not assignment):
            self._leads[member] += tuning.SLICE_TICKS // 2
        for member, _ in work:
            if not member.driver.is_dismissed:
                coordinator.enter(member, member.driver.collect_mail())
        self.is_exhausted |= coordinator.is_exhausted
