"""One kernel that works on cubes, and takes over other kernels' solutions."""

from __future__ import annotations

from dataclasses import dataclass

from tauten._columns import Ints, ints
from tauten._kernel import SharedTables
from tauten._loading import Blueprint
from tauten._portfolio.role import Role
from tauten._portfolio.solo import Solo

EVERYTHING = ints([])
"""The cube that has no atoms."""


@dataclass(frozen=True)
class Incumbent:
    cost: int
    """The objective, negated if it is maximised."""
    row: Ints
    values: Ints
    """Of all the kernel's variables, to guide other kernels. It may be empty."""


class Member(Solo):
    def __init__(
        self,
        blueprint: Blueprint,
        tables: SharedTables,
        index: int,
        role: Role,
        enumerates: bool,
        sends_mail: bool,
    ) -> None:
        super().__init__(blueprint, tables, blueprint.settings.seed + index, role)
        self.common_variables = self.kernel.open_exchange(sends_mail)
        self.incumbent: Incumbent | None = None
        self._enumerates = enumerates
        self._optimises = blueprint.model.objective is not None
        self._sign = -1 if blueprint.model.maximise else 1

    @property
    def is_cube_exhausted(self) -> bool:
        return self.worker.is_cube_exhausted

    def enter(self, cube: Ints) -> None:
        self.kernel.enter_cube(cube, self._enumerates)
        self.worker.is_cube_exhausted = False

    def adopt(self, incumbent: Incumbent | None) -> None:
        if is_better(incumbent, self.incumbent):
            assert incumbent
            self.incumbent = incumbent
            self.kernel.adopt_best(incumbent.values, incumbent.cost)
            self.worker.solution_count += len(incumbent.values) > 0

    def work(self, ticks: int) -> Ints:
        """Returns the solutions that it found."""
        solutions = self.advance(2**62 if self._enumerates or self._optimises else 1, ticks)
        if self._optimises and len(solutions):
            self.incumbent = Incumbent(self._sign * int(solutions[-1, -1]), solutions[-1], self.kernel.best())
        return solutions


def is_better(incumbent: Incumbent | None, other: Incumbent | None) -> bool:
    return incumbent is not None and (other is None or incumbent.cost < other.cost)
