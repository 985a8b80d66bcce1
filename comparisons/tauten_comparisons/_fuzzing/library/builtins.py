"""Random uses of the operators whose FlatZinc form a library may choose."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from tauten_comparisons._checker.arithmetic import power
from tauten_comparisons._fuzzing.library.sketches import Sketch, Use, call

_VALUES = range(-2, 3)
_SET_CONDITIONS: dict[str, Callable[..., Any]] = {
    "{} subset {}": operator.le,
    "{} = {}": operator.eq,
    "{} != {}": operator.ne,
    "{} < {}": lambda a, b: sorted(a) < sorted(b),
    "{} <= {}": lambda a, b: sorted(a) <= sorted(b),
    "card({} union {}) = 2": lambda a, b: len(a | b) == 2,
    "card({} intersect {}) = 1": lambda a, b: len(a & b) == 1,
    "1 in {} diff {}": lambda a, b: 1 in a - b,
    "card({} symdiff {}) = 1": lambda a, b: len(a ^ b) == 1,
}


def extremum(sketch: Sketch, choose: Callable[..., int], is_predicate: bool = False) -> Use:
    result, xs = sketch.integer(_VALUES), sketch.integers(sketch.indices(least=1), _VALUES)
    template = "imum({0}, {1})" if is_predicate else "({1}) = {0}"
    return Use(choose.__name__ + template, lambda result, xs: choose(xs) == result, [result, xs])


def fixed_power(sketch: Sketch) -> Use:
    base, result = sketch.new_integer(_VALUES), sketch.new_integer([-8, -1, 0, 1, 2, 4])
    return Use(
        "pow({}, {}) = {}", lambda x, y, z: power(x, y) == z, [base, sketch.random.randint(0, 3), result]
    )


def clause(sketch: Sketch) -> Use:
    positive, negative = sketch.booleans(sketch.indices()), sketch.booleans(sketch.indices())
    return call("clause", lambda positive, negative: any(positive) or not all(negative), positive, negative)


def sets(sketch: Sketch) -> Use:
    template, meaning = sketch.random.choice(list(_SET_CONDITIONS.items()))
    firsts = [sketch.random.randint(-1, 1) for _ in range(2)]
    return Use(template, meaning, [sketch.new_set(range(x, x + sketch.random.randint(1, 3))) for x in firsts])


def set_extremum(sketch: Sketch) -> Use:
    choose, first = sketch.random.choice([min, max]), sketch.random.randint(-2, 0)
    return Use(
        f"{choose.__name__}({{}}) = {{}}",
        lambda members, result: bool(members) and choose(members) == result,
        [sketch.new_set(range(first, first + sketch.random.randint(1, 3))), sketch.integer(_VALUES)],
    )


def assume(sketch: Sketch) -> Use:
    return call("assume", all, sketch.booleans(sketch.indices()))
