"""What solvers claim, in a form that can be compared."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Protocol

from tauten_comparisons._running.transcripts import Status
from tauten_flatzinc._document import Goal


@dataclass(frozen=True)
class Solution:
    text: str
    """The same text for the same solution, whoever printed it."""
    objective: float | None = None
    """If it was printed. An integer objective is an `int`."""
    discrete_part: str | None = None
    """The text without the floats, if it has any."""

    @property
    def key(self) -> str:
        """An enumeration has a solution for each key."""
        return self.text if self.discrete_part is None else self.discrete_part


@dataclass(frozen=True)
class Examination:
    fault: str = ""
    """What the solution breaks; empty if it is one."""
    objective: float | None = None


@dataclass(frozen=True)
class Answer:
    solver: str
    status: Status
    solutions: list[Solution] = field(default_factory=list)
    note: str = ""
    seconds: float = 0
    repeated: Solution | None = None
    """A solution that it printed twice."""
    is_checked: bool = False
    """Whether the checker has passed each solution already, as it has a reference's."""
    is_inexact: bool = False
    """Whether it is known to round, so that a false claim of its is only a doubt."""


class Problem(Protocol):
    def gap(self, objective: float) -> float:
        """By how much a solution may be better than a float optimum."""

    @property
    def goal(self) -> Goal: ...

    def examine(self, solution: Solution) -> Examination:
        """Raises `Undecided` if that takes too long."""


def first_repeat(printed: list[str], solutions: list[Solution]) -> Solution | None:
    seen = set()
    for text, solution in zip(printed, solutions, strict=True):
        if text in seen:
            return solution
        seen.add(text)
    return None
