"""What a cluster's worker keeps for one model: its drivers, with all that their kernels have learnt."""

from __future__ import annotations

import pickle
import secrets
import threading
from dataclasses import replace
from typing import Any

from tauten import __version__
from tauten._driver.driver import Driver
from tauten._driver.engines import COMPLETE_SEARCHES, SCOUTING
from tauten._driver.incumbent import Incumbent
from tauten._engines.kernel.floats import require_nothing_given_up
from tauten._engines.protocol import Best
from tauten._kernel import SharedTables
from tauten._model import tuning
from tauten._model.errors import TautenError
from tauten._model.memory import Memory
from tauten._model.query import Limits, Query, Wanted
from tauten._parallel.coordinator import EVERYTHING
from tauten._parallel.ledger import Cube, Task, TaskResult
from tauten._parallel.recent_mail import abridged
from tauten._parallel.roles import scouting_role
from tauten._structure.problem import Problem

_LEAST_SIZE = 1e-100
"""Sizes are divided by, however deep a cube is."""


def require_version(version: str) -> None:
    """On a worker, of the Tauten that sent the task."""
    if version != __version__:
        raise TautenError(f"a worker has Tauten {__version__}, but this is Tauten {version}")


def packed(problem: Problem) -> bytes:
    """The model that is searched, with its presolve, so that every worker builds the same kernel."""
    # Where the caller must look at each solution, it has to get them.
    is_listed = problem.query.is_exhaustive and (problem.reduction or not problem.is_exact)
    query = Query(Wanted.EACH if is_listed else problem.query.wanted)
    sent = Problem(problem.searched, problem.stated, problem.settings, query)
    vars(sent)["presolved"] = problem.presolved
    return pickle.dumps(sent)


