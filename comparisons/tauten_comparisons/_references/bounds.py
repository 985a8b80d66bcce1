"""Bounds that the constraints imply for variables declared without any."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from math import inf
from typing import Any

from tauten_comparisons._terms import Term, interval, variables_in
from tauten_flatzinc._program import Call, IntSet, Program, Variable

# An end is an exact integer or an infinity.
_Bounds = tuple[float, float]
_BoundsOf = Callable[[Term], _Bounds]
_MOST_ROUNDS = 200
_TOO_LARGE = 2**200


def finite_domains(program: Program, reach: int) -> tuple[dict[Variable, IntSet], list[Variable]]:
    """A domain for each variable, and the variables whose domain had to be cut off `reach` from an end."""
    domains = {x: x.domain for x in program.variables if x.domain is not None}
    bounds: dict[Variable, _Bounds] = {x: (-inf, inf) for x in program.variables if x.domain is None}
    if not bounds or not all(domain.ranges for domain in domains.values()):
        return domains | dict.fromkeys(bounds, interval(0, 0)), []
    if not _tighten(program, bounds):
        return domains | dict.fromkeys(bounds, interval(1, 0)), []
    cut = [x for x, (low, high) in bounds.items() if low == -inf or high == inf]
    for x, (low, high) in bounds.items():
        low = min(high, 0) - reach if low == -inf else low
        high = max(low, 0) + reach if high == inf else high
        domains[x] = interval(int(low), int(high))
    return domains, cut


def _tighten(program: Program, bounds: dict[Variable, _Bounds]) -> bool:
    """False if some variable has no value left."""

    def bounds_of(term: Term) -> _Bounds:
        if isinstance(term, int):
            return term, term
        return bounds[term] if term.domain is None else _hull(term.domain)

    constraints = [c for c in program.constraints if any(x in bounds for x in variables_in(c.arguments))]
    for _ in range(_MOST_ROUNDS):
        before = dict(bounds)
        for constraint in constraints:
            for term, low, high in _implied_bounds(constraint, bounds_of):
                if isinstance(term, Variable) and term in bounds:
                    low = max(bounds[term][0], low if abs(low) < _TOO_LARGE else -inf)
                    high = min(bounds[term][1], high if abs(high) < _TOO_LARGE else inf)
                    if low > high:
                        return False
                    bounds[term] = low, high
        if bounds == before:
            break
    return True


def _hull(values: IntSet) -> _Bounds:
    return (values.ranges[0][0], values.ranges[-1][1]) if values.ranges else (1, 0)


def _implied_bounds(constraint: Call, of: _BoundsOf) -> Iterator[tuple[Term, float, float]]:
    def magnitude(term: Term) -> float:
        return max(map(abs, of(term)))

    call: list[Any] = [constraint.name, *constraint.arguments]
    match call:
        case "int_le" | "int_lt", x, y:
            yield from _at_most([1, -1], [x, y], -(constraint.name == "int_lt"), of)
        case "int_eq" | "bool2int", x, y:
            yield from _equal([1, -1], [x, y], 0, of)
        case "int_plus", x, y, z:
            yield from _equal([1, 1, -1], [x, y, z], 0, of)
        case "int_lin_le", coefficients, xs, total:
            yield from _at_most(coefficients, xs, total, of)
        case "int_lin_eq" | "bool_lin_eq", coefficients, xs, total:
            yield from _equal([*coefficients, -1], [*xs, total], 0, of)
        case "set_in", x, values:
            yield x, *_hull(values)
        case "int_abs", x, y:
            yield y, 0, magnitude(x)
            yield x, -of(y)[1], of(y)[1]
        case "int_times", x, y, z:
            corners = [a * b if a and b else 0 for a in of(x) for b in of(y)]
            yield z, min(corners), max(corners)
            for factor, other in (x, y), (y, x):
                if any(of(term)[0] > 0 or of(term)[1] < 0 for term in (z, other)):
                    yield factor, -magnitude(z), magnitude(z)
        case "int_div", x, y, z:
            yield z, -magnitude(x), magnitude(x)
            if magnitude(y):
                yield x, -(magnitude(z) + 1) * magnitude(y), (magnitude(z) + 1) * magnitude(y)
        case "int_mod", x, y, z:
            limit = min(magnitude(x), magnitude(y))
            yield z, -limit, limit
        case "int_pow" | "int_pow_fixed", x, y, z if of(y)[1] <= 64 and magnitude(x) < 2**64:
            limit = max(magnitude(x), 1) ** max(of(y)[1], 0)
            yield z, -limit, limit
        case ("int_max", *xs, z) | ("array_int_maximum", z, xs) if xs:
            yield z, max(of(x)[0] for x in xs), max(of(x)[1] for x in xs)
            yield from ((x, -inf, of(z)[1]) for x in xs)
        case ("int_min", *xs, z) | ("array_int_minimum", z, xs) if xs:
            yield z, min(of(x)[0] for x in xs), min(of(x)[1] for x in xs)
            yield from ((x, of(z)[0], inf) for x in xs)
        case name, index, xs, z if name.endswith("_element") and xs:
            yield index, 1, len(xs)
            yield z, min(of(x)[0] for x in xs), max(of(x)[1] for x in xs)
        case "tauten_table_int", xs, flat_rows:
            for column, x in enumerate(xs):
                cells = flat_rows[column :: len(xs)]
                yield x, min(cells, default=1), max(cells, default=0)
        case "tauten_circuit" | "tauten_subcircuit", xs, least:
            yield from ((x, least, least + len(xs) - 1) for x in xs)
        case "tauten_inverse", f, f_least, g, g_least:
            yield from ((x, g_least, g_least + len(g) - 1) for x in f)
            yield from ((x, f_least, f_least + len(f) - 1) for x in g)
        case "tauten_regular", xs, _, symbols, *_:
            yield from ((x, 1, symbols) for x in xs)
        case "tauten_global_cardinality", xs, _, counts:
            yield from ((count, 0, len(xs)) for count in counts)
        case "tauten_bin_packing_load", loads, least, bins, weights:
            yield from ((x, least, least + len(loads) - 1) for x in bins)
            lightest, heaviest = sum(w for w in weights if w < 0), sum(w for w in weights if w > 0)
            yield from ((load, lightest, heaviest) for load in loads)
        case "tauten_nvalue", count, xs:
            yield count, 0, len(xs)
        case "tauten_arg_max" | "tauten_arg_min", xs, least, index:
            yield index, least, least + len(xs) - 1


def _equal(
    coefficients: list[int], xs: list[Term], total: int, of: _BoundsOf
) -> Iterator[tuple[Term, float, float]]:
    yield from _at_most(coefficients, xs, total, of)
    yield from _at_most([-coefficient for coefficient in coefficients], xs, -total, of)


def _at_most(
    coefficients: list[int], xs: list[Term], total: int, of: _BoundsOf
) -> Iterator[tuple[Term, float, float]]:
    terms = [(c, x, c * of(x)[c < 0]) for c, x in zip(coefficients, xs, strict=True) if c]
    endless = sum(least == -inf for _, _, least in terms)
    slack = total - sum(int(least) for _, _, least in terms if least != -inf)
    for coefficient, x, least in terms:
        if endless == (least == -inf):
            limit = (slack + (0 if endless else int(least))) // abs(coefficient)
            yield (x, -inf, limit) if coefficient > 0 else (x, -limit, inf)
