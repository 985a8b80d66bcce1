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

from tauten._engines.problem import Limits
from tauten._model.annotations import StatedSearch
from tauten._model.columns import ints
from tauten._model.deadline import Deadline
from tauten._model.memory import Memory
from tauten._model.model import Model
from tauten._model.options import Settings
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
    model: Model, stated: StatedSearch, settings: Settings, most_slices: float, deadline: Deadline
) -> Verdict:
    """Whether the model has a solution, whatever its objective."""
    model = replace(model, objective=None, maximise=False, outputs=ints([]))
    settings, limits = replace(settings, free_search=True, count=False), Limits(Memory(settings), deadline)
    solver = start_solving(model, replace(stated, on_restart=None), settings, 1, limits)
    with closing(solver.slices()) as slices:
        for spent, solutions in enumerate(slices):
            if len(solutions):
                return Verdict.SATISFIABLE
            if not solver.complete and (spent >= most_slices or deadline.has_passed):
                return Verdict.UNFINISHED
    return Verdict.UNSATISFIABLE if solver.complete else Verdict.UNDECIDABLE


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
