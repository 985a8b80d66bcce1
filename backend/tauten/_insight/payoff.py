"""What each engine and each optional family of propagators cost and did, in a short run of the default."""

from __future__ import annotations

from contextlib import closing
from dataclasses import dataclass, replace

from tauten._driver.driver import Driver
from tauten._driver.incumbent import Incumbent
from tauten._driver.solve import Solve
from tauten._engines.protocol import added
from tauten._model import tuning
from tauten._model.deadline import Deadline
from tauten._model.query import Wanted
from tauten._structure.problem import Problem

_FAMILIES = {
    "recovered": "recovered relations",
    "maxrpc": "maxRPC",
    "pairwise": "pairwise consistency",
    "sums": "combined sums",
    "singleton": "singleton tests",
    "global": "matching, edge finding and parities",
    "softArc": "soft arc consistency and graphs' weights",
    "energy": "energy and bin loads",
}


@dataclass(frozen=True)
class Family:
    name: str
    ticks: int
    prunings: int
    saved: int
    """In ticks, as its account estimates."""


@dataclass(frozen=True)
class Payoff:
    engines: dict[str, int]
    """The ticks of each."""
    families: list[Family]
    ended_by: str | None


def trial(problem: Problem, deadline: Deadline) -> Payoff:
    drivers: list[Driver] = []

    def make_driver(own: Problem, incumbent: Incumbent, ticks: int) -> Driver:
        drivers.append(Driver(own, incumbent, ticks))
        return drivers[-1]

    query = replace(problem.query, limits=replace(problem.query.limits, turns=tuning.SIDE_TURNS))
    solver = Solve(problem.model, problem.stated, problem.settings, query, make_driver)
    is_solved = False
    with closing(solver.slices()) as slices:
        for solutions in slices:
            is_solved |= problem.query.wanted is Wanted.ANY and len(solutions) > 0
            if deadline.has_passed:
                break
    counts = solver.counts
    engines = added(driver.ticks_by_engine for driver in drivers)
    families = [
        Family(name, *(counts[key + measure] for measure in ("Ticks", "Prunings", "Saved")))
        for key, name in _FAMILIES.items()
        if key + "Ticks" in counts
    ]
    is_over = is_solved or solver.complete or solver.is_unbounded
    return Payoff(engines, families, (solver.strategy or "presolve") if is_over else None)
