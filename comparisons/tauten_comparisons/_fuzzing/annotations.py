"""Random search, restart and warm-start annotations, none of which may change an answer."""

from __future__ import annotations

from typing import Any

from tauten_comparisons._fuzzing.drafts import Draft
from tauten_comparisons._terms import size_of
from tauten_flatzinc._document import VariableType
from tauten_flatzinc._program import Call

# A solver that follows the annotation may have to try every value.
_MOST_VALUES_TO_TRY = 10_000
_VARIABLE_CHOICES = (
    *("input_order", "first_fail", "anti_first_fail", "smallest", "largest"),
    *("occurrence", "most_constrained", "max_regret", "dom_w_deg", "impact"),
)
_VALUE_CHOICES = (
    "indomain",
    *(f"indomain_{end}" for end in ("min", "max", "middle", "median", "random", "interval")),
    *(f"indomain_{end}" for end in ("split", "reverse_split", "split_random")),
    *(f"outdomain_{end}" for end in ("min", "max", "median", "random")),
)


def random_annotations(draft: Draft) -> list[Any]:
    steps = [_search(draft) for _ in range(draft.random.choice([0, 0, 1, 1, 2, 3]))]
    if draft.chance(0.2):
        starts: list[Any] = [_warm_start(draft) for _ in range(draft.random.randint(1, 2))]
        steps.insert(0, starts[0] if len(starts) == 1 else Call("warm_start_array", [starts]))
    annotations = [Call("seq_search", [steps])] if len(steps) > 1 and draft.chance(0.8) else steps
    return annotations + [_restart(draft)] * draft.chance(0.3)


def _some_terms(draft: Draft) -> tuple[bool, list[Any]]:
    is_boolean = draft.chance(0.3)
    pool = draft.existing(VariableType.BOOL if is_boolean else VariableType.INT)
    pool = [x for x in pool if x.domain and size_of(x.domain) <= _MOST_VALUES_TO_TRY]
    xs: list[Any] = draft.random.sample(pool, draft.random.randint(len(pool) // 2, len(pool)))
    if xs and draft.chance(0.2):
        xs += [xs[0], True if is_boolean else 2]
    return is_boolean, xs


def _search(draft: Draft) -> Any:
    is_boolean, xs = _some_terms(draft)
    words = draft.random.choice(_VARIABLE_CHOICES), draft.random.choice(_VALUE_CHOICES), "complete"
    return Call("bool_search" if is_boolean else "int_search", [xs, *(Call(word, []) for word in words)])


def _warm_start(draft: Draft) -> Call:
    is_boolean, xs = _some_terms(draft)
    values: list[Any] = draft.value(xs) if draft.chance(0.4) else [draft.near(draft.possible(x)) for x in xs]
    return Call("warm_start", [xs, [value > 0 for value in values] if is_boolean else values])


def _restart(draft: Draft) -> Call:
    scale = draft.random.choice([1, 1, 2, 5, 50])
    policies = [Call(f"restart_{name}", [scale]) for name in ("constant", "linear", "luby")]
    return draft.random.choice([*policies, Call("restart_geometric", [1.5, scale]), Call("restart_none", [])])
