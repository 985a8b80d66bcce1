"""One call's solving of a model, as it stood when the call was made."""

from __future__ import annotations

import math
import numbers
import warnings
from collections.abc import Callable, Generator, Mapping
from contextlib import closing, suppress
from dataclasses import fields, replace
from typing import Any

import numpy as np

from tauten._api.results import Domains, Interrupted, Layout, Result, Solution, Status
from tauten._driver.propagation import propagate
from tauten._driver.solve import Solve
from tauten._engines.problem import Limits
from tauten._model.annotations import StatedSearch
from tauten._model.columns import Ints
from tauten._model.deadline import Deadline, OutOfTime
from tauten._model.errors import TautenError
from tauten._model.memory import Memory
from tauten._model.model import Model
from tauten._model.options import Settings
from tauten._parallel.start import start_solving

# The warning is blamed on the caller of the public method.
_CALLER = 4


def deadline_of(time_limit: float | None) -> Deadline:
    if time_limit is None:
        return Deadline(None)
    if isinstance(time_limit, bool) or not isinstance(time_limit, numbers.Real):
        raise TypeError(f"time_limit must be a number of seconds or None, not {time_limit!r}")
    if math.isnan(time_limit) or time_limit <= 0:
        raise ValueError(f"time_limit must be positive, or None for no limit, not {time_limit}")
    return Deadline(float(time_limit))


def settings_of(options: Mapping[str, object]) -> Settings:
    # Counting is a method.
    defaults = {entry.name: entry.default for entry in fields(Settings) if entry.name != "count"}
    given: dict[str, Any] = {}
    for name, value in options.items():
        if name not in defaults:
            raise TypeError(f"unknown option {name!r}; the options are time_limit, {', '.join(defaults)}")
        given[name] = value.item() if isinstance(value, np.generic) else value
        expected = type(defaults[name])
        if expected in (bool, int, str) and type(given[name]) is not expected:
            raise TypeError(f"{name} must be of type {expected.__name__}, not {value!r}")
        if expected is float and type(given[name]) not in (int, float):
            raise TypeError(f"{name} must be a number, not {value!r}")
    try:
        return Settings(**given)
    except TautenError as error:
        raise ValueError(str(error)) from None


class Job:
    def __init__(
        self, model: Model, stated: StatedSearch, layout: Layout, settings: Settings, deadline: Deadline
    ) -> None:
        self._model = model
        self._stated = stated
        self._layout = layout
        self._settings = settings
        self._deadline = deadline
        self._is_late = False

    def solve(self, on_solution: Callable[[Solution], object] | None) -> Result:
        solver = self._start(self._settings, 1 if self._model.objective is None else None)
        best = None
        try:
            with closing(self._slices(solver)) as slices, suppress(StopIteration):
                for rows in slices:
                    best = Solution(self._layout, rows[-1]) if len(rows) else best
                    if on_solution is not None:
                        for row in rows:
                            on_solution(Solution(self._layout, row.copy()))
        except KeyboardInterrupt:
            raise Interrupted(self._result(solver, best, is_interrupted=True)) from None
        _warn(solver)
        return self._result(solver, best)

    def solutions(self) -> Generator[Solution, None, None]:
        solver = self._start(self._settings, None)
        with closing(self._slices(solver)) as slices:
            for rows in slices:
                for row in rows:
                    # A slice may hold more solutions than the caller can take in the time.
                    if self._deadline.has_passed:
                        raise TimeoutError("the time limit passed before the search was complete")
                    yield Solution(self._layout, row.copy())
        self._require_complete(solver)
        _warn(solver, _CALLER - 1)

    def count(self) -> int:
        if self._model.objective is not None:
            raise ValueError("count() is for a model without an objective")
        solver = self._start(replace(self._settings, count=True), 0)
        with closing(self._slices(solver)) as slices:
            for _ in slices:
                pass
        self._require_complete(solver)
        _warn(solver)
        return solver.counts["solutionCount"]

    def propagate(self) -> Domains | None:
        found = None
        with suppress(OutOfTime):
            found = propagate(self._model, self._settings, self._deadline, self._deadline)
        if found is None or not found.is_fixpoint:
            raise TimeoutError("the time limit passed before the propagation was complete")
        return None if found.domains is None else Domains(self._layout, found.domains)

    def _start(self, settings: Settings, limit: int | None) -> Solve:
        memory = Memory(settings, is_guest=True)
        return start_solving(self._model, self._stated, settings, limit, Limits(memory, self._deadline))

    def _slices(self, solver: Solve) -> Generator[Ints, None, None]:
        with closing(solver.slices()) as slices:
            for rows in slices:
                yield rows
                if self._deadline.has_passed and not solver.complete:
                    self._is_late = True
                    return

    def _require_complete(self, solver: Solve) -> None:
        if solver.is_unbounded:
            raise TautenError("the objective is unbounded, so no solution is the last")
        if not solver.complete:
            if self._is_late:
                raise TimeoutError("the time limit passed before the search was complete")
            raise TautenError("; ".join(solver.warnings) or "the search could not be completed")

    def _result(self, solver: Solve, best: Solution | None, is_interrupted: bool = False) -> Result:
        # Ctrl-C can come between the solver's finding a solution and its handing it over.
        if best is None:
            status = Status.UNSATISFIABLE if solver.complete and not is_interrupted else Status.UNKNOWN
        elif solver.is_unbounded:
            status = Status.UNBOUNDED
        else:
            is_last = solver.objective is not None and best.objective == self._layout.objective(
                solver.objective
            )
            status = Status.OPTIMAL if solver.complete and is_last else Status.SATISFIED
        bound = (
            math.inf
            if solver.objective_bound is None or solver.is_unbounded
            else self._layout.objective(solver.objective_bound)
        )
        return Result(
            status=status,
            solution=best,
            bound=bound if abs(bound) < math.inf else None,
            statistics=solver.counts,
        )


def _warn(solver: Solve, level: int = _CALLER) -> None:
    for warning in solver.warnings:
        warnings.warn(warning, stacklevel=level)
