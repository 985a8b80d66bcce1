"""The oracle for piecewise linear models: every discrete assignment, and its floats in exact fractions."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from math import inf

from tauten_comparisons._checker.exhaustive import ExhaustiveSearch
from tauten_comparisons._checker.floats.meanings import FLOAT_MEANINGS, without_floats
from tauten_comparisons._checker.floats.polyhedra import Polyhedra, Reading
from tauten_comparisons._terms import Values, floats_in, output_variables, substituted
from tauten_flatzinc._document import Goal, VariableType
from tauten_flatzinc._program import Program, Variable

_STEPS = 40_000


def exact_solutions(
    program: Program, tolerance: float, reading: Reading
) -> Iterator[tuple[Values, Fraction | float]]:
    """Improving solutions, or one for each assignment of the discrete outputs, each with its cost.

    Lower is better, and minus infinity stands for an unbounded objective.
    """
    discrete = without_floats(program)
    on_floats = [each for each in program.constraints if each.name in FLOAT_MEANINGS]
    floats = list(floats_in(program.variables))
    polyhedra = Polyhedra(replace(program, constraints=on_floats), floats, tolerance, reading)
    shown = [x for x in output_variables(program) if x.type != VariableType.FLOAT]
    seen = set()
    best: Fraction | float = inf
    for values in ExhaustiveSearch(discrete).solutions({}, discrete.variables, _STEPS):
        objective, key = substituted(program.objective, values), tuple(map(values.get, shown))
        if objective is None:
            if key in seen or (point := polyhedra.best(values)) is None:
                continue
            seen.add(key)
        elif isinstance(objective, Variable):
            if (point := polyhedra.best(values, best)) is None:
                continue
            best = point.cost
        else:
            cost = -objective if program.goal == Goal.MAXIMIZE else objective
            if cost >= best or (point := polyhedra.best(values)) is None:
                continue
            best = cost
        yield {**values, **{x: float(value) for x, value in point.values.items()}}, best
        if best == -inf:
            return
