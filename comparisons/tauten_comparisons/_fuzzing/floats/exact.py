"""The oracle for piecewise linear models: every discrete assignment, and its floats in exact fractions."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from math import inf

from tauten_comparisons._checker.exhaustive import ExhaustiveSearch
from tauten_comparisons._checker.faults import first_fault
from tauten_comparisons._checker.floats.allowances import Allowances
from tauten_comparisons._checker.floats.meanings import FLOAT_MEANINGS, ROUNDINGS, without_floats
from tauten_comparisons._checker.floats.polyhedra import Meant, Polyhedra, Reading
from tauten_comparisons._judging.flat import FlatProblem
from tauten_comparisons._outcomes import Undecided
from tauten_comparisons._terms import Values, floats_in, output_variables, size_of, substituted, variables_in
from tauten_flatzinc._document import Goal, VariableType
from tauten_flatzinc._program import Program, Variable

_STEPS = 40_000
_MOST_TRIED_VALUES = 12
# The data's errors may take this much of the tolerance. From a half on, a row on integers may count as false.
SHARE_FOR_DATA = 0.4


def exact_solutions(
    problem: FlatProblem,
    meant: Meant,
    reading: Reading,
    near: Values | None = None,
    wants_all: bool = False,
    is_firm: bool = False,
) -> Iterator[tuple[Values, Fraction | float]]:
    """Improving solutions, or one for each assignment of the discrete outputs, each with its cost.

    Lower is better, and minus infinity stands for an unbounded objective. The discrete values of `near` are
    kept. A firm solution also passes the checker on the data as they are written.
    """
    program, discrete = problem.program, without_floats(problem.program)
    given = {x: value for x, value in (near or {}).items() if x.type != VariableType.FLOAT}
    wide = [] if wants_all else [x for x in _wide_integers(program) if x not in given]
    discrete = replace(discrete, variables=[x for x in discrete.variables if x not in wide])
    on_floats = replace(program, constraints=[c for c in program.constraints if c.name in FLOAT_MEANINGS])
    floats, firm_tolerance = list(floats_in(program.variables)), problem.tolerance * SHARE_FOR_DATA
    allowances = Allowances(program, problem.tolerance)
    polyhedra = Polyhedra(on_floats, [*floats, *wide], allowances, reading, meant, near)
    shown = [x for x in output_variables(program) if x.type != VariableType.FLOAT]
    seen = set()
    best: Fraction | float = inf
    deadline = time.monotonic() + problem.seconds
    for values in ExhaustiveSearch(discrete).solutions(given, discrete.variables, _STEPS):
        if time.monotonic() > deadline:
            raise Undecided("exact fractions ran out of time")
        objective, key = substituted(program.objective, values), tuple(map(values.get, shown))
        is_open = isinstance(objective, Variable)
        cost = 0 if is_open or objective is None else objective * (-1 if program.goal == Goal.MAXIMIZE else 1)
        if key in seen if objective is None else not is_open and cost >= best:
            continue
        if (point := polyhedra.best(values, best if is_open else inf)) is None:
            continue
        solution = {**values, **{x: int(v) if x.domain else float(v) for x, v in point.values.items()}}
        if is_firm and meant and first_fault(program, solution, firm_tolerance):
            # A bound that was inferred in doubles may just miss the exact value.
            solution |= {x: min(max(solution[x], x.ends[0]), x.ends[1]) for x in floats}
            if first_fault(program, solution, firm_tolerance):
                continue
        seen.add(key)
        best = point.cost if is_open else cost
        yield solution, best
        if best == -inf:
            return


def _wide_integers(program: Program) -> list[Variable]:
    """Those to branch on, which only the floats constrain."""
    others = [each.arguments for each in program.constraints if each.name not in ("int2float", *ROUNDINGS)]
    constrained = set(variables_in(others))
    return [
        x
        for x in program.variables
        if x.domain and len(x.domain.ranges) == 1 and size_of(x.domain) > _MOST_TRIED_VALUES
        if x not in constrained
    ]
