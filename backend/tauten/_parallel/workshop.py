"""What a cluster's worker keeps for one model: its kernels, with all that they have learnt."""

from __future__ import annotations

import pickle
import secrets
import threading
from dataclasses import replace
from typing import Any

import numpy as np

from tauten import __version__
from tauten._columns import ints
from tauten._errors import TautenError
from tauten._kernel import SharedTables
from tauten._loading import no_solutions
from tauten._parallel.ledger import Cube, Receipt, Task
from tauten._parallel.member import Member
from tauten._portfolio.role import Role
from tauten._portfolio.schedule import SLICE_TICKS

# A larger incumbent travels as its objective alone.
_MOST_VALUES_SENT = 100_000
# Each worker would find the same cores.
_ROLE = Role(cores=0)


class Workshop:
    def __init__(self, packed_blueprint: bytes, enumerates: bool, version: str) -> None:
        if version != __version__:
            raise TautenError(f"a worker has Tauten {__version__}, but this is Tauten {version}")
        self._arguments = packed_blueprint, enumerates, version
        self._blueprint = pickle.loads(packed_blueprint)
        self._enumerates = enumerates
        self._tables = SharedTables()
        self._idle: list[Member] = []
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy on another worker builds kernels of its own."""
        return Workshop, self._arguments

    def run(self, task: Task) -> Receipt:
        with self._lock:
            member = self._idle.pop() if self._idle else None
        member = member or Member(
            self._blueprint, self._tables, secrets.randbits(32), _ROLE, self._enumerates, False
        )
        receipt = self._work(member, task)
        with self._lock:
            self._idle.append(member)
        return receipt

    def _work(self, member: Member, task: Task) -> Receipt:
        kernel, before = member.kernel, member.counts
        wants_one = self._blueprint.model.objective is None and not self._enumerates
        member.adopt(task.incumbent)
        start = kernel.ticks()
        # A new kernel's root is outside the budget, or the cubes would come back untouched.
        while not before["nodes"] and kernel.propagate(SLICE_TICKS) is None:
            pass
        end = kernel.ticks() + task.ticks
        cubes, found, cube_ticks = task.cubes[::-1], [no_solutions(self._blueprint.model)], []

        def may_go_on(limit: int) -> bool:
            return kernel.ticks() < limit and not member.exhausted and not (wants_one and len(found[-1]))

        while cubes and may_go_on(end):
            cube, entered = cubes.pop(), kernel.ticks()
            member.enter(cube.atoms)
            turn_end = entered + max(1, cube.least_ticks, min(end - entered, task.ticks // task.turns))
            while may_go_on(turn_end) and not member.is_cube_exhausted:
                found.append(member.work(min(turn_end - kernel.ticks(), SLICE_TICKS)))
            parts = kernel.abandon_cube(2)
            least_ticks = 2 * (kernel.ticks() - entered) if len(parts) == 1 else cube.least_ticks // 2
            # The first part is the largest, often all the other values of a variable, so it is split next.
            cubes += [Cube(atoms, (*cube.rank, i), least_ticks) for i, atoms in enumerate(reversed(parts))]
            cube_ticks.append(kernel.ticks() - start)
            start = kernel.ticks()
        counts = {name: value - before[name] * (name != "peakDepth") for name, value in member.counts.items()}
        incumbent = member.incumbent
        if incumbent and len(incumbent.values) > _MOST_VALUES_SENT:
            incumbent = replace(incumbent, values=ints([]))
        return Receipt(
            np.concatenate(found),
            incumbent,
            member.bound,
            member.exhausted,
            cubes,
            cube_ticks,
            counts,
            member.common_variables,
        )
