"""The equations that flatten the subscripts of a matrix into one index, as tables.

As a sum, such an equation would pass on only the bounds of the index.
"""

from __future__ import annotations

from itertools import product
from math import prod
from typing import Any

from tauten_comparisons._references.cpsat.encoder import CpSatEncoder
from tauten_comparisons._terms import Term, members, size_of
from tauten_flatzinc._program import Call


def array_lengths(constraints: list[Call]) -> dict[Term, int]:
    """For each term that indexes an array, the length of one such array."""
    lookups: list[list[Any]] = [each.arguments for each in constraints if each.name.endswith("_element")]
    return {index: len(xs) for index, xs, _ in lookups}


def tabulate(encoder: CpSatEncoder, constraint: Call, lengths: dict[Term, int]) -> bool:
    """Posts the constraint if it is such an equation, and says whether it was."""
    call: list[Any] = [constraint.name, *constraint.arguments]
    match call:
        case "int_lin_eq", [*strides, -1], [*subscripts, index], total if len(strides) in (2, 3):
            domains = [encoder.domain(x) for x in subscripts]
            if prod(map(size_of, domains)) > lengths.get(index, 0):
                return False
            low, high = encoder.bounds(index)
            rows = [
                (*values, place)
                for values in product(*map(members, domains))
                if low <= (place := sum(map(int.__mul__, strides, values)) - total) <= high
            ]
            encoder.allow([*subscripts, index], rows)
            return True
    return False
