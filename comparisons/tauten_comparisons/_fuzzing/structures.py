"""Textbook integer programs, and models on which bounds creep. Each returns its objective."""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations, pairwise

from tauten_comparisons._checker.arithmetic import quotient, remainder
from tauten_comparisons._fuzzing.drafts import ends_of
from tauten_comparisons._fuzzing.parities import parities
from tauten_comparisons._fuzzing.plans import LARGEST_WEIGHT, Plan
from tauten_comparisons._fuzzing.symmetric import symmetric
from tauten_flatzinc._document import Goal
from tauten_flatzinc._program import Variable


def knapsack(plan: Plan) -> Variable:
    xs = [plan.choice() for _ in range(plan.size(3, 6))] + [plan.amount(3) for _ in range(plan.size(0, 1))]
    for _ in range(plan.size(1, 3)):
        weights = plan.weights(len(xs))
        if plan.draft.chance(0.1):
            plan.equal(weights, xs, plan.planted_sum(weights, xs))
        else:
            plan.at_most(weights, xs, plan.planted_sum(weights, xs) + plan.slack(weights))
    for _ in range(plan.size(0, 1)):
        plan.at_most([1] * 3, plan.random.sample(xs, 3), 1)
    # Profits close to the weights make the bound hard to close.
    return plan.total(
        xs, [w + plan.random.randint(0, 2) for w in weights] if plan.draft.chance(0.3) else None
    )


def covering(plan: Plan) -> Variable:
    flags = [plan.draft.new_boolean(plan.draft.chance(0.6)) for _ in range(plan.size(4, 8))]
    xs = [plan.amount(1, planted=plan.draft.value(flag)) for flag in flags]
    for flag, x in zip(flags, xs, strict=True):
        plan.draft.add("bool2int", flag, x)
    for _ in range(plan.size(3, 9)):
        places = plan.random.sample(range(len(xs)), plan.random.randint(2, 4))
        scope, weights = [xs[place] for place in places], plan.weights(len(places))
        match plan.random.randrange(8):
            case 0:
                plan.equal([1] * len(scope), scope, 1)
            case 1 | 2:
                plan.at_least(weights, scope, plan.planted_sum(weights, scope) - plan.slack(weights))
            case 3 | 4:
                plan.draft.add("bool_clause", [flags[place] for place in places], [])
            case _:
                plan.at_least([1] * len(scope), scope, 1)
    return plan.total(xs)


def flow(plan: Plan) -> Variable:
    nodes = range(plan.size(3, 5))
    pairs = [*pairwise(nodes), *(plan.random.sample(nodes, 2) for _ in range(plan.size(1, 3)))]
    arcs = [(tail, head, plan.amount(plan.size(1, 3))) for tail, head in pairs]
    for node in nodes:
        xs = [x for tail, head, x in arcs if node in (tail, head)]
        signs = [1 if node == tail else -1 for tail, head, _ in arcs if node in (tail, head)]
        plan.equal(signs, xs, plan.planted_sum(signs, xs) + plan.draft.chance(0.02))
    xs = [x for _, _, x in arcs]
    if plan.draft.chance(0.5):
        weights = plan.weights(len(xs))
        plan.at_most(weights, xs, plan.planted_sum(weights, xs) + plan.slack(weights))
    return plan.total(xs + [_opened(plan, x) for x in plan.random.sample(xs, plan.size(0, 2))])


def assignment(plan: Plan) -> Variable:
    count = plan.size(3, 4)
    places = plan.random.sample(range(count), count)
    if plan.draft.chance(0.4):
        xs = [plan.amount(count, 1, place + 1) for place in places]
        plan.draft.add("fzn_all_different_int", xs)
        return _total_price(plan, xs)
    agents = range(count if plan.is_large else 3)
    rows = [[plan.choice(int(agent == place % len(agents))) for agent in agents] for place in places]
    for row in rows:
        plan.equal([1] * len(row), row, 1)
    is_one_to_one = count == len(agents) and plan.draft.chance(0.5)
    for column in zip(*rows, strict=True):
        weights = [1] * count if is_one_to_one else plan.weights(count)
        plan.at_most(
            weights, column, 1 if is_one_to_one else plan.planted_sum(weights, column) + plan.slack(weights)
        )
    return plan.total([x for row in rows for x in row])


def routing(plan: Plan) -> Variable:
    count = plan.random.randint(6, 8) if plan.is_large else plan.random.choice([3, 4, 4, 4, 5])
    order = plan.random.sample(range(1, count + 1), count)
    successors = [plan.amount(count, 1, to) for _, to in sorted(pairwise([*order, order[0]]))]
    if plan.draft.chance(0.8):
        for node, x in enumerate(successors, 1):
            plan.draft.add("int_ne", x, node)
        plan.draft.add("tauten_circuit", successors, 1)
    else:
        plan.draft.add("tauten_subcircuit", successors, 1)
    return _total_price(plan, successors)


def _total_price(plan: Plan, xs: list[Variable]) -> Variable:
    return plan.total([plan.looked_up(x, plan.weights(len(xs))) for x in xs], [1] * len(xs))


def _big_m(plan: Plan, needed: int) -> int:
    loose = [10**6, 10**9, LARGEST_WEIGHT, LARGEST_WEIGHT] if plan.is_spread else [needed + 1, 1000]
    return plan.random.choice([needed, *loose])


