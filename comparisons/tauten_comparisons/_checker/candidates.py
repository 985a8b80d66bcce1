"""The few values that constraints leave for a variable, where its domain is too wide to try."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from math import inf
from typing import Any

from tauten_comparisons._checker.meanings import meaning_of
from tauten_comparisons._checker.sets import greatest, subsets
from tauten_comparisons._outcomes import Undecided
from tauten_comparisons._terms import Values, set_of, size_of, substituted, variables_in
from tauten_flatzinc._program import Call, IntSet, Variable

_LARGEST_LISTED_UNIVERSE = 16
_LARGEST_FILTERED_UNIVERSE = 6


def few_candidates(constraint: Call, variable: Variable, values: Values) -> list[Any] | None:
    """Where a discrete constraint can be solved for its one open variable; otherwise None."""
    meaning = meaning_of(constraint)
    position = meaning.result_position
    if meaning.result and position is not None and constraint.arguments[position] is variable:
        inputs = substituted(constraint.arguments[:position] + constraint.arguments[position + 1 :], values)
        if any(variables_in(inputs)):
            return None
        result = meaning.result(*inputs)
        return [] if result is None else [result if isinstance(result, IntSet) else int(result)]
    if constraint.name in ("int_eq", "set_eq"):
        return [each for each in substituted(constraint.arguments, values) if each is not variable] or None
    if constraint.name == "int_lin_eq":
        arguments: list[Any] = substituted(constraint.arguments, values)
        terms = list(zip(arguments[0], arguments[1], strict=True))
        slope = sum(coefficient for coefficient, x in terms if x is variable)
        rest = sum(coefficient * x for coefficient, x in terms if x is not variable)
        return [(arguments[2] - rest) // slope] if slope else None
    if constraint.name.startswith("set_subset"):
        _, whole, *guards = substituted(constraint.arguments, values)
        is_enforced = constraint.arguments[0] is variable and isinstance(whole, IntSet) and all(guards)
        if is_enforced and size_of(whole) <= _LARGEST_FILTERED_UNIVERSE:
            return list(subsets(whole))
    return None


def possible_sets(variable: Variable, constraints: Iterable[Call], values: Values) -> Iterator[IntSet]:
    """All subsets of a small universe. In a wide one, the known members must fill the cardinality."""
    if variable.universe is not None and size_of(variable.universe) <= _LARGEST_LISTED_UNIVERSE:
        return subsets(variable.universe)
    known, most = set(), inf
    for constraint in constraints:
        match constraint.name, substituted(constraint.arguments, values):
            case "set_in", [int() as member, _]:
                known.add(member)
            case "set_card", [_, int() as size]:
                most = min(most, size)
            case "set_card", [_, Variable(domain=IntSet() as sizes)]:
                most = min(most, greatest(sizes, 0))
    if len(known) < most:
        raise Undecided(f"the set {variable.name} has too many values to try them all")
    return iter([set_of(known)] * all(variable.universe is None or x in variable.universe for x in known))
