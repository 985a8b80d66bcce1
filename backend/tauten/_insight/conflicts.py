"""Shrinks a set of constraints that cannot hold together, until none can be spared.

Deletion in chunks, as in Zeller and Hildebrandt's delta debugging (2002): drop a chunk if the rest still has
no solution, or else halve it. For k needed among n, that is O(k log(n/k)) solves. The set in hand is always a
proved conflict, so the work can stop at any time. A solve that takes long is put off, and later given longer.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import TypeAlias

from tauten._model.annotations import StatedSearch
from tauten._model.columns import ints
from tauten._model.deadline import Deadline
from tauten._model.memory import Memory
from tauten._model.model import Model
from tauten._model.options import Settings
from tauten._model.query import Limits, Query, Wanted
from tauten._parallel.start import start_solving

_FIRST_SLICES = 100
_GROWTH = 4


class Verdict(Enum):
    SATISFIABLE = auto()
    UNSATISFIABLE = auto()
    UNFINISHED = auto()
    UNDECIDABLE = auto()
    """More time would not help."""


Judge: TypeAlias = Callable[[list[int], float], Verdict]
"""Of these members, within this many slices."""


@dataclass(frozen=True)
class Conflict:
    members: list[int]
    unproved: list[int]
    """Those that were not shown to be needed. If there are none, the conflict is minimal."""


def decide(
    model: Model,
    stated: StatedSearch,
    settings: Settings,
    most_slices: float,
    deadline: Deadline,
    assumed: Sequence[int] = (),
) -> Verdict:
    """Whether the model has a solution in which these Booleans are true, whatever its objective."""
    query = Query(Wanted.ANY, Limits(Memory(settings), deadline, most_slices), ints(assumed))
    settings = replace(settings, free_search=True, count=False)
    solver = start_solving(
        replace(model, outputs=ints([])), replace(stated, on_restart=None), settings, query
    )
    with closing(solver.slices()) as slices:
        for solutions in slices:
            if len(solutions):
                return Verdict.SATISFIABLE
            if deadline.has_passed and not solver.complete:
                return Verdict.UNFINISHED
    if solver.complete:
        return Verdict.UNSATISFIABLE
    return Verdict.UNFINISHED if solver.has_spent_its_turns else Verdict.UNDECIDABLE


class Shrinking:
    def __init__(self, members: Sequence[int], judge: Judge) -> None:
        """The members must be known to conflict. Leaving one out must never lose a solution."""
        self._judge = judge
        self._kept = set(members)
        self._needed: set[int] = set()

    @property
    def conflict(self) -> Conflict:
        return Conflict(sorted(self._kept), sorted(self._kept - self._needed))

    def run(self, deadline: Deadline) -> Conflict:
        chunks, most_slices = deque([sorted(self._kept)] if self._kept else []), _FIRST_SLICES
        while chunks and not deadline.has_passed:
            chunks = deque([member] for member in self._sweep(chunks, most_slices, deadline))
            most_slices *= _GROWTH
        return self.conflict

    def _sweep(self, chunks: deque[list[int]], most_slices: int, deadline: Deadline) -> list[int]:
        """Returns the members that were put off."""
        put_off = []
        while chunks and not deadline.has_passed:
            chunk = chunks.popleft()
            rest = self._kept.difference(chunk)
            verdict = self._judge(sorted(rest), most_slices)
            if verdict is Verdict.UNSATISFIABLE:
                self._kept = rest
            elif len(chunk) > 1:
                chunks += [chunk[len(chunk) // 2 :], chunk[: len(chunk) // 2]]
            elif verdict is Verdict.SATISFIABLE:
                self._needed.update(chunk)
            elif verdict is Verdict.UNFINISHED:
                put_off += chunk
        return put_off
