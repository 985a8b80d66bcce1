"""A cluster in simulated time. The ledger, the cubes and the kernels are the real ones, one kernel for each
worker, so lost learning and late incumbents count. A task lasts as long as its ticks take here.
"""

from __future__ import annotations

import heapq
import itertools
import time
from collections import deque
from dataclasses import dataclass, field

from tauten import __version__
from tauten._driver.driver import Driver
from tauten._driver.incumbent import Incumbent
from tauten._engines.protocol import Report
from tauten._model.query import Query, Wanted
from tauten._parallel.ledger import Ledger, Task, TaskResult
from tauten._parallel.worker import Worker, packed
from tauten._structure.problem import Problem


@dataclass(frozen=True)
class Costs:
    tick_seconds: float
    latency_seconds: float
    """One way, between the client and a worker."""
    dispatch_seconds: float
    """For each task, spent by the client and the scheduler, which take one task at a time."""


@dataclass
class SimulatedRun:
    seconds: float = 0
    counts: dict[str, int] = field(default_factory=dict)
    found: int = 0
    cube_ticks: list[int] = field(default_factory=list)

    @property
    def ticks(self) -> int:
        return self.counts["workTicks"]


def _incumbent_for(problem: Problem) -> Incumbent:
    """It keeps no long list of solutions."""
    return Incumbent(problem.model, Query(Wanted.COUNT) if problem.query.is_exhaustive else problem.query)


def time_alone(problem: Problem) -> tuple[float, int]:
    """The seconds and the ticks of one thread."""
    incumbent = _incumbent_for(problem)
    driver = Driver(problem, incumbent)
    driver.prepare()
    start = time.process_time()
    while not (driver.is_exhausted or incumbent.is_over):
        driver.turn()
    return max(time.process_time() - start, 1e-6), max(driver.ticks, 1)


def simulate(problem: Problem, workers: int, costs: Costs) -> SimulatedRun:
    sent, incumbent = packed(problem), _incumbent_for(problem)
    idle = deque(Worker(sent, __version__, name) for name in range(workers))
    ledger, run = Ledger(problem), SimulatedRun()
    queued: deque[Task] = deque()
    events: list[tuple[float, int, Task | Worker | TaskResult]] = []
    order = itertools.count()
    client_free_at = 0.0
    while not (ledger.is_proved or incumbent.is_over):
        while task := ledger.next_task(workers, incumbent.state().best):
            client_free_at = max(client_free_at, run.seconds) + costs.dispatch_seconds
            heapq.heappush(events, (client_free_at + costs.latency_seconds, next(order), task))
        while idle and queued:
            worker = idle.popleft()
            result = worker.run(queued.popleft())
            end = run.seconds + result.counts["workTicks"] * costs.tick_seconds
            heapq.heappush(events, (end, next(order), worker))
            heapq.heappush(events, (end + costs.latency_seconds, next(order), result))
        run.seconds, _, arrival = heapq.heappop(events)
        if isinstance(arrival, Task):
            queued.append(arrival)
        elif isinstance(arrival, Worker):
            idle.append(arrival)
        else:
            ledger.enter(arrival)
            incumbent.take(
                Report(0, arrival.solutions, arrival.lower_bound, counted=arrival.counted), "cluster"
            )
            run.cube_ticks += arrival.cube_ticks
    run.found, run.counts = incumbent.state().found, ledger.counts
    return run
