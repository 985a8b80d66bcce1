"""Other ways to Tauten: a FlatZinc model restated as a user of Python or of MiniZinc would write it."""

from __future__ import annotations

import operator
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import tauten
from tauten_comparisons._running.compiling import MINIZINC_SECONDS
from tauten_comparisons._running.driver import minizinc_command
from tauten_comparisons._running.processes import run_command
from tauten_comparisons._terms import substituted
from tauten_comparisons._writing import expression_text, program_text, solution_text
from tauten_flatzinc._document import Goal, VariableType
from tauten_flatzinc._program import Call, Program, Variable, program_of
from tauten_flatzinc._reader import read_bytes
from tauten_flatzinc._registration import register

NOT_SOLVED = "MiniZinc refuted the model by itself, with no tolerance"
_SIGNS = {"le": "<=", "lt": "<", "eq": "=", "ne": "!="}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "int2float": lambda n: 1.0 * n,
    "bool2int": lambda b: 1 * b,
    "float_abs": abs,
    "float_max": lambda a, b: tauten.array([a, b]).max(),
    "array_float_element": lambda index, entries: tauten.element(entries, index - 1),
}
_ENDINGS = {
    tauten.Status.OPTIMAL: "==========",
    tauten.Status.SATISFIED: "",
    tauten.Status.UNSATISFIABLE: "=====UNSATISFIABLE=====",
    tauten.Status.UNBOUNDED: "=====UNBOUNDED=====",
    tauten.Status.UNKNOWN: "=====UNKNOWN=====",
}


def through_python(source: bytes, tolerance: float) -> str:
    """What the FlatZinc front end would print."""
    program, model = program_of(read_bytes(source)), tauten.Model()
    terms = {x: _declared(model, x) for x in program.variables}
    converted = [each for each in program.constraints if each.name == "int2float"]
    # Python has no conversion: the integer itself stands in a sum.
    for n, x in (each.arguments for each in converted):
        if isinstance(n, Variable) and isinstance(x, Variable):
            terms[x] = terms[n]
    for constraint in program.constraints:
        model.add(_condition(constraint.name, substituted(constraint.arguments, terms)))
    if program.goal != Goal.SATISFY:
        (model.minimize if program.goal == Goal.MINIMIZE else model.maximize)(
            substituted(program.objective, terms)
        )
    result = model.solve(tolerance=tolerance)
    if result.solution is None or result.status == tauten.Status.UNBOUNDED:
        return _ENDINGS[result.status]
    values = {x: result.solution[term] * (1.0 if x.domain is None else 1) for x, term in terms.items()}
    return f"{solution_text(program, values)}----------\n{_ENDINGS[result.status]}"


def _declared(model: tauten.Model, x: Variable) -> Any:
    if x.type == VariableType.BOOL:
        return model.boolean()
    return model.real(*x.ends) if x.domain is None else model.integer(*x.domain.ranges[0])


def _condition(name: str, arguments: list[Any]) -> Any:
    if name in _FUNCTIONS:
        return _FUNCTIONS[name](*arguments[:-1]) == arguments[-1]
    if name == "bool_clause":
        return sum(arguments[0]) >= 1
    _, *words = name.split("_")
    if words[0] == "lin":
        words, arguments = words[1:], [sum(map(operator.mul, *arguments[:2])), *arguments[2:]]
    holds = getattr(operator, words[0])(*arguments[:2])
    return (
        holds if len(words) == 1 else arguments[2] == holds if words[1] == "reif" else arguments[2] <= holds
    )


def through_minizinc(source: bytes, tolerance: float) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "restated.mzn")
        path.write_text(_as_minizinc(program_of(read_bytes(source))), encoding="utf-8")
        command = minizinc_command("--solver", register(Path(folder)), "--tolerance", tolerance, path)
        finished = run_command(command, MINIZINC_SECONDS)
    if "inconsistency detected" in finished.messages:
        return NOT_SOLVED
    if finished.exit_code != 0:
        raise ChildProcessError(finished.failure())
    print(finished.messages, file=sys.stderr, flush=True)
    return finished.output


def _as_minizinc(program: Program) -> str:
    """MiniZinc gathers the terms, infers the bounds that are missing, and writes 16 digits."""
    plain = [replace(x, introduced=False) for x in program.variables]
    *declarations, solve = program_text(
        replace(program, variables=plain, constraints=[], outputs=[])
    ).splitlines()
    items = (f"constraint {_infix(each)};" for each in program.constraints)
    return "\n".join([*declarations, *items, solve, ""])


def _infix(constraint: Call) -> str:
    if constraint.name in ("int2float", "bool2int"):
        source, result = map(expression_text, constraint.arguments)
        return f"{result} = {constraint.name}({source})"
    if not constraint.name.startswith("float_lin_"):
        return expression_text(constraint)
    _, _, relation, *form = constraint.name.split("_")
    weights, xs, limit, *truth = list[Any](constraint.arguments)
    products = (f"({weight}) * ({expression_text(x)})" for weight, x in zip(weights, xs, strict=True))
    row = f"{' + '.join(products) or 0.0} {_SIGNS[relation]} {limit}"
    return f"{expression_text(truth[0])} {'<->' if form == ['reif'] else '->'} {row}" if form else row


ROUTES = {"python": through_python, "minizinc": through_minizinc}
