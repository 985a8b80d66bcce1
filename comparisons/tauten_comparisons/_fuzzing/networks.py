"""Groups of constraints that overlap, which is where reasoning across constraints has something to do."""

from __future__ import annotations

from itertools import combinations

from tauten_comparisons._checker.meanings import weighted_sum
from tauten_comparisons._fuzzing.drafts import Draft, clipped, ends_of
from tauten_comparisons._fuzzing.global_arguments import table_rows
from tauten_comparisons._terms import Term, interval, set_of
from tauten_flatzinc._document import VariableType
from tauten_flatzinc._program import Variable


def _core(draft: Draft, count: int) -> list[Term]:
    least = draft.random.choice([0, 1, 1, -2])
    values = range(least, least + draft.random.randint(2, 5))
    return [draft.new_integer(draft.random.choice(values), values) for _ in range(count)]


def _scope(draft: Draft, xs: list[Term], size: int) -> list[Term]:
    scope = draft.random.sample(xs, min(size, len(xs)))
    if draft.chance(0.1):
        scope[0] = draft.random.choice([scope[-1], draft.value(scope[0])])
    return scope


def _add_table(draft: Draft, scope: list[Term], density: float, is_planted: bool) -> None:
    is_kept = is_planted or draft.chance(density)
    if draft.chance(0.25):
        draft.add("tauten_negative_table_int", scope, table_rows(draft, scope, 1 - density, not is_kept))
    else:
        draft.add("tauten_table_int", scope, table_rows(draft, scope, density, is_kept))


def overlapping_tables(draft: Draft, size: int) -> None:
    xs = _core(draft, size)
    density, is_planted = draft.random.uniform(0.3, 0.8), draft.chance(0.7)
    scope = _scope(draft, xs, 3)
    for _ in range(draft.random.randint(2, size + 2)):
        _add_table(draft, scope, density, is_planted)
        shared = draft.random.sample(scope, min(len(scope), draft.random.randint(1, 3)))
        scope = shared + _scope(draft, [x for x in xs if x not in shared] or xs, draft.random.randint(1, 2))
        draft.random.shuffle(scope)


def binary_triangles(draft: Draft, size: int) -> None:
    xs = _core(draft, size)
    density, is_planted = draft.random.uniform(0.55, 0.85), draft.chance(0.7)
    for _ in range(draft.random.randint(1, size)):
        for x, y in combinations(draft.random.sample(xs, 3), 2):
            gap = clipped(draft.value(x) - draft.value(y))
            match draft.random.randrange(7):
                case 0 if gap or not is_planted:
                    draft.add("int_ne", x, y)
                case 1:
                    draft.add("int_lin_ne", [1, -1], [x, y], clipped(gap + draft.random.choice([-1, 1, 2])))
                case 2:
                    draft.add("int_lin_le", [1, -1], [x, y], clipped(gap + draft.random.randint(0, 2)))
                case _:
                    _add_table(draft, _scope(draft, [x, y], 2), density, is_planted)


def shared_sums(draft: Draft, size: int) -> None:
    xs = _core(draft, size)
    for _ in range(1 + size // 5):
        common = draft.random.sample(xs, draft.random.randint(2, 3))
        weights = [draft.number(-3, 3) or 1 for _ in common]
        for _ in range(draft.random.randint(2, 4)):
            factor = draft.random.choice([1, 1, -1, -1, 2, -2])
            rest = _scope(draft, xs, draft.random.randint(1, 3))
            coefficients = [clipped(factor * weight) for weight in weights] + [
                draft.number(-3, 3) for _ in rest
            ]
            total = weighted_sum(coefficients, draft.value(common + rest))
            name = draft.random.choice(["int_lin_le"] * 4 + ["int_lin_eq"])
            slack = draft.random.randint(-1, 3) if name == "int_lin_le" else 0
            draft.add(name, coefficients, common + rest, clipped(total + slack))


def parity_and_clauses(draft: Draft, size: int) -> None:
    """Near the threshold of satisfiability, so that there are conflicts to learn from."""
    bs: list[Term] = [draft.new_boolean(draft.chance(0.5)) for _ in range(2 * size)]
    for _ in range(draft.random.randint(4 * size, 8 * size)):
        scope, split = draft.random.sample(bs, 3), draft.random.randint(0, 3)
        if draft.chance(0.05):
            draft.add("array_bool_xor", [*scope, sum(draft.value(scope)) % 2 == 0])
        elif any(draft.value(scope[:split])) or not all(draft.value(scope[split:])) or draft.chance(0.3):
            draft.add("bool_clause", scope[:split], scope[split:])


NETWORKS = (overlapping_tables, binary_triangles, shared_sums, parity_and_clauses)


def summed_costs(draft: Draft, size: int) -> Variable:
    """An objective that adds up looked-up costs and penalties, the way MiniZinc compiles one."""
    xs = [x for x in draft.existing(VariableType.INT) if -9 < ends_of(x)[0] <= ends_of(x)[1] < 12]
    xs = xs if len(xs) >= 2 else [draft.variable(1, interval(0, 3)) for _ in range(3)]
    costs = [
        (_looked_up_cost if draft.chance(0.6) else _penalty)(draft, *draft.random.sample(xs, 2))
        for _ in range(draft.random.randint(2, size + 1))
    ]
    weights = [draft.random.choice([1, 1, 1, 2, 5, -1]) for _ in costs]
    ends = [
        sorted(weight * end for end in ends_of(cost)) for weight, cost in zip(weights, costs, strict=True)
    ]
    domain = interval(sum(low for low, _ in ends), sum(high for _, high in ends))
    total = draft.variable(weighted_sum(weights, draft.value(costs)), domain)
    draft.add("int_lin_eq", [*weights, -1], [*costs, total], 0)
    return total


def _looked_up_cost(draft: Draft, x: Variable, y: Variable) -> Variable:
    (x_low, x_high), (y_low, y_high) = ends_of(x), ends_of(y)
    scope: list[Term] = [x, y]
    width = y_high - y_low + 1
    strides, offset, count = [width, 1], 1 - width * x_low - y_low, width * (x_high - x_low + 1)
    if draft.chance(0.3):
        scope, strides, offset, count = [y], [1], 1 - y_low, width
    index = draft.variable(weighted_sum(strides, draft.value(scope)) + offset, interval(1, count))
    draft.add("int_lin_eq", [*strides, -1], [*scope, index], -offset)
    prices = [draft.random.randint(-1, 6) for _ in range(count)]
    cost = draft.variable(prices[draft.value(index) - 1], set_of(prices))
    draft.add("array_int_element", index, prices, cost)
    return cost


def _penalty(draft: Draft, x: Variable, y: Variable) -> Variable:
    other = y if draft.chance(0.7) else draft.possible(x)
    a, b = draft.value([x, other])
    name, truth = draft.random.choice([("int_eq", a == b), ("int_ne", a != b), ("int_le", a <= b)])
    flag, cost = draft.new_boolean(truth), draft.variable(int(truth), interval(0, 1))
    draft.add(name + draft.random.choice(["_reif", "_reif", "_imp"]), x, other, flag)
    draft.add("bool2int", flag, cost)
    return cost
