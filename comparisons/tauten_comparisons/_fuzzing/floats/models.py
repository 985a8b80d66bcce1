"""Whole models with floats: piecewise linear ones, and others that keep a planted solution."""

from __future__ import annotations

from typing import Any

from tauten_comparisons._checker.floats.meanings import FLOAT_MEANINGS
from tauten_comparisons._fuzzing.constraints import random_constraint
from tauten_comparisons._fuzzing.floats.constraints import add_constraint, add_sum
from tauten_comparisons._fuzzing.floats.drafts import FloatDraft
from tauten_comparisons._fuzzing.floats.planted import holds_firmly
from tauten_flatzinc._document import Goal, VariableType
from tauten_flatzinc._program import Call, Variable

# MiniZinc uses float_dom for declarations only, so it is never reified.
NONLINEAR = [(name, len(each.signature)) for name, each in FLOAT_MEANINGS.items() if "_dom_" not in name]
LINEAR = [(name, arity) for name, arity in NONLINEAR if FLOAT_MEANINGS[name].ways]
_WEIGHTS = {"float_lin_le": 8, "float_lin_eq": 4, "float_lin_lt": 3, "int2float": 5}
_NONLINEAR_WEIGHTS = {"float_times": 14, "float_div": 8, "float_pow": 8}
_DISCRETE = [("bool_clause", 2), ("bool2int", 2), ("int_lin_le", 3), ("int_ne", 2), ("int_le_reif", 3)]


def float_model(draft: FloatDraft) -> tuple[Goal, Variable | None]:
    random = draft.random
    # Some models have decimal data on integers alone.
    for _ in range(random.choice([0, 0, 0, 1, 2, 3])):
        add_constraint(draft, "int2float")
    names = [name for name, _ in draft.predicates]
    weights = _WEIGHTS if draft.is_linear else _WEIGHTS | _NONLINEAR_WEIGHTS
    odds = [weights.get(name, 1 if FLOAT_MEANINGS[name].ways else 4) for name in names]
    for name in random.choices(names, odds, k=random.choice([1, 2, 2, 3, 3, 4, 5, 6])):
        add_constraint(draft, name)
    if draft.chance(0.25):
        draft.constraints.append(random_constraint(draft, *random.choice(_DISCRETE)))
    goal = random.choices(list(Goal), weights=[3, 2, 2])[0]
    objective = None if goal == Goal.SATISFY else _objective(draft)
    if not draft.is_linear:
        draft.constraints = [each for each in draft.constraints if holds_firmly(each, draft.planted)]
    return goal, objective


def _objective(draft: FloatDraft) -> Variable:
    """A planted point can refute no claim that an objective is unbounded, so there it has bounds."""
    integers = draft.existing(VariableType.INT)
    if integers and draft.chance(0.15):
        return draft.random.choice(integers)
    if draft.is_linear and draft.chance(0.4):
        return draft.float_variable()
    return add_sum(draft, is_bounded=not draft.is_linear)


def float_searches(draft: FloatDraft) -> list[Call]:
    random, pool = draft.random, draft.existing(VariableType.FLOAT)
    if not draft.chance(0.3):
        return []
    xs: list[Any] = random.sample(pool, random.randint(len(pool) // 2, len(pool)))
    choice = random.choice(["input_order", "first_fail", "anti_first_fail", "smallest", "largest"])
    value = random.choice(["indomain_split", "indomain_reverse_split", "indomain_min", "indomain_max"])
    words = (Call(word, []) for word in (choice, value, "complete"))
    return [Call("float_search", [xs, random.choice([0.1, 0.001, 1e-6]), *words])]
