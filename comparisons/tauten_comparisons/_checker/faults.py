"""Finds and words what is wrong with an assignment."""

from __future__ import annotations

from tauten_comparisons._checker.meanings import holds
from tauten_comparisons._terms import Values, variables_in
from tauten_comparisons._writing import expression_text, typed_values
from tauten_flatzinc._program import Call, Program, Variable


def shortened(text: str, length: int = 300) -> str:
    return text if len(text) <= length else text[: length - 3] + "..."


def constraint_fault(constraint: Call, values: Values) -> str:
    known = typed_values({x: values[x] for x in variables_in(constraint.arguments) if x in values})
    settings = ", ".join(f"{x.name} = {expression_text(value)}" for x, value in known.items())
    text = f"line {constraint.line}: {shortened(expression_text(constraint))}"
    return f"{text} with {shortened(settings)}" if settings else text


def domain_fault(variable: Variable, value: int) -> str | None:
    if variable.domain is None or value in variable.domain:
        return None
    domain = " union ".join(f"{low}..{high}" for low, high in variable.domain.ranges) or "{}"
    return f"the domain of {variable.name}: {value} is not in {shortened(domain)}"


def first_fault(program: Program, values: Values) -> str | None:
    """What an assignment to every variable breaks, or None if it is a solution."""
    for variable in program.variables:
        if fault := domain_fault(variable, values[variable]):
            return fault
    for constraint in program.constraints:
        if not holds(constraint, values):
            return constraint_fault(constraint, values)
    return None
