"""From a program's constraints to a CP-SAT model."""

from __future__ import annotations

from tauten_comparisons._references.builtins import encode_builtin
from tauten_comparisons._references.cpsat import subscripts
from tauten_comparisons._references.cpsat.encoder import CpSatEncoder
from tauten_comparisons._references.cpsat.global_constraints import GLOBALS
from tauten_flatzinc._document import VariableType
from tauten_flatzinc._program import Call, IntSet, Program, Variable


def translate(program: Program, domains: dict[Variable, IntSet]) -> CpSatEncoder:
    twins, constraints = _without_conversions(program.constraints, domains)
    encoder = CpSatEncoder(domains, twins)
    lengths = subscripts.array_lengths(constraints)
    for constraint in constraints:
        if constraint.name in GLOBALS:
            GLOBALS[constraint.name](encoder, *constraint.arguments)
        elif not subscripts.tabulate(encoder, constraint, lengths):
            encode_builtin(constraint, encoder)
    return encoder


def _without_conversions(
    constraints: list[Call], domains: dict[Variable, IntSet]
) -> tuple[dict[Variable, Variable], list[Call]]:
    """The Boolean that each result of `bool2int` can be, since CP-SAT's are integers; and what is left."""
    twins: dict[Variable, Variable] = {}
    left = []
    for constraint in constraints:
        match constraint.name, constraint.arguments:
            case "bool2int", [Variable(type=VariableType.BOOL) as truth, Variable() as number] if (
                number.type != VariableType.BOOL and number not in twins and domains[number] == domains[truth]
            ):
                twins[number] = truth
            case _:
                left.append(constraint)
    return twins, left
