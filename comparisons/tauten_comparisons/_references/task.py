"""What a reference's engine is asked to do."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from math import inf
from pathlib import Path

from tauten_comparisons._outcomes import Undecided
from tauten_comparisons._terms import Values
from tauten_flatzinc._program import IntSet, Program, Variable


@dataclass(frozen=True)
class Settings:
    most_solutions: float = 1
    """Of a satisfaction problem."""
    free_search: bool = True
    workers: int = 1
    seed: int = 0
    deadline: float = inf
    """On the clock of `time.monotonic`."""
    dimacs: Path | None = None

    def seconds_left(self) -> float:
        seconds = self.deadline - time.monotonic()
        if seconds <= 0:
            raise Undecided("the time limit was reached")
        return seconds


@dataclass(frozen=True)
class Task:
    """An engine reports distinct or improving solutions, and returns whether there can be no more."""

    program: Program
    domains: dict[Variable, IntSet]
    """Finite and not empty."""
    settings: Settings
    report: Callable[[Values], None]
    statistics: dict[str, float] = field(default_factory=dict)
