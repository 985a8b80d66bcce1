"""Shrinks a set of constraints that cannot hold together, until none can be spared.

It starts from a kernel's core, and each refutation's core drops more (Belov, Lynce and Marques-Silva, 2012).
The rest is deletion in chunks, as in Zeller and Hildebrandt's delta debugging (2002): drop a chunk if the
rest still has no solution, or else halve it. For k needed among n, that is O(k log(n/k)) solves. The set in
hand is always a proved conflict, so the work can stop at any time. A solve that takes long is put off, and
later given longer.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import TypeAlias

import numpy as np

from tauten._driver.solving import Solving
from tauten._model import tuning
from tauten._model.annotations import StatedSearch
from tauten._model.atoms import NO_ATOMS
from tauten._model.columns import Ints, ints
from tauten._model.deadline import Deadline
from tauten._model.memory import Memory
from tauten._model.model import Model
from tauten._model.options import Settings
from tauten._model.query import Limits, Query, Wanted
from tauten._queries.question import Question
from tauten._queries.session import Session

_FIRST_SLICES = 100
_GROWTH = 4


class Verdict(Enum):
    SATISFIABLE = auto()
    UNSATISFIABLE = auto()
    UNFINISHED = auto()
    UNDECIDABLE = auto()
    """More time would not help."""


Judge: TypeAlias = Callable[[list[int], float], "Verdict | list[int]"]
"""Of these members, within this many slices. A list is a part of them that has no solution."""


@dataclass(frozen=True)
class Conflict:
    members: list[int]
    unproved: list[int]
    """Those that were not shown to be needed. If there are none, the conflict is minimal."""


class Assumed:
    """Members that are each some atoms, and are known by their places."""

    def __init__(self, session: Session, members: Sequence[Ints], deadline: Deadline) -> None:
        self._session, self._members = session.for_any_solution(), members
        self._limits = Limits(Memory(session.settings, is_guest=True), deadline)

    def judge(self, places: list[int], most_slices: float) -> Verdict | list[int]:
        solving = self._session.ask(self._question(places, most_slices))
        verdict = _verdict(solving, self._limits.deadline)
        if verdict is not Verdict.UNSATISFIABLE:
            return verdict
        core = self.core_of(places, solving)
        return core if len(core) < len(places) else verdict

    def core_of(self, places: list[int], refutation: Solving) -> list[int]:
        """A fresh solve has none, so the kept kernels try for a few times as long as it took."""
        if refutation.core is None and len(places) > 1:
            slices = _GROWTH * refutation.ticks / tuning.SLICE_TICKS
            refutation = self._session.ask(replace(self._question(places, slices), is_for_core=True))
            _verdict(refutation, self._limits.deadline)
        if refutation.core is None:
            return places
        owners = np.repeat(ints(places), [len(self._members[place]) for place in places])
        return sorted(set(owners[refutation.core].tolist()))

    def _question(self, places: list[int], most_slices: float) -> Question:
        atoms = np.concatenate([NO_ATOMS, *(self._members[place] for place in places)])
        return Question(Query(Wanted.ANY, replace(self._limits, turns=most_slices), atoms))


def decide(model: Model, stated: StatedSearch, most_slices: float, deadline: Deadline) -> Verdict:
    """Whether the model has a solution, whatever its objective."""
    session = Session(replace(model, outputs=ints([])), stated, Settings()).for_any_solution()
    query = Query(Wanted.ANY, Limits(deadline=deadline, turns=most_slices))
    return _verdict(session.ask(Question(query, is_fresh=True)), deadline)


def _verdict(solving: Solving, deadline: Deadline) -> Verdict:
    with closing(solving.slices()) as slices:
        for solutions in slices:
            if len(solutions):
                return Verdict.SATISFIABLE
            if deadline.has_passed and not solving.complete:
                return Verdict.UNFINISHED
    if solving.complete:
        return Verdict.UNSATISFIABLE
    return Verdict.UNFINISHED if solving.has_spent_its_turns else Verdict.UNDECIDABLE


class Shrinking:
    _has_core = False

    def __init__(self, members: Sequence[int], judge: Judge) -> None:
        """The members must be known to conflict. Leaving one out must never lose a solution."""
        self._judge = judge
        self._kept = set(members)
        self._needed: set[int] = set()

    def narrow_to(self, core: list[int]) -> None:
        """Most of a core is needed, so from now on members are tried one by one."""
        self._has_core |= len(core) < len(self._kept)
        self._kept = set(core)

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
            chunk = [member for member in chunks.popleft() if member in self._kept]
            if not chunk or (self._has_core and len(chunk) > 1):
                chunks += ([member] for member in chunk)
                continue
            rest = self._kept.difference(chunk)
            verdict = self._judge(sorted(rest), most_slices)
            if isinstance(verdict, list):
                self.narrow_to(verdict)
            elif verdict is Verdict.UNSATISFIABLE:
                self._kept = rest
            elif len(chunk) > 1:
                chunks += [chunk[len(chunk) // 2 :], chunk[: len(chunk) // 2]]
            elif verdict is Verdict.SATISFIABLE:
                self._needed.update(chunk)
            elif verdict is Verdict.UNFINISHED:
                put_off += chunk
        return put_off
