"""One call's solving of a model, as it stood when the call was made."""

from __future__ import annotations

import math
import sys
import warnings
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from dataclasses import replace
from time import monotonic

from tauten._api.advice import Assumptions, Hint, hinted_values
from tauten._api.builder import Builder
from tauten._api.expressions import Logical
from tauten._api.numbers import as_numpy
from tauten._api.results import Conflict, Domains, Interrupted, Layout, Result, Solution, Status
from tauten._driver.propagation import propagate
from tauten._driver.solve import Solve
from tauten._insight.conflicts import Shrinking, Verdict, decide
from tauten._insight.log import ProgressLog
from tauten._model.columns import Ints
from tauten._model.deadline import Deadline, OutOfTime
from tauten._model.errors import TautenError
from tauten._model.memory import Memory
from tauten._model.options import Settings
from tauten._model.query import Limits, Query, Wanted
from tauten._parallel.start import start_solving

# The warning is blamed on the caller of the public method.
_CALLER = 4


class Job:
    def __init__(
        self,
        builder: Builder,
        settings: Settings,
        deadline: Deadline,
        assume: Logical | None = None,
        hint: Hint | None = None,
    ) -> None:
        self._started = monotonic()
        self._search_started: float | None = None
        # First, so that the model's columns count against the limit.
        self._memory = Memory(settings, is_guest=True)
        hinted = [] if hint is None else hinted_values(builder, hint)
        self._assumptions = Assumptions(builder, () if assume is None else as_numpy(assume, "assume"))
        self._unhinted = builder.stated
        self._model, self._stated = self._assumptions.problem(builder.stated, hinted)
        self._layout = Layout(
            builder.owner,
            list(builder.declared),
            builder.names,
            len(self._model.outputs),
            settings.tolerance,
            self._model.has_real_objective,
        )
        self._settings = settings
        self._deadline = deadline
        self._is_late = False

    def solve(self, on_solution: Callable[[Solution], object] | None, logs: bool) -> Result:
        solver = self._start(self._settings, Wanted.ANY)
        log = ProgressLog(sys.stderr, self._model, self._settings) if logs else None
        best = None
        try:
            with closing(self._slices(solver)) as slices, suppress(StopIteration):
                for rows in slices:
                    best = Solution(self._layout, rows[-1]) if len(rows) else best
                    if log:
                        log.note(solver)
                    if on_solution is not None:
                        for row in rows:
                            on_solution(Solution(self._layout, row.copy()))
        except KeyboardInterrupt:
            best = best if solver.reserve is None else Solution(self._layout, solver.reserve[0])
            raise Interrupted(self._result(solver, best, is_interrupted=True)) from None
        finally:
            if log:
                log.close()
        _warn(solver)
        result = self._result(solver, best)
        return self._with_conflict(result) if result.status is Status.UNSATISFIABLE else result

    def _with_conflict(self, result: Result) -> Result:
        # These methods may fail, or never end, on a part of a model that they solved whole.
        settings = replace(self._settings, eliminate="auto", local_search="auto")
        given = self._assumptions.given

        def judge(places: list[int], most_slices: float) -> Verdict:
            return decide(
                self._assumptions.model(places), self._unhinted, settings, most_slices, self._deadline
            )

        shrinking = Shrinking(range(len(given)), judge)

        def so_far() -> Result:
            return replace(result, conflict=Conflict(given[place] for place in shrinking.conflict.members))

        try:
            unproved = shrinking.run(self._deadline).unproved
        except KeyboardInterrupt:
            raise Interrupted(so_far()) from None
        if unproved:
            cause = "the solve was stopped" if self._deadline.has_passed else "the search could not decide"
            warnings.warn(
                f"the conflict may not be minimal: {cause} before {len(unproved)} of its assumptions "
                "were shown to be needed",
                stacklevel=_CALLER,
            )
        return so_far()

    def solutions(self) -> Generator[Solution, None, None]:
        solver = self._start(self._settings, Wanted.EACH)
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
        solver = self._start(replace(self._settings, count=True), Wanted.COUNT)
        with closing(self._slices(solver)) as slices:
            for _ in slices:
                pass
        self._require_complete(solver)
        _warn(solver)
        return solver.counts["solutionCount"]

    def propagate(self) -> Domains | None:
        found = None
        with suppress(OutOfTime), self._deadline.in_force():
            self._deadline.require_time()
            found = propagate(self._model, self._settings, self._deadline)
        if found is None or not found.is_fixpoint:
            raise TimeoutError("the time limit passed before the propagation was complete")
        return None if found.domains is None else Domains(self._layout, found.domains)

    def _start(self, settings: Settings, without_objective: Wanted) -> Solve:
        wanted = without_objective if self._model.objective is None else Wanted.BEST
        query = Query(wanted, Limits(self._memory, self._deadline))
        return start_solving(self._model, self._stated, settings, query)

    def _slices(self, solver: Solve) -> Generator[Ints, None, None]:
        with closing(solver.slices()) as slices:
            for rows in slices:
                if self._search_started is None:
                    self._search_started = monotonic()
                yield rows
                if self._deadline.has_passed and not solver.complete:
                    self._is_late = True
                    if solver.reserve is not None:
                        yield solver.reserve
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
            statistics=self._times() | solver.counts,
        )

    def _times(self) -> dict[str, float]:
        now = monotonic()
        search_started = now if self._search_started is None else self._search_started
        return {"initTime": search_started - self._started, "solveTime": now - search_started}


def _warn(solver: Solve, level: int = _CALLER) -> None:
    for warning in solver.warnings:
        warnings.warn(warning, stacklevel=level)
