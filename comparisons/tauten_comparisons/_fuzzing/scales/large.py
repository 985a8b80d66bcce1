"""Models of 20 to 150 variables, on which each engine has something to do, and which still end soon."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from random import Random

from tauten_comparisons._fuzzing.drafts import Draft
from tauten_comparisons._fuzzing.global_arguments import table_rows
from tauten_comparisons._fuzzing.plans import Plan
from tauten_comparisons._fuzzing.scales.data import money
from tauten_comparisons._fuzzing.scales.scenes import Aim
from tauten_comparisons._fuzzing.scales.sketches import Sketch
from tauten_comparisons._terms import Term
from tauten_flatzinc._document import Goal
from tauten_flatzinc._program import Call, Expression, Program, Variable

# Up to so many decisions may all be neighbours. More lie along a band, which elimination can follow.
_MOST_ENTANGLED = 22


def _scopes(random: Random, xs: Sequence[Variable], count: int, most: int) -> Iterator[list[Variable]]:
    width = (
        len(xs) if len(xs) <= _MOST_ENTANGLED and random.random() < 0.7 else random.randint(most, most + 2)
    )
    for _ in range(count):
        start = random.randint(0, len(xs) - width)
        yield random.sample(xs[start : start + width], random.randint(2, most))


def _colouring(plan: Plan) -> Aim:
    colours = plan.random.randint(3, 5)
    xs = [plan.amount(colours, 1) for _ in range(plan.random.randint(19, 40))]
    for x, y in _scopes(plan.random, xs, 3 * len(xs), 2):
        if plan.draft.value(x) != plan.draft.value(y) or plan.draft.chance(0.1):
            plan.draft.add("int_ne", x, y)
    used = plan.amount(colours, 1, colours)
    plan.draft.add("array_int_maximum", used, xs)
    return Goal.MINIMIZE, used


def _cost_network(plan: Plan) -> Aim:
    """Tables, and a price for the values of pairs."""
    random, size = plan.random, plan.random.randint(2, 4)
    xs = [plan.amount(size, 1) for _ in range(random.randint(10, 20))]
    for scope in _scopes(random, xs, random.randint(0, len(xs)), 3):
        terms: list[Term] = [*scope]
        plan.draft.add("tauten_table_int", terms, table_rows(plan.draft, terms, 0.75, True))
    costs = []
    for x, y, *_ in _scopes(random, xs, random.randint(len(xs) // 2, len(xs) + 4), 2):
        index = plan.amount(size * size, 1, size * (plan.draft.value(x) - 1) + plan.draft.value(y))
        plan.equal([size, 1, -1], [x, y, index], size)
        costs.append(plan.looked_up(index, [random.randint(0, 9) for _ in range(size * size)]))
    return Goal.MINIMIZE, plan.total(costs, [1] * len(costs))


def _tables(plan: Plan) -> Aim:
    """Many of them, with a planted solution or without."""
    random, is_planted = plan.random, plan.draft.chance(0.6)
    # Four binary tables for each variable are about as many as can be satisfied.
    size, tables, arity = random.choice([(20, 4, 2), (20, 4, 2), (22, 2, 3), (random.randint(20, 150), 2, 3)])
    xs = [plan.amount(4 if arity == 2 else random.randint(2, 4)) for _ in range(size)]
    for scope in _scopes(random, xs, tables * size, arity):
        terms: list[Term] = [*scope]
        plan.draft.add("tauten_table_int", terms, table_rows(plan.draft, terms, 0.7, is_planted))
    return random.choice([Goal.SATISFY, Goal.SATISFY, Goal.MAXIMIZE]), xs[0]


def _covering(plan: Plan) -> Aim:
    random = plan.random
    xs = [plan.amount(random.choice([1, 1, 3])) for _ in range(random.randint(19, 45))]
    for scope in _scopes(random, xs, len(xs), 4):
        weights = plan.weights(len(scope))
        plan.at_least(weights, scope, plan.planted_sum(weights, scope))
    return Goal.MINIMIZE, plan.total(xs)


def _packing(plan: Plan) -> Aim:
    """Long rows, on which the relaxation pays."""
    xs = [plan.amount(1) for _ in range(plan.random.randint(19, 21))]
    for _ in range(plan.random.randint(1, 3)):
        weights = [plan.random.randint(1, 60) for _ in xs]
        plan.at_most(weights, xs, sum(weights) // 2)
    return Goal.MAXIMIZE, plan.total(xs, [plan.random.randint(20, 60) for _ in xs])


def stated_search(draft: Draft, program: Program) -> list[Expression]:
    xs: list[Expression] = [x for x in program.variables if x is not program.objective]
    words = (Call(word, []) for word in ("first_fail", "indomain_min", "complete"))
    relaxed = [Call("relax_and_reconstruct", [xs, 70])] if program.objective and draft.chance(0.5) else []
    return [Call("int_search", [xs, *words]), *relaxed]


def integer_model(plan: Plan) -> Aim:
    plan.is_spread = False
    return plan.random.choice(
        [_colouring, _cost_network, _cost_network, _tables, _tables, _covering, _packing]
    )(plan)


def priced_model(sketch: Sketch, has_floats: bool) -> Aim:
    """Rows with prices, over integers or also over floats. The planted point is a solution."""
    random = sketch.random
    xs = []
    for _ in range(random.randint(19, 90) if has_floats else random.randint(10, 36)):
        if has_floats and sketch.chance(0.85):
            value = money(random, 10)
            xs.append(sketch.real(value, 0, value + money(random, 10)))
        else:
            most = random.randint(1, 3)
            xs.append(sketch.count(random.randint(0, most), 0, most))
    for scope in _scopes(random, xs, random.randint(len(xs) // 2, len(xs)), 4):
        terms = [(sketch.price() * random.choice([1, 1, 1, -1]), x) for x in scope]
        if has_floats and sketch.chance(0.1):
            sketch.row("eq", terms, sketch.value(terms))
        else:
            sketch.row("le", terms, sketch.value(terms) + money(random, 10) * sketch.chance(0.5))
    return Goal.MAXIMIZE, sketch.total([(sketch.price(), x) for x in xs])
