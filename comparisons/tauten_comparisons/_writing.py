"""From a program, or one of its solutions, to FlatZinc text."""

from __future__ import annotations

from math import inf
from typing import Any

from tauten_comparisons._terms import Values, members, size_of, substituted, type_of
from tauten_flatzinc._document import Goal, VariableType
from tauten_flatzinc._program import Call, IntSet, Output, Program, Variable

_TYPE_NAMES = {VariableType.BOOL: "bool", VariableType.FLOAT: "float", VariableType.SET: "set of int"}


def expression_text(expression: Any) -> str:
    match expression:
        case bool():
            return str(expression).lower()
        case float() if abs(expression) == inf:
            return str(expression).replace("inf", "infinity")
        case Variable():
            return expression.name
        case IntSet(ranges=((low, high),)):
            return f"{low}..{high}"
        case IntSet():
            return "{" + ",".join(map(str, members(expression))) + "}"
        case list():
            return "[" + ",".join(map(expression_text, expression)) + "]"
        case Call(arguments=[]):
            return expression.name
        case Call():
            return f"{expression.name}({', '.join(map(expression_text, expression.arguments))})"
    return str(expression)


def program_text(program: Program) -> str:
    """Scalar outputs must be variables under their own names, as they are in generated programs."""
    shown = {output.name for output in program.outputs if output.index_sets is None}
    lines = [_declaration(variable, variable.name in shown) for variable in program.variables]
    lines += [_output_array(output) for output in program.outputs if output.index_sets is not None]
    lines += [f"constraint {expression_text(constraint)};" for constraint in program.constraints]
    annotations = "".join(f" :: {expression_text(annotation)}" for annotation in program.annotations)
    objective = "" if program.goal == Goal.SATISFY else f" {expression_text(program.objective)}"
    lines.append(f"solve{annotations} {program.goal.name.lower()}{objective};")
    return "\n".join(lines) + "\n"


def _declaration(variable: Variable, is_shown: bool) -> str:
    if variable.type == VariableType.BOOL:
        kind = "bool"
    elif variable.type == VariableType.FLOAT:
        kind = "float" if variable.ends == (-inf, inf) else "..".join(map(expression_text, variable.ends))
    elif variable.type == VariableType.SET:
        kind = f"set of {'int' if variable.universe is None else expression_text(variable.universe)}"
    elif variable.domain is None:
        kind = "int"
    else:
        kind = expression_text(variable.domain) if size_of(variable.domain) else "1..0"
    notes = " :: output_var" * is_shown + " :: var_is_introduced" * variable.introduced
    return f"var {kind}: {variable.name}{notes};"


def _output_array(output: Output) -> str:
    assert isinstance(output.value, list)
    kind = _TYPE_NAMES.get(type_of(output.value[0]), "int") if output.value else "int"
    return (
        f"array [1..{len(output.value)}] of var {kind}: {output.name}"
        f" :: output_array({expression_text(output.index_sets)}) = {expression_text(output.value)};"
    )


def typed_values(values: Values) -> Values:
    """The same values, with True and False for the Boolean variables."""
    return {
        variable: bool(value) if variable.type == VariableType.BOOL else value
        for variable, value in values.items()
    }


def solution_text(program: Program, values: Values) -> str:
    """The output items as a solver prints them, without the separator."""
    typed = typed_values(values)
    lines = []
    for output in program.outputs:
        text = expression_text(substituted(output.value, typed))
        if output.index_sets is not None:
            shape = ", ".join(expression_text(each).replace("{}", "1..0") for each in output.index_sets)
            text = f"array{len(output.index_sets)}d({shape}, {text})"
        lines.append(f"{output.name} = {text};\n")
    return "".join(lines)
