"""Solves a model, and records its objective, its bound and its conflicts over time."""

from __future__ import annotations

import math
import time
from contextlib import closing, suppress
from dataclasses import dataclass, field
from typing import TypeAlias

from tauten._model.annotations import StatedSearch
from tauten._model.deadline import Deadline
from tauten._model.memory import Memory
from tauten._model.model import Model
from tauten._model.options import Settings
from tauten._model.query import Limits, Query
from tauten._parallel.start import start_solving

Series: TypeAlias = list[tuple[float, float]]
"""Each change, as the seconds since the start and the new value."""


@dataclass
class Progress:
    has_objective: bool
    maximise: bool
    objectives: Series = field(default_factory=list)
    bounds: Series = field(default_factory=list)
    conflicts: Series = field(default_factory=list)
    seconds: float = 0
    has_solution: bool = False
    is_complete: bool = False
    is_unbounded: bool = False


def record_solve(model: Model, stated: StatedSearch, settings: Settings, deadline: Deadline) -> Progress:
    """Ctrl-C ends the solve as the deadline does."""
    progress, started = Progress(model.objective is not None, model.maximise), time.monotonic()

    def note(series: Series, now: float) -> None:
        if math.isfinite(now) and not (series and series[-1][1] == now):
            series.append((progress.seconds, now))

    solver = start_solving(model, stated, settings, Query.usual(model, Limits(Memory(settings))))
    with suppress(KeyboardInterrupt), closing(solver.slices()) as slices:
        for solutions in slices:
            progress.seconds = time.monotonic() - started
            progress.has_solution |= len(solutions) > 0
            note(progress.conflicts, solver.counts["failures"])
            bound = solver.objective if solver.complete else solver.objective_bound
            for series, held in ((progress.objectives, solver.objective), (progress.bounds, bound)):
                if progress.has_objective and held is not None:
                    note(series, model.measure(held))
            if deadline.has_passed:
                break
    progress.is_complete, progress.is_unbounded = solver.complete, solver.is_unbounded
    return progress
