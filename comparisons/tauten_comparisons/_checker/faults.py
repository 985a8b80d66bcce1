"""Finds and words what is wrong with an assignment."""

from __future__ import annotations

from typing import Any

from tauten_comparisons._checker.floats.checking import FloatChecker, is_in_bounds
from tauten_comparisons._checker.floats.meanings import FLOAT_MEANINGS
from tauten_comparisons._checker.floats.numbers import DEFAULT_TOLERANCE
from tauten_comparisons._checker.meanings import holds
from tauten_comparisons._checker.sets import is_subset
from tauten_comparisons._terms import Values, variables_in
from tauten_comparisons._writing import expression_text, typed_values
from tauten_flatzinc._document import VariableType
from tauten_flatzinc._program import Call, Program, Variable


def shortened(text: str, length: int = 300) -> str:
    return text if len(text) <= length else text[: length - 3] + "..."


def constraint_fault(constraint: Call, values: Values) -> str:
    known = typed_values({x: values[x] for x in variables_in(constraint.arguments) if x in values})
    settings = ", ".join(f"{x.name} = {expression_text(value)}" for x, value in known.items())
    text = f"line {constraint.line}: {shortened(expression_text(constraint))}"
    return f"{text} with {shortened(settings)}" if settings else text


def is_in_domain(variable: Variable, value: Any, tolerance: float) -> bool:
    if variable.domain is not None:
        return value in variable.domain
    if variable.type == VariableType.FLOAT:
        return is_in_bounds(variable, value, tolerance)
    return variable.universe is None or is_subset(value, variable.universe)


def domain_fault(variable: Variable, value: Any, tolerance: float) -> str | None:
    if is_in_domain(variable, value, tolerance):
        return None
    allowed = variable.domain or variable.universe
    domain = " union ".join(
        f"{low}..{high}" for low, high in (allowed.ranges if allowed else [variable.ends])
    )
    shown = shortened(expression_text(value))
    return f"the domain of {variable.name}: {shown} is not in {shortened(domain or '{}')}"


def first_fault(program: Program, values: Values, tolerance: float = DEFAULT_TOLERANCE) -> str | None:
    """What an assignment to every variable breaks, or None if it is a solution."""
    for variable in program.variables:
        if fault := domain_fault(variable, values[variable], tolerance):
            return fault
    floats = FloatChecker(program, tolerance)
    for constraint in program.constraints:
        if not (floats.holds if constraint.name in FLOAT_MEANINGS else holds)(constraint, values):
            return constraint_fault(constraint, values)
    return None
