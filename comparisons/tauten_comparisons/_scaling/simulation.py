"""A cluster in simulated time. The ledger, the cubes and the kernels are the real ones, one kernel for each
worker, so lost learning and late incumbents count. A task lasts as long as its ticks take here.
"""

from __future__ import annotations

import heapq
import itertools
import pickle
from collections import deque
from dataclasses import dataclass, field

from tauten import __version__
from tauten._loading import Blueprint
from tauten._parallel.ledger import Ledger, Receipt, Task
from tauten._parallel.workshop import Workshop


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
    cube_ticks: list[int] = field(default_factory=list)


def simulate(blueprint: Blueprint, enumerates: bool, workers: int, costs: Costs) -> SimulatedRun:
    packed = pickle.dumps(blueprint)
    idle = deque(Workshop(packed, enumerates, __version__) for _ in range(workers))
    ledger, run = Ledger(blueprint.model, enumerates), SimulatedRun()
    queued: deque[Task] = deque()
    events: list[tuple[float, int, Task | Workshop | Receipt]] = []
    order = itertools.count()
    client_free_at = 0.0
    while not (ledger.is_proved or ledger.findings.is_satisfied):
        while task := ledger.next_task(workers):
            client_free_at = max(client_free_at, run.seconds) + costs.dispatch_seconds
            heapq.heappush(events, (client_free_at + costs.latency_seconds, next(order), task))
        while idle and queued:
            workshop = idle.popleft()
            receipt = workshop.run(queued.popleft())
            end = run.seconds + sum(receipt.cube_ticks) * costs.tick_seconds
            heapq.heappush(events, (end, next(order), workshop))
            heapq.heappush(events, (end + costs.latency_seconds, next(order), receipt))
        run.seconds, _, arrival = heapq.heappop(events)
        if isinstance(arrival, Task):
            queued.append(arrival)
        elif isinstance(arrival, Workshop):
            idle.append(arrival)
        else:
            ledger.enter(arrival)
            ledger.findings.take(ledger.findings.waiting_count)
            run.cube_ticks += arrival.cube_ticks
    return run
