"""One kernel, and the searches that share it."""

from __future__ import annotations

from tauten._columns import Ints
from tauten._kernel import SharedTables
from tauten._loading import Blueprint, build, reported_variables
from tauten._portfolio.role import Role
from tauten._portfolio.schedule import Schedule
from tauten._portfolio.worker import Worker


class Solo:
    def __init__(self, blueprint: Blueprint, tables: SharedTables, seed: int, role: Role) -> None:
        self._blueprint = blueprint
        self.kernel = build(blueprint, seed, tables)
        self.worker = Worker(self.kernel, len(reported_variables(blueprint.model)))
        self.schedule = Schedule(self.worker, blueprint, seed, role)

    @property
    def exhausted(self) -> bool:
        return self.worker.exhausted

    @property
    def bound(self) -> int | None:
        return self.kernel.objective_bound()

    @property
    def counts(self) -> dict[str, int]:
        return self.kernel.statistics() | self._blueprint.counts

    @property
    def strategy(self) -> str:
        return self.schedule.current.name

    def advance(self, most_solutions: int, ticks: int | None = None) -> Ints:
        self.worker.solutions_left = most_solutions
        self.schedule.run_slice(ticks)
        return self.worker.take_solutions()

    def close(self) -> None:
        """Nothing runs between slices."""
