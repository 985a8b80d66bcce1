"""What a cluster's worker keeps for one model: its drivers, with all that their kernels have learnt."""

from __future__ import annotations

import pickle
import secrets
import threading
from dataclasses import replace
from typing import Any

from tauten import __version__
from tauten._driver.driver import Driver
from tauten._driver.engines import SEARCHING
from tauten._driver.incumbent import Incumbent
from tauten._engines.kernel.role import Role
from tauten._engines.problem import Problem
from tauten._engines.protocol import Best
from tauten._kernel import SharedTables
from tauten._model import tuning
from tauten._model.errors import TautenError
from tauten._parallel.ledger import Cube, Receipt, Task


def packed(problem: Problem) -> bytes:
    """The model that is searched, with its presolve, so that every worker builds the same kernel."""
    sent = Problem(
        problem.searched, problem.stated, problem.settings, problem.enumerates, problem.only_counts
    )
    vars(sent)["presolved"] = problem.presolved
    return pickle.dumps(sent)


class _Worker:
    """For one of the worker's threads at a time."""

    def __init__(self, problem: Problem, role: Role) -> None:
        self.incumbent = Incumbent(problem.model, 1 if problem.wants_one else None)
        self.driver = Driver(
            problem, self.incumbent, 0, SEARCHING, replace(role, seed_offset=secrets.randbits(32))
        )
        self.common_variables = self.driver.kernel.raw.open_exchange(False)
        self.adopted: Best | None = None


class Workshop:
    def __init__(self, packed_problem: bytes, version: str) -> None:
        if version != __version__:
            raise TautenError(f"a worker has Tauten {__version__}, but this is Tauten {version}")
        self._arguments = packed_problem, version
        self._problem: Problem = pickle.loads(packed_problem)
        # Each worker would find the same cores.
        self._role = Role(weights={"cores": 0}, tables=SharedTables())
        self._idle: list[_Worker] = []
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy on another worker builds kernels of its own."""
        return Workshop, self._arguments

    def run(self, task: Task) -> Receipt:
        with self._lock:
            idle = self._idle.pop() if self._idle else None
        idle = idle or _Worker(self._problem, self._role)
        receipt = _work(idle, task)
        # One that has found the one solution is not used again, since its receipt may be lost.
        if idle.incumbent.state().wanted:
            with self._lock:
                self._idle.append(idle)
        return receipt


def _work(worker: _Worker, task: Task) -> Receipt:
    driver, incumbent = worker.driver, worker.incumbent
    kernel, before = driver.kernel.raw, driver.kernel.counts
    worker.adopted = incumbent.adopt(task.best) or worker.adopted
    start = kernel.ticks()
    # A new kernel's root is outside the budget, or the cubes would come back untouched.
    while not before["nodes"] and kernel.propagate(tuning.SLICE_TICKS) is None:
        pass
    end = kernel.ticks() + task.ticks
    cubes, cube_ticks = task.cubes[::-1], []

    def may_go_on(limit: int) -> bool:
        return kernel.ticks() < limit and not driver.is_exhausted and incumbent.state().wanted > 0

    while cubes and may_go_on(end):
        cube, entered = cubes.pop(), kernel.ticks()
        driver.kernel.enter_cube(cube.atoms)
        turn_end = entered + max(1, cube.least_ticks, min(end - entered, task.ticks // task.turns))
        while may_go_on(turn_end) and not driver.kernel.is_cube_exhausted:
            driver.turn(min(turn_end - kernel.ticks(), tuning.SLICE_TICKS))
        parts = kernel.abandon_cube(2)
        least_ticks = 2 * (kernel.ticks() - entered) if len(parts) == 1 else cube.least_ticks // 2
        # The first part is the largest, often all the other values of a variable, so it is split next.
        cubes += [Cube(atoms, (*cube.rank, i), least_ticks) for i, atoms in enumerate(reversed(parts))]
        cube_ticks.append(kernel.ticks() - start)
        start = kernel.ticks()
    if incumbent.state().wanted and not incumbent.waiting_values:
        driver.kernel.require_nothing_given_up()
    counts = {
        name: value - before.get(name, 0) * (name != "peakDepth")
        for name, value in driver.kernel.counts.items()
    }
    news = incumbent.news()
    solutions, best = news.solutions, news.state.best
    # Its proofs rest on the best that it has found, so that is sent again in case a receipt was lost.
    if best and best is not worker.adopted and not len(solutions):
        solutions = best.values[None]
    return Receipt(
        solutions,
        news.state.lower_bound,
        driver.is_exhausted,
        cubes,
        cube_ticks,
        counts,
        worker.common_variables,
    )
