"""Random uses of the constraints on floats. Each float is half an integer, so every value is exact."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise

from tauten_comparisons._fuzzing.library.sketches import Array, Sketch, Use, text_of

_DOUBLED = range(-3, 4)
_ROUNDINGS: dict[str, Callable[[float], float]] = {
    "ceil": math.ceil,
    "floor": math.floor,
    "round": lambda x: math.copysign(math.floor(abs(x) + 0.5), x),
}
_ACTIVATIONS: dict[str, Callable[[int], int]] = {
    "NT_RELU": lambda doubled: max(doubled, 0),
    "NT_STEP": lambda doubled: 2 * (doubled >= 0),
    "NT_LINEAR": lambda doubled: doubled,
}


def _halves(doubled: list[int]) -> str:
    return str([value / 2 for value in doubled])


def _half_of_each(indices: range) -> str:
    return f"array1d({text_of(indices)}, [each / 2 | each in {{}}])"


def arg_extremum(sketch: Sketch, extremum: Callable[..., int]) -> Use:
    indices = sketch.indices(least=1)
    index, xs = sketch.new_integer(sketch.around(indices)), sketch.integers(indices, range(-1, 2))
    return Use(
        f"{extremum.__name__}imum_arg({_half_of_each(indices)}, {{}})",
        lambda xs, index: index == xs.first + xs.index(extremum(xs)),
        [xs, index],
    )


def extremum(sketch: Sketch, choose: Callable[..., int]) -> Use:
    result, xs = sketch.new_integer(range(-1, 2)), sketch.integers(sketch.indices(least=1), range(-1, 2))
    return Use(
        f"{choose.__name__}imum({{}} / 2, {_half_of_each(xs.indices)})",
        lambda result, xs: choose(xs) == result,
        [result, xs],
    )


def rounding(sketch: Sketch) -> Use:
    name, rounded = sketch.random.choice(list(_ROUNDINGS.items()))
    x, whole = sketch.new_integer(_DOUBLED), sketch.integer(range(-2, 3))
    return Use(f"{name}({{}} / 2) = {{}}", lambda x, whole: rounded(x / 2) == whole, [x, whole])


def domain_with_holes(sketch: Sketch) -> Use:
    a, b, c, d = sorted(sketch.random.sample(_DOUBLED, 4))
    return Use(
        f"let {{{{ var {a / 2}..{b / 2} union {c / 2}..{d / 2}: half = {{}} / 2 }}}} in half <= {{}}",
        lambda x, most: (a <= x <= b or c <= x <= d) and x / 2 <= most,
        [sketch.new_integer(_DOUBLED), sketch.integer(range(-1, 3))],
    )


def conditional(sketch: Sketch) -> Use:
    tests = [sketch.new_boolean(), *sketch.booleans(range(sketch.random.randint(0, 2)))]
    values = sketch.random.choices(range(-1, 3), k=len(tests) + 1)
    branches = " else".join(f"if {{}} then {value / 2}" for value in values[:-1])
    return Use(
        f"{{}} / 2 = {branches} else {values[-1] / 2} endif",
        lambda x, *tests: x == values[[*tests, True].index(True)],
        [sketch.new_integer(range(-1, 3)), *tests],
    )


def piecewise_linear(sketch: Sketch, is_continuous: bool) -> Use:
    """Pieces are up to two wide, so that each slope is exact. One without width is a jump, or a point."""
    random = sketch.random
    xs = [random.randint(-3, -1)]
    for _ in range(random.randint(1, 3)):
        xs.append(xs[-1] + random.choice([0, 1, 2, 2]))
    ys = random.choices(range(-2, 3), k=len(xs))
    if is_continuous:
        pieces, data = list(zip(pairwise(xs), pairwise(ys), strict=True)), [xs, ys]
    else:
        data = [xs[:-1], xs[1:], ys[:-1], random.choices(range(-2, 3), k=len(xs) - 1)]
        pieces = [((a, b), (c, c if a == b else d)) for a, b, c, d in zip(*data, strict=True)]

    def holds(x: int, y: int) -> bool:
        return any(
            min(c, d) <= y <= max(c, d) if a == b else y == c + Fraction(d - c, b - a) * (x - a)
            for (a, b), (c, d) in pieces
            if a <= x <= b
        )

    return Use(
        f"piecewise_linear({{}} / 2, {{}} / 2, {', '.join(map(_halves, data))})",
        holds,
        [sketch.new_integer(_DOUBLED), sketch.new_integer(range(-2, 3))],
    )


def neural_net(sketch: Sketch) -> Use:
    """Two inputs, and one neuron."""
    kind, activation = sketch.random.choice(list(_ACTIVATIONS.items()))
    bias, *weights = sketch.random.choices(range(-1, 3), k=3)
    inputs = Array(sketch.new_integer(range(-1, 2)) for _ in weights)
    return Use(
        f"neural_net({_half_of_each(inputs.indices)}, [1, 2], [{{}} / 2], [3], {_halves([0, 0, bias])},"
        f" {list(map(float, weights))}, [1, 2], [1, 1, 1], {kind})",
        lambda xs, y: y == activation(bias + sum(w * x for w, x in zip(weights, xs, strict=True))),
        [inputs, sketch.new_integer(range(-1, 3))],
    )