def _opened(plan: Plan, x: Variable) -> Variable:
    """Must be 1 for the amount to be positive."""
    is_open = plan.choice(int(plan.draft.value(x) > 0))
    plan.at_most([1, -_big_m(plan, ends_of(x)[1])], [x, is_open], 0)
    return is_open


def big_m(plan: Plan) -> Variable:
    """Fixed charges, or tasks of which one or the other comes first."""
    xs = [plan.amount(plan.size(2, 4)) for _ in range(plan.size(2, 3))]
    if plan.draft.chance(0.5):
        yields = plan.weights(len(xs))
        plan.at_least(yields, xs, plan.planted_sum(yields, xs) - plan.slack(yields))
        return plan.total(xs + [_opened(plan, x) for x in xs])
    for pair in combinations(xs, 2):
        m, gaps = _big_m(plan, 11), [plan.random.randint(1, 2) for _ in pair]
        if plan.draft.chance(0.25):
            flags = [plan.draft.new_boolean(False) for _ in pair]
            for sign, gap, flag in zip((1, -1), gaps, flags, strict=True):
                name = plan.random.choice(["int_lin_le_reif", "int_lin_le_imp"])
                plan.draft.add(name, [sign, -sign], list(pair), -gap, flag)
            plan.draft.add("bool_clause", flags, [])
        else:
            is_first = plan.choice()
            plan.at_most([1, -1, m], [*pair, is_first], m - gaps[0])
            plan.at_most([-1, 1, -m], [*pair, is_first], -gaps[1])
    return plan.total(xs)


def _wide(plan: Plan, width: int) -> Variable:
    low = plan.random.choice([0, 0, -width // 2, -width])
    return plan.amount(low + (plan.random.choice([100, 1000]) if plan.is_large else width), low)


def gcd_equations(plan: Plan) -> Variable:
    """All the weights of a row but one share a factor, which the constant may lack."""
    xs = [_wide(plan, plan.random.randint(3, 7)) for _ in range(plan.random.randint(3, 4))]
    for _ in range(plan.random.randint(1, 2)):
        scope, factor = (
            plan.random.sample(xs, plan.random.randint(2, 3)),
            plan.random.choice([2, 2, 3, 6, 10]),
        )
        weights = [factor * plan.random.choice([1, -1]) * -(-w // 10) for w in plan.weights(len(scope))]
        if plan.draft.chance(0.6):
            scope, weights = (
                [*scope, plan.amount(plan.random.randint(1, 2))],
                [*weights, plan.random.choice([1, -1])],
            )
        plan.equal(weights, scope, plan.planted_sum(weights, scope) + plan.draft.chance(0.15))
    return plan.total(xs)


def remainder_chains(plan: Plan) -> Variable:
    xs = [_wide(plan, plan.random.randint(20, 60))]
    for _ in range(plan.random.randint(2, 5)):
        x, divisor = plan.random.choice([xs[0], xs[-1]]), plan.random.choice([2, 2, 3, 4, 5, 6, 7, 10, -3])
        name, operation = plan.random.choice([("int_mod", remainder), ("int_div", quotient)])
        value = operation(plan.draft.value(x), divisor) or 0
        reach = abs(divisor) if name == "int_mod" else max(map(abs, ends_of(x)))
        if name == "int_mod" and plan.draft.chance(0.5):
            plan.draft.add(name, x, divisor, value + plan.draft.chance(0.15))
        else:
            xs.append(plan.amount(reach, -reach, value))
            plan.draft.add(name, x, divisor, xs[-1])
    return plan.total(xs, [plan.random.choice([1, -1]) * weight for weight in plan.weights(len(xs))])


def inequality_cycles(plan: Plan) -> Variable:
    """The gaps around a cycle add up to nearly nothing, so it is just feasible or just not."""
    xs = [_wide(plan, plan.random.randint(3, 6)) for _ in range(plan.random.randint(2, 4))]
    for _ in range(plan.random.randint(1, 2)):
        cycle = plan.random.sample(xs, plan.random.randint(2, len(xs)))
        scales = dict(
            zip(cycle, plan.weights(len(cycle)) if plan.draft.chance(0.4) else [1] * len(cycle), strict=True)
        )
        for x, y in pairwise([*cycle, cycle[0]]):
            weights = [scales[x], -scales[y]]
            if plan.draft.chance(0.1):
                plan.draft.add(plan.random.choice(["int_lt", "int_le"]), x, y)
            else:
                plan.at_most(
                    weights, [x, y], plan.planted_sum(weights, [x, y]) + plan.random.choice([-1, 0, 0, 1, 2])
                )
    return plan.total(xs)


# Each with the goal under which its rows bind.
STRUCTURES: dict[str, tuple[Callable[[Plan], Variable], Goal]] = {
    "knapsack": (knapsack, Goal.MAXIMIZE),
    "covering": (covering, Goal.MINIMIZE),
    "flow": (flow, Goal.MINIMIZE),
    "assignment": (assignment, Goal.MINIMIZE),
    "routing": (routing, Goal.MINIMIZE),
    "big-m": (big_m, Goal.MINIMIZE),
    "gcd": (gcd_equations, Goal.MINIMIZE),
    "remainders": (remainder_chains, Goal.MAXIMIZE),
    "cycles": (inequality_cycles, Goal.MAXIMIZE),
    "parities": (parities, Goal.MINIMIZE),
    "symmetric": (symmetric, Goal.MINIMIZE),
}
