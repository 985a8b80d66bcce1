"""Floats that a constraint gives a value, and those that the integers determine in this way."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from tauten_comparisons._checker.floats.meanings import FLOAT_MEANINGS, RATIONAL_FUNCTIONS
from tauten_comparisons._checker.floats.numbers import exact
from tauten_comparisons._checker.floats.rows import Terms, difference, excess
from tauten_comparisons._terms import Values, floats_in, substituted, variables_in
from tauten_flatzinc._program import Call, Program, Variable

EQUATIONS: dict[str, Any] = {"float_eq": difference, "float_lin_eq": excess}


def result_of(constraint: Call) -> object:
    """The argument that a float function gives, if this is one."""
    meaning = FLOAT_MEANINGS.get(constraint.name)
    position = meaning.result_position if meaning else None
    return None if position is None else constraint.arguments[position]


def defines(constraint: Call, x: Variable) -> bool:
    """Whether values for its other variables leave at most one for x."""
    if constraint.name in EQUATIONS:
        return (
            sum(exact(c) for c, term in EQUATIONS[constraint.name](*constraint.arguments) if term is x) != 0
        )
    return result_of(constraint) is x and list(variables_in(constraint.arguments)).count(x) == 1


def defined_value(constraint: Call, x: Variable, values: Values) -> Any:
    """Exact but for the irrational functions. None where the function is undefined."""
    arguments = substituted(constraint.arguments, values)
    if constraint.name in EQUATIONS:
        terms: Terms = EQUATIONS[constraint.name](*arguments)
        slope = sum(exact(c) for c, term in terms if term is x)
        return -sum(exact(c) * exact(term) for c, term in terms if term is not x and c) / slope
    meaning = FLOAT_MEANINGS[constraint.name]
    inputs = meaning.inputs(arguments)
    return meaning.result(in_fractions(inputs) if constraint.name in RATIONAL_FUNCTIONS else inputs)


def in_fractions(arguments: list[Any]) -> list[Any]:
    return [in_fractions(each) if isinstance(each, list) else exact(each) for each in arguments]


def determined_floats(program: Program) -> dict[Variable, Call]:
    """Each with its definition, and after those that the definition uses."""
    fixed = (x for x in floats_in(program.variables) if x.ends[0] == x.ends[1])
    found = {x: Call("float_eq", [x, x.ends[0]]) for x in fixed}
    uses: dict[Variable, list[Call]] = defaultdict(list)
    pending = [each for each in program.constraints if each.name in FLOAT_MEANINGS]
    for constraint in pending:
        for x in set(floats_in(constraint.arguments)):
            uses[x].append(constraint)
    for constraint in pending:
        unknown = {x for x in floats_in(constraint.arguments) if x not in found}
        if len(unknown) == 1 and defines(constraint, x := unknown.pop()):
            found[x] = constraint
            pending.extend(uses[x])
    return found
