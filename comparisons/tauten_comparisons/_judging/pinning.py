"""Puts a solution into a MiniZinc model so that the compiler cannot fold it, which it would do exactly."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from tauten_comparisons._checker.floats.numbers import FLOAT
from tauten_comparisons._running.transcripts import assignments
from tauten_comparisons._terms import Values
from tauten_flatzinc._program import Program, Variable

_PREFIX = "tauten_pin_"
_TEMPLATE = """
predicate tauten_pin_TYPE(var TYPE: x, TYPE: value);
predicate tauten_pins_TYPE(array[int] of var opt TYPE: xs, array[int] of opt TYPE: values) =
  forall(i in index_set(xs))(
    if absent(values[i]) then absent(xs[i])
    else occurs(xs[i]) /\\ tauten_pin_TYPE(deopt(xs[i]), deopt(values[i])) endif);
predicate tauten_pins_TYPE(array[int] of var TYPE: xs, array[int] of TYPE: values) =
  forall(i in index_set(xs))(tauten_pin_TYPE(xs[i], values[i]));
"""
_SETS = """
predicate tauten_pins_set(array[int] of var set of int: xs, array[int] of set of int: values) =
  forall(i in index_set(xs))(
    values[i] subset ub(xs[i]) /\\ forall(v in ub(xs[i]))(tauten_pin_bool(v in xs[i], v in values[i])));
"""
_DECLARATIONS = "".join(_TEMPLATE.replace("TYPE", name) for name in ("int", "bool", "float")) + _SETS


def has_floats(text: str) -> bool:
    return re.search(rf"(?<![\w.])(?:{FLOAT})", text) is not None


def pinning_items(solution: str) -> str:
    lines = [_DECLARATIONS]
    for name, value in assignments(solution).items():
        is_array = value.endswith(("]", "])"))
        items = value.partition("[")[2] if is_array else value
        if not items.strip("|]) "):
            continue
        if re.search(r"\{|\.\.(?![^|,]*:)", items):
            kind = "set"
        else:
            kind = (
                "float" if has_floats(items) else "bool" if re.search(r"\b(true|false)\b", items) else "int"
            )
        pair = (f"array1d({each})" if is_array else f"[{each}]" for each in (name, value))
        is_plain = re.search(r"[\w']", items) and not re.match(r"[\[| ]*\(", items)
        # Tuples, records and what is wholly absent have no type to go by.
        lines.append(
            f"constraint tauten_pins_{kind}({', '.join(pair)});"
            if is_plain
            else f"constraint {name} = {value};"
        )
    return "\n".join(lines)


def without_pins(program: Program) -> tuple[Program, Values]:
    """The compiled model alone, and the values that were pinned."""
    given: dict[Variable, Any] = {}
    constraints = []
    for constraint in program.constraints:
        if not constraint.name.startswith(_PREFIX):
            constraints.append(constraint)
        elif isinstance(x := constraint.arguments[0], Variable) and x not in given:
            given[x] = constraint.arguments[1]
        else:
            constraints.append(replace(constraint, name=f"{constraint.name.removeprefix(_PREFIX)}_eq"))
    return replace(program, constraints=constraints), given
