"""`--deterministic`: all the drivers take a turn at once, from the same incumbent, and then report in order.
So the run depends only on the seed and the number of threads, and each thread gets the same ticks."""

from __future__ import annotations

from functools import partial

from tauten._driver.incumbent import Incumbent
from tauten._engines.problem import Problem
from tauten._model import tuning
from tauten._model.crew import Crew
from tauten._parallel.board import Board, Seat
from tauten._parallel.team import Team


class LockStepTeam(Team):
    def __init__(self, problem: Problem, incumbent: Incumbent, ticks: int) -> None:
        super().__init__(problem, incumbent, ticks)
        self._crew = Crew("tauten")
        self._leads: dict[Seat, int] = {}
        """The ticks by which a driver's turns have overrun. It sits those out."""

    def close(self) -> None:
        self._crew.close()
        super().close()

    def _start(self, board: Board) -> None:
        self._leads = dict.fromkeys(board.seats, 0)

    def _play(self, board: Board) -> None:
        seats = [seat for seat in board.seats if seat.driver is self or not seat.driver.is_dismissed]
        least = min(self._leads[seat] for seat in seats)
        for seat in seats:
            self._leads[seat] -= least
        assigned = [(seat, board.assign(seat)) for seat in seats if self._leads[seat] < tuning.SLICE_TICKS]
        work = [(seat, assignment) for seat, assignment in assigned if assignment]
        turns = self._crew.run([partial(seat.work, assignment) for seat, assignment in work])
        for (seat, _), turn in zip(work, turns, strict=True):
            seat.driver.settle(turn)
            self._leads[seat] += turn.report.ticks
        # Waiting earns nothing.
        for seat in (seat for seat, assignment in assigned if not assignment):
            self._leads[seat] += tuning.SLICE_TICKS // 2
        for seat, _ in work:
            if not seat.driver.is_dismissed:
                board.enter(seat, seat.driver.kernel.collect_mail())
        self.is_exhausted |= board.is_exhausted
