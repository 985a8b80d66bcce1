"""Systems of parities in several spellings at once, with some that only look like a parity."""

from __future__ import annotations

from itertools import product

from tauten_comparisons._checker.arithmetic import remainder
from tauten_comparisons._fuzzing.drafts import ends_of
from tauten_comparisons._fuzzing.plans import Plan
from tauten_comparisons._terms import Term, interval, set_of
from tauten_flatzinc._document import VariableType
from tauten_flatzinc._program import Variable


def parities(plan: Plan) -> Variable:
    draft, random = plan.draft, plan.random
    flags = [draft.new_boolean(draft.chance(0.5)) for _ in range(plan.size(5, 8))]
    xs = [plan.amount(1, planted=draft.value(flag)) for flag in flags]
    for flag, x in zip(flags, xs, strict=True):
        draft.add("bool2int", flag, x)
    others = [plan.amount(low + random.randint(1, 3), low) for low in random.choices([-2, 0, 1], k=2)]
    for _ in range(plan.size(2, 6)):
        places = (
            random.choices(range(len(xs)), k=4) if draft.chance(0.1) else random.sample(range(len(xs)), 4)
        )
        places = places[: random.randint(3, 4)]
        is_wrong = draft.chance(0.08)
        if draft.chance(0.5):
            _on_booleans(plan, [flags[place] for place in places], is_wrong)
        else:
            _on_integers(
                plan, [xs[place] for place in places] + others[: random.choice([0, 0, 1, 2])], is_wrong
            )
    for _ in range(plan.size(0, 2)):
        draft.add("bool_clause", random.sample(flags, 2), random.sample(flags, 1))
    return plan.total(xs + others)


def _result(plan: Plan, value: int, low: int, high: int, kind: VariableType = VariableType.INT) -> Variable:
    return plan.draft.variable(value, interval(low, high), kind, introduced=plan.draft.chance(0.8))


def _tested(plan: Plan, flag: Variable) -> Variable:
    """The same truth, as a comparison of an integer with two values."""
    low, value = plan.random.randint(-1, 2), plan.draft.value(flag)
    x, same = _result(plan, low + value, low, low + 1), _result(plan, value, 0, 1, VariableType.BOOL)
    plan.draft.add("int_ne_reif", x, low, flag)
    plan.draft.add("int_le_reif", low + 1, x, same)
    return same


def _on_booleans(plan: Plan, flags: list[Variable], is_wrong: bool) -> None:
    draft, random = plan.draft, plan.random
    odd = (sum(draft.value(flags)) + is_wrong) % 2
    patterns = list(product((False, True), repeat=len(flags)))
    # A near miss lacks a pattern, or has one of the other parity in its place.
    chosen = [each for each in patterns if sum(each) % 2 == odd]
    if draft.chance(0.2):
        chosen[random.randrange(len(chosen))] = random.choice(patterns)
    match random.choice(["xor", "chain", "chain", "clauses", "table"]):
        case "xor":
            draft.add("array_bool_xor", [*flags, not odd])
        case "chain":
            last = flags[0]
            for flag in flags[1:]:
                a, b = draft.value([last, flag])
                gates = [("bool_xor", a != b), ("bool_eq_reif", a == b), ("bool_le_reif", a <= b)]
                [(name, truth)] = random.choices(gates, [5, 5, 1])
                draft.add(name, last, flag, last := _result(plan, int(truth), 0, 1, VariableType.BOOL))
            draft.add("bool_eq", last, bool(draft.value(last)) != is_wrong)
        case "clauses":
            flags = [_tested(plan, flag) if draft.chance(0.3) else flag for flag in flags]
            for first, *rest in chosen:
                signs = list(zip(flags, [not first, *rest], strict=True))
                draft.add(
                    "bool_clause", *([x for x, sign in signs if sign == side] for side in (False, True))
                )
        case _:
            draft.add("tauten_table_bool", flags, [value for each in chosen for value in each])


def _on_integers(plan: Plan, xs: list[Variable], is_wrong: bool) -> None:
    draft, random = plan.draft, plan.random
    weights = [random.choice([1, 1, 1, 1, -1, 3, 2, -4]) if draft.chance(0.5) else 1 for _ in xs]
    ends = [sorted(weight * end for end in ends_of(x)) for weight, x in zip(weights, xs, strict=True)]
    low, high = (sum(side) for side in zip(*ends, strict=True))
    value = plan.planted_sum(weights, xs)
    spelling = random.choice(["halved", "values", "mod", "mod", "tested"])
    if spelling == "halved":
        half = _result(plan, value // 2, low // 2, high // 2)
        plan.equal([*weights, -2], [*xs, half], (value + is_wrong) % 2)
        return
    if spelling == "values":
        alike = [each for each in range(low, high + 1) if (each + value) % 2 == 0]
        total = draft.variable(value, set_of(alike), introduced=True)
    else:
        total, divisor = _result(plan, value, low, high), random.choice([2, 2, 2, 2, -2, 4, 3])
        left = remainder(value, divisor) or 0
        rest: Term = left + is_wrong
        if spelling == "tested":
            rest = _result(plan, left, min(left, -draft.chance(0.5)), max(left, 1))
            flag = draft.term_for(left == 1, kind=VariableType.BOOL)
            draft.add("int_eq_reif", rest, 1, flag)
        draft.add("int_mod", total, divisor, rest)
    plan.equal([*weights, -1], [*xs, total], 0)
