"""A matrix whose rows, columns or values are interchangeable, at times but for one constraint or weight."""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations, pairwise, permutations
from typing import TypeAlias

from tauten_comparisons._fuzzing.drafts import ends_of
from tauten_comparisons._fuzzing.plans import Plan
from tauten_flatzinc._program import Variable

Lines: TypeAlias = list[list[Variable]]


def _values(lines: Lines) -> list[int]:
    low, high = ends_of(lines[0][0])
    return list(range(low, high + 1))


def _truth(plan: Plan, name: str, x: Variable, y: Variable | int) -> Variable:
    """As a 0 or 1."""
    flag, number = plan.draft.new_boolean(0), plan.amount(1)
    plan.draft.add(name, x, y, flag)
    plan.draft.add("bool2int", flag, number)
    return number


def _sums(plan: Plan, lines: Lines) -> list[Variable]:
    weights = plan.weights(len(lines[0])) if plan.draft.chance(0.5) else [1] * len(lines[0])
    post = plan.random.choice([plan.at_most, plan.at_least, plan.equal])
    bound = plan.planted_sum(weights, lines[0])
    for line in lines:
        post(weights, line, bound)
    return []


def _totals(plan: Plan, lines: Lines) -> list[Variable]:
    weights = plan.weights(len(lines[0]))
    return [plan.total(line, weights) for line in lines]


def _differences(plan: Plan, lines: Lines) -> list[Variable]:
    is_global = plan.draft.chance(0.5)
    for line in (line[: len(_values(lines))] for line in lines):
        if is_global:
            plan.draft.add("fzn_all_different_int", line)
        for pair in () if is_global else pairwise(line):
            plan.draft.add("int_ne", *pair)
    return []


def _meetings(plan: Plan, lines: Lines) -> list[Variable]:
    name = plan.random.choice(["int_eq_reif", "int_eq_reif", "int_ne_reif", "int_le_reif"])
    pairs = (permutations if name == "int_le_reif" else combinations)(lines[:3], 2)
    return [_truth(plan, name, first[0], second[0]) for first, second in pairs]


def _occurrences(plan: Plan, lines: Lines) -> list[Variable]:
    values, line = _values(lines), [line[0] for line in lines]
    weights = plan.weights(len(line)) if plan.draft.chance(0.5) else [1] * len(line)
    totals = [plan.amount(sum(weights) - plan.draft.chance(0.1)) for _ in values]
    match plan.random.randrange(3):
        case 0:
            plan.draft.add("tauten_global_cardinality", line, values, totals)
        case 1:
            plan.draft.add("tauten_bin_packing_load", totals, values[0], line, weights)
        case _:
            for value, total in zip(values, totals, strict=True):
                plan.equal([*weights, -1], [*(_truth(plan, "int_eq_reif", x, value) for x in line), total], 0)
    return totals


def _tasks(plan: Plan, lines: Lines) -> list[Variable]:
    starts = [line[0] for line in lines]
    durations, demands = ([plan.random.choice([1, 1, 1, 2]) for _ in starts] for _ in range(2))
    plan.draft.add("tauten_cumulative", starts, durations, demands, plan.random.randint(2, 3))
    return []


_PARTS: list[Callable[[Plan, Lines], list[Variable]]] = [
    _sums,
    _totals,
    _differences,
    _meetings,
    _occurrences,
]
_ON_NAMES = [_differences, _meetings, _occurrences]


def symmetric(plan: Plan) -> Variable:
    plan.is_large = plan.is_spread = False
    height, width, size = plan.random.choice(
        [(2, 2, 4), (3, 2, 3), (3, 3, 2), (4, 1, 4), (5, 1, 3), (4, 2, 2)]
    )
    low = plan.random.randint(-1, 1)
    rows = [[plan.amount(low + size - 1, low) for _ in range(width)] for _ in range(height)]
    columns = list(map(list, zip(*rows, strict=True)))
    parts = _ON_NAMES if plan.draft.chance(0.5) else [*_PARTS, _tasks]
    results = [part(plan, plan.random.choice([rows, rows, columns])) for part in plan.random.sample(parts, 2)]
    terms = plan.random.choice(results) or [x for row in rows for x in row]
    if plan.draft.chance(0.2) and plan.draft.constraints:
        plan.draft.add("int_ne", plan.random.choice(columns[0]), plan.random.choice(_values(rows)))
    if plan.draft.chance(0.4):
        greatest = plan.amount(max(ends_of(x)[1] for x in terms), min(ends_of(x)[0] for x in terms))
        plan.draft.add("array_int_maximum", greatest, terms)
        return greatest
    return plan.total(terms, [1 + plan.draft.chance(0.08) for _ in terms])