class _Thread:
    """For one of the worker's threads at a time."""

    def __init__(self, problem: Problem, tables: SharedTables, name: int) -> None:
        self.incumbent = Incumbent(problem.model, problem.query)
        sends_mail = not problem.query.is_exhaustive
        role = replace(scouting_role(problem), seed_offset=name, tables=tables, sends_mail=sends_mail)
        self._scout = Driver(problem, self.incumbent, 0, SCOUTING, role)
        self._kernel = self._scout.kernels.main
        self._searcher = Driver(problem, self.incumbent, 0, COMPLETE_SEARCHES, kernels=self._scout.kernels)
        self._searcher.ticks_by_engine = self._scout.ticks_by_engine
        self._problem = problem
        self._name = name
        self._adopted: Best | None = None
        self._mail_read = 0
        self._finished_size = 0.0

    def run(self, task: Task) -> TaskResult:
        kernel, incumbent = self._kernel, self.incumbent
        before, found = self._scout.counts, incumbent.state().found
        self._adopted = incumbent.adopt(task.best) or self._adopted
        for signed in task.mail:
            if signed.number > self._mail_read and signed.author != self._name:
                self._scout.receive(signed.mail)
            self._mail_read = max(self._mail_read, signed.number)
        start = kernel.ticks()
        # A new kernel's root is outside the budget, or the cubes would come back untouched.
        while not before and kernel.propagate(tuning.SLICE_TICKS) is None:
            pass
        self._finished_size = 0
        leftovers, cube_ticks = self._search(task, start) if task.cubes else ([], [])
        is_proof = self._searcher.is_exhausted or (not task.cubes and self._has_scouted_all(task.ticks))
        if incumbent.state().wanted and not incumbent.waiting_values:
            require_nothing_given_up(kernel)
        counts = {
            name: value - before.get(name, 0) * (name != "peakDepth")
            for name, value in self._scout.counts.items()
        }
        news = incumbent.news()
        solutions, best = news.solutions, news.state.best
        # Its proofs rest on the best that it has found, so that is sent again in case a result was lost.
        if best and best is not self._adopted and not len(solutions):
            solutions = best.values[None]
        return TaskResult(
            solutions,
            (news.state.found - found) * (self._problem.query.wanted is Wanted.COUNT),
            news.state.lower_bound,
            is_proof,
            leftovers,
            self._finished_size,
            cube_ticks,
            counts,
            abridged(self._scout.collect_mail(), task.most_numbers),
            self._name,
            kernel.common_variables,
        )

    def _may_go_on(self, driver: Driver) -> bool:
        is_over = driver.is_exhausted or self._kernel.is_cube_exhausted
        return not is_over and self.incumbent.state().wanted > 0

    def _has_scouted_all(self, ticks: int) -> bool:
        scout, end = self._scout, self._scout.ticks + ticks
        self._kernel.begin_cube(EVERYTHING)
        while scout.ticks < end and self._may_go_on(scout):
            scout.turn(min(end - scout.ticks, tuning.SLICE_TICKS))
        return scout.is_exhausted or self._kernel.is_cube_exhausted

    def _search(self, task: Task, start: int) -> tuple[list[Cube], list[int]]:
        """Returns what is left, and the ticks of each cube that was started."""
        kernel, driver = self._kernel, self._searcher
        end = kernel.ticks() + task.ticks
        waiting, leftovers, cube_ticks = task.cubes[::-1], [], list[int]()
        while waiting and not (cube_ticks and self._is_time_to_stop(end)):
            cube, entered = waiting.pop(), kernel.ticks()
            self._kernel.begin_cube(cube.atoms)
            # A cube that is begun late may run over, since dividing it would cost more.
            turn_end = max(end, entered + max(1, cube.least_ticks, task.ticks // 4))
            while kernel.ticks() < turn_end and self._may_go_on(driver):
                driver.turn(min(turn_end - kernel.ticks(), tuning.SLICE_TICKS))
            parts = self._what_is_left(cube, task, kernel.ticks() - entered)
            self._finished_size += max(cube.size - sum(part.size for part in parts), 0)
            leftovers += parts
            cube_ticks.append(kernel.ticks() - start)
            start = kernel.ticks()
        return waiting + leftovers, cube_ticks

    def _is_time_to_stop(self, end: int) -> bool:
        is_over = self._searcher.is_exhausted or not self.incumbent.state().wanted
        is_full = self.incumbent.waiting_values > tuning.MOST_SLICE_VALUES
        return is_over or is_full or self._kernel.ticks() >= end

    def _what_is_left(self, cube: Cube, task: Task, ticks: int) -> list[Cube]:
        kernel, enumerates = self._kernel, self._problem.query.is_exhaustive
        branches = kernel.abandon_cube(1)
        allowed = task.division_ticks // (1 + len(branches))
        sizes = [
            max(cube.size * kernel.share_of_cube(cube.atoms, each, allowed), _LEAST_SIZE) for each in branches
        ]
        if not self.incumbent.state().wanted:
            return [Cube(atoms, size) for atoms, size in zip(branches, sizes, strict=True)]
        parts = []
        for atoms, size in zip(branches, sizes, strict=True):
            least = tuning.LEAST_PARTS * size / cube.size
            count = min(max(size / task.grain, least), tuning.MOST_PARTS)
            allowed = int(task.division_ticks * size / cube.size) + cube.least_ticks
            divided = kernel.divide_cube(atoms, count, enumerates, allowed) if count > 1 else [(atoms, 1.0)]
            parts += [(part, max(size * share, _LEAST_SIZE)) for part, share in divided]
        least_ticks = 2 * ticks if len(parts) == 1 else cube.least_ticks // 2
        return [Cube(atoms, size, least_ticks) for atoms, size in parts]


class Worker:
    def __init__(self, packed_problem: bytes, version: str, first_name: int | None = None) -> None:
        """A name is a kernel's seed, and signs its mail. It is random unless it is given."""
        require_version(version)
        self._arguments = packed_problem, version
        problem: Problem = pickle.loads(packed_problem)
        vars(problem)["query"] = Query(problem.query.wanted, Limits(Memory(problem.settings, is_guest=True)))
        self._problem = problem
        self._tables = SharedTables()
        self._name = secrets.randbits(32) if first_name is None else first_name
        self._idle: list[_Thread] = []
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy on another worker builds kernels of its own."""
        return Worker, self._arguments

    def run(self, task: Task) -> TaskResult:
        with self._lock:
            self._name += not self._idle
            thread = self._idle.pop() if self._idle else _Thread(self._problem, self._tables, self._name)
        result = thread.run(task)
        # One that has found the one solution is not used again, since its result may be lost.
        if thread.incumbent.state().wanted:
            with self._lock:
                self._idle.append(thread)
        return result
