"""Solving, optimising and enumerating with CaDiCaL."""

from __future__ import annotations

import time

from pysat.solvers import Cadical195

from tauten_comparisons._references.builtins import encode_builtin
from tauten_comparisons._references.sat.encoder import SatEncoder
from tauten_comparisons._references.sat.formula import Formula
from tauten_comparisons._references.sat.global_constraints import GLOBALS
from tauten_comparisons._references.task import Task
from tauten_comparisons._terms import Term, Values, output_variables, substituted
from tauten_flatzinc._document import Goal
from tauten_flatzinc._program import Variable

# CaDiCaL cannot be interrupted, so it searches in slices.
_CONFLICTS_PER_SLICE = 1_000


def search(task: Task) -> bool:
    formula = Formula(task.settings)
    encoder = SatEncoder(formula, task.domains)
    for constraint in task.program.constraints:
        if constraint.name in GLOBALS:
            GLOBALS[constraint.name](encoder, *constraint.arguments)
        else:
            encode_builtin(constraint, encoder)
    if task.settings.dimacs:
        legend = (
            f"{x.name} >= {value} is {encoder.of(x).at_least(value)}"
            for x in output_variables(task.program)
            for value in encoder.of(x).values
        )
        formula.write_dimacs(task.settings.dimacs, legend)
    task.statistics.update(boolVariables=formula.variable_count, clauses=len(formula.clauses))
    with Cadical195(bootstrap_with=formula.clauses) as solver:
        task.statistics.setdefault("searchStarted", time.monotonic())
        if isinstance(task.program.objective, int | Variable):
            return _optimise(task, encoder, solver, task.program.objective)
        return _enumerate(task, encoder, solver)


def _next_solution(task: Task, encoder: SatEncoder, solver: Cadical195, assumed: list[int]) -> Values | None:
    is_satisfiable = None
    while is_satisfiable is None:
        task.settings.seconds_left()
        solver.conf_budget(_CONFLICTS_PER_SLICE)
        is_satisfiable = solver.solve_limited(assumptions=assumed)
        counts = solver.accum_stats()
        task.statistics.update(nodes=counts["decisions"], failures=counts["conflicts"])
    if not is_satisfiable:
        return None
    model = solver.get_model()

    def is_true(literal: int) -> bool:
        # The model stops at the last variable that some clause mentions.
        return (abs(literal) <= len(model) and model[abs(literal) - 1] > 0) == (literal > 0)

    return {x: integer.value(is_true) for x, integer in encoder.variables.items()}


def _enumerate(task: Task, encoder: SatEncoder, solver: Cadical195) -> bool:
    shown = {x: encoder.of(x) for x in output_variables(task.program)}
    count = 0
    while count < task.settings.most_solutions:
        values = _next_solution(task, encoder, solver, [])
        if values is None:
            return True
        task.report(values)
        count += 1
        if not shown:
            return True
        below = [-integer.at_least(values[x]) for x, integer in shown.items()]
        solver.add_clause(below + [-integer.at_most(values[x]) for x, integer in shown.items()])
    return False


def _optimise(task: Task, encoder: SatEncoder, solver: Cadical195, objective: Term) -> bool:
    """Bisects between the best cost found and the least that has not been refuted."""
    sign = 1 if task.program.goal == Goal.MINIMIZE else -1
    cost = encoder.of(objective).scaled(sign)
    least, most = cost.values[0], cost.values[-1]
    target = most
    while least <= most:
        values = _next_solution(task, encoder, solver, [cost.at_most(target)])
        if values is None:
            least = target + 1
        else:
            task.report(values)
            most = sign * substituted(objective, values) - 1
        target = (least + most) // 2
    return True
