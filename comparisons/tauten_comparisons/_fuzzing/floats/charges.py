"""Mixed programs with fixed charges: floats that balance at each node, and flow only where an arc is open.

Their relaxations are weak, so they meet the cuts for mixed rows. The oracle tries each set of open arcs.
"""

from __future__ import annotations

from itertools import permutations
from math import inf

from tauten_comparisons._fuzzing.floats.drafts import DIGITS, FloatDraft
from tauten_comparisons._terms import interval
from tauten_flatzinc._document import Goal, VariableType
from tauten_flatzinc._program import Call, Expression, Variable

FIXED_CHARGE = "fixed-charge"
CHARGED = [("float_lin_eq", 3), ("float_lin_le", 3), ("int2float", 2)]
_MOST_CHARGES = 5

_Terms = dict[Variable, float]


def fixed_charge_model(draft: FloatDraft) -> tuple[Goal, Variable]:
    """Node 0 supplies the others. Narrow arcs leave some models without a solution."""
    random, count = draft.random, draft.random.randint(2, 4)
    nodes = range(1, count + 1)
    demands = {node: abs(draft.decimal(9)) + 0.5 for node in nodes}
    total = round(sum(demands.values()), DIGITS)
    balances: dict[int, _Terms] = {node: {} for node in range(count + 1)}
    costs: _Terms = {}
    for place, (tail, head) in enumerate(_arcs(draft, count)):
        flow = _real(draft, 0.0, random.choice([total, 2 * total, 1000.0]))
        balances[tail][flow], balances[head][flow] = -1.0, 0.9 if draft.chance(0.1) else 1.0
        costs[flow] = abs(draft.decimal(2))
        if place < _MOST_CHARGES:
            costs[_opened(draft, flow, total)] = abs(draft.decimal(30)) + 1
    for node in nodes:
        if draft.chance(0.8):
            _add_row(draft, "eq", balances[node], demands[node])
        else:
            _add_row(draft, "le", {x: -a for x, a in balances[node].items()}, -demands[node])
    if draft.chance(0.3):
        part = {x: costs.pop(x) for x in random.sample(list(costs), len(costs) // 2)}
        costs[_total(draft, part, 0.0, inf)] = 1.0
    least = random.choice([-inf, 0.0, 0.0, random.randint(10, 60) + 0.5])
    if draft.chance(0.2):
        return Goal.MAXIMIZE, _total(draft, {x: -a for x, a in costs.items()}, -inf, 0 - least)
    return Goal.MINIMIZE, _total(draft, costs, least, inf)


def _arcs(draft: FloatDraft, count: int) -> list[tuple[int, int]]:
    """Those with a charge come first. Half are lot sizing: a node is a period, and stock is carried on."""
    chain = [(node, node + 1) for node in range(1, count)]
    if draft.chance(0.5):
        return [(0, node) for node in range(1, count + 1)] + chain
    others = [arc for arc in permutations(range(count + 1), 2) if arc[1] and arc not in [(0, 1), *chain]]
    arcs = [(0, 1), *chain, *draft.random.sample(others, min(len(others), 3))]
    return draft.random.sample(arcs, len(arcs))


def _opened(draft: FloatDraft, flow: Variable, total: float) -> Variable:
    """The float twin of an integer that lets the flow through. A few count batches."""
    is_open, twin = (
        draft.variable(0, interval(0, 2 if draft.chance(0.1) else 1)),
        _real(draft, -inf, inf, True),
    )
    big_m = draft.random.choice([round(0.6 * total, 2), total, 2 * total, 2 * total, 1000.0])
    draft.constraints.append(Call("int2float", [is_open, twin]))
    _add_row(draft, "le", {flow: 1.0, twin: -big_m}, 0.0)
    return twin


def _total(draft: FloatDraft, terms: _Terms, low: float, high: float) -> Variable:
    """Its bounds are both there, or neither, as in a declaration."""
    ends = (low, high) if (low, high) == (-inf, inf) else (max(low, -1e5), min(high, 1e5))
    total = _real(draft, *ends, is_defined=True)
    _add_row(draft, "eq", terms | {total: -1.0}, 0.0)
    return total


def _real(draft: FloatDraft, low: float, high: float, is_defined: bool = False) -> Variable:
    index = len(draft.planted)
    x = Variable(index, f"f{index}", VariableType.FLOAT, None, is_defined, (low, high))
    draft.planted[x] = min(max(0.0, low), high)
    return x


def _add_row(draft: FloatDraft, relation: str, terms: _Terms, side: float) -> None:
    row: list[Expression] = [[round(a, DIGITS) for a in terms.values()], list(terms), round(side, DIGITS)]
    draft.constraints.append(Call(f"float_lin_{relation}", row))
