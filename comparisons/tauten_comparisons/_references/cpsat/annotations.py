"""Search annotations as CP-SAT's decision strategies, and warm starts as its hints."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from typing import Any

from ortools.sat.python import cp_model

from tauten_comparisons._references.cpsat.encoder import CpSatEncoder
from tauten_comparisons._terms import variables_in
from tauten_flatzinc._program import Call, Variable

_VARIABLE_CHOICES = {
    "input_order": cp_model.CHOOSE_FIRST,
    "first_fail": cp_model.CHOOSE_MIN_DOMAIN_SIZE,
    "anti_first_fail": cp_model.CHOOSE_MAX_DOMAIN_SIZE,
    "smallest": cp_model.CHOOSE_LOWEST_MIN,
    "largest": cp_model.CHOOSE_HIGHEST_MAX,
}
_VALUE_CHOICES = {
    "indomain": cp_model.SELECT_MIN_VALUE,
    "indomain_min": cp_model.SELECT_MIN_VALUE,
    "indomain_max": cp_model.SELECT_MAX_VALUE,
    "indomain_split": cp_model.SELECT_LOWER_HALF,
    "indomain_reverse_split": cp_model.SELECT_UPPER_HALF,
    "indomain_median": cp_model.SELECT_MEDIAN_VALUE,
}


def _steps(annotations: list[Any]) -> Iterator[Any]:
    for annotation in annotations:
        match annotation:
            case Call("seq_search" | "warm_start_array", [list() as steps]):
                yield from _steps(steps)
            case _:
                yield annotation


def add_strategies(encoder: CpSatEncoder, annotations: list[Any], warns: bool) -> None:
    def choice(choices: dict[str, Any], name: str, substitute: str) -> Any:
        if warns and name not in choices:
            print(f"warning: CP-SAT has no {name}; using {substitute}", file=sys.stderr)
        return choices.get(name, choices[substitute])

    for step in _steps(annotations):
        match step:
            case Call("int_search" | "bool_search", [xs, Call(variable_choice), Call(value_choice), *_]):
                if variables := [encoder.of(x) for x in variables_in(xs)]:
                    encoder.model.add_decision_strategy(
                        variables,
                        choice(_VARIABLE_CHOICES, variable_choice, "smallest"),
                        choice(_VALUE_CHOICES, value_choice, "indomain_min"),
                    )


def add_hints(encoder: CpSatEncoder, annotations: list[Any]) -> None:
    """CP-SAT refuses two hints for a variable, so the first value in its domain counts."""
    hinted = set()
    for step in _steps(annotations):
        match step:
            case Call("warm_start", [list() as xs, list() as values]):
                for x, value in zip(xs, values, strict=False):
                    if isinstance(x, Variable) and isinstance(value, int) and value in encoder.domain(x):
                        variable = encoder.of(x)
                        if variable.index not in hinted:
                            hinted.add(variable.index)
                            encoder.model.add_hint(variable, int(value))
