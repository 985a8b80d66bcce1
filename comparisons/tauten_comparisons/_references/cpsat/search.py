"""Solving, optimising and enumerating with CP-SAT."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from typing import Any

from ortools.sat.python import cp_model

from tauten_comparisons._outcomes import Undecided
from tauten_comparisons._references.cpsat.annotations import add_hints, add_strategies
from tauten_comparisons._references.cpsat.encoder import CpSatEncoder
from tauten_comparisons._references.cpsat.parameters import configure
from tauten_comparisons._references.cpsat.translation import translate
from tauten_comparisons._references.task import Task
from tauten_comparisons._terms import Values, output_variables, substituted
from tauten_flatzinc._document import Goal
from tauten_flatzinc._program import Variable

_REPEATS_BEFORE_BLOCKING = 200


def search(task: Task) -> bool:
    encoder = translate(task.program, task.domains)
    is_free = task.settings.free_search
    # In free search the model's strategy is one of the subsolvers, and an enumeration has no subsolvers.
    if not is_free or task.program.objective is not None or task.settings.most_solutions == 1:
        add_strategies(encoder, task.program.annotations, warns=not is_free)
    add_hints(encoder, task.program.annotations)
    task.statistics.setdefault("searchStarted", time.monotonic())
    if isinstance(task.program.objective, int | Variable):
        return _optimise(task, encoder, task.program.objective)
    return _enumerate(task, encoder)


def _optimise(task: Task, encoder: CpSatEncoder, objective: int | Variable) -> bool:
    sign = 1 if task.program.goal == Goal.MINIMIZE else -1
    encoder.model.minimize(sign * encoder.of(objective))
    costs: list[int] = []

    def take(values: Values) -> bool:
        cost = sign * substituted(objective, values)
        if not costs or cost < costs[-1]:
            costs.append(cost)
            task.report(values)
        return True

    return _run(task, encoder, take, enumerates=False)


def _enumerate(task: Task, encoder: CpSatEncoder) -> bool:
    """CP-SAT also enumerates the hidden variables. When repeats pile up, block what is known and restart."""
    shown = output_variables(task.program)
    seen: set[tuple[int, ...]] = set()
    unblocked: list[tuple[int, ...]] = []
    repeats = 0

    def take(values: Values) -> bool:
        nonlocal repeats
        row = tuple(values[x] for x in shown)
        if row in seen:
            repeats += 1
        elif len(seen) < task.settings.most_solutions:
            seen.add(row)
            unblocked.append(row)
            task.report(values)
        return len(seen) < task.settings.most_solutions and repeats < _REPEATS_BEFORE_BLOCKING + len(seen)

    while not _run(task, encoder, take, enumerates=task.settings.most_solutions > 1):
        if len(seen) >= task.settings.most_solutions:
            return False
        if not shown:
            break
        encoder.forbid(shown, unblocked)
        unblocked.clear()
        repeats = 0
    return True


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, encoder: CpSatEncoder, take: Callable[[Values], bool]) -> None:
        super().__init__()
        self._indices = {x: variable.index for x, variable in encoder.variables.items()}
        self._take = take
        self.has_stopped = False

    def on_solution_callback(self) -> None:
        solution = list(self.response_proto.solution)
        if not self._take({x: solution[index] for x, index in self._indices.items()}):
            self.has_stopped = True
            self.stop_search()


def _solve_in_time(solver: Any, model: Any, listener: _Listener, seconds: float) -> Any:
    """CP-SAT stops short of its own limit by as much as its longest step, so that is only a backstop."""
    solver.parameters.max_time_in_seconds = 2 * seconds
    timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), solver.stop_search)
    timer.start()
    try:
        return solver.solve(model, listener)
    finally:
        timer.cancel()
        timer.join()


def _run(task: Task, encoder: CpSatEncoder, take: Callable[[Values], bool], enumerates: bool) -> bool:
    """True if the search ended by itself; False if `take` returned False and so stopped it."""
    solver: Any = cp_model.CpSolver()
    configure(solver.parameters, task.settings, enumerates, len(encoder.model.proto.search_strategy) > 0)
    # The presolve of CP-SAT 9.15 refutes some satisfiable models whose values pass 32 bits.
    solver.parameters.cp_model_presolve = all(
        abs(end) < 2**31 for x in task.domains for end in encoder.bounds(x)
    )
    listener = _Listener(encoder, take)
    status = _solve_in_time(solver, encoder.model, listener, task.settings.seconds_left())
    if status == cp_model.MODEL_INVALID:
        raise Undecided(f"CP-SAT refuses the model: {solver.solution_info().splitlines()[0]}")
    for name, count in ("nodes", solver.num_branches), ("failures", solver.num_conflicts):
        task.statistics[name] = task.statistics.get(name, 0) + count
    if listener.has_stopped:
        return False
    if status not in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
        raise Undecided("the time limit was reached")
    return True
