"""Random formulas, for the half-reified forms. A part may recur, where its truth counts the other way."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from tauten_comparisons._fuzzing.library.sketches import Sketch, Use

_Formula = tuple[str, Callable[..., Any]]

# Over two integers, two Booleans and a set.
_ATOMS: dict[str, Callable[..., Any]] = {
    "{0} = {1}": lambda x, y, p, q, s: x == y,
    "{0} != {1}": lambda x, y, p, q, s: x != y,
    "{0} <= {1}": lambda x, y, p, q, s: x <= y,
    "{0} < 1": lambda x, y, p, q, s: x < 1,
    "{1} = 0": lambda x, y, p, q, s: y == 0,
    "{0} != 0": lambda x, y, p, q, s: x != 0,
    "{0} + 2 * {1} = 1": lambda x, y, p, q, s: x + 2 * y == 1,
    "{0} + {1} != 1": lambda x, y, p, q, s: x + y != 1,
    "{0} in {{-1, 1}}": lambda x, y, p, q, s: x != 0,
    "2 div {0} > {1}": lambda x, y, p, q, s: x != 0 and 2 // x > y,
    "[{2}, {3}][{1}]": lambda x, y, p, q, s: (y == 1 and p) or (y == 2 and q),
    "{2}": lambda x, y, p, q, s: p,
    "{3}": lambda x, y, p, q, s: q,
    "{0} / 2 = {1} / 4": lambda x, y, p, q, s: 2 * x == y,
    "{0} / 2 != {1} / 4": lambda x, y, p, q, s: 2 * x != y,
    "{0} / 2 < {1} / 4": lambda x, y, p, q, s: 2 * x < y,
    "{1} / 2 <= 0.5": lambda x, y, p, q, s: y <= 1,
    "{0} in {4}": lambda x, y, p, q, s: x in s,
    "{4} = {{1}}": lambda x, y, p, q, s: s == {1},
    "{4} != {{0}}": lambda x, y, p, q, s: s != {0},
    "{4} subset {{0}}": lambda x, y, p, q, s: s <= {0},
    "{4} superset {{0}}": lambda x, y, p, q, s: s >= {0},
    "{4} < {{0, 1}}": lambda x, y, p, q, s: sorted(s) < [0, 1],
    "{4} <= {{0, 1}}": lambda x, y, p, q, s: sorted(s) <= [0, 1],
}
_CONNECTIVES: dict[str, Callable[[bool, bool, bool], bool]] = {
    "A /\\ B": lambda a, b, c: a and b,
    "A \\/ B": lambda a, b, c: a or b,
    "A -> B": lambda a, b, c: b or not a,
    "A <-> B": lambda a, b, c: a == b,
    "A xor B": lambda a, b, c: a != b,
    "A < B": lambda a, b, c: a < b,
    "A <= B": lambda a, b, c: a <= b,
    "not A": lambda a, b, c: not a,
    "exists([A, B, C])": lambda a, b, c: a or b or c,
    "forall([A, B, C])": lambda a, b, c: a and b and c,
    "clause([A, B], [C])": lambda a, b, c: a or b or not c,
    "if A then B else C endif": lambda a, b, c: b if a else c,
    "A + B + C >= 2": lambda a, b, c: a + b + c >= 2,
    "A + B - C <= 0": lambda a, b, c: a + b <= c,
    "A + B + C = 1": lambda a, b, c: a + b + c == 1,
    "let {{ var bool: t = A }} in (t \\/ B) /\\ (t -> C)": lambda a, b, c: c if a else b,
}


def _joined(template: str, parts: list[_Formula]) -> _Formula:
    letters = {ord(letter): f"({text})" for letter, (text, _) in zip("ABC", parts, strict=True)}
    connective = _CONNECTIVES[template]
    return template.translate(letters), lambda *values: connective(
        *(bool(holds(*values)) for _, holds in parts)
    )


def formula(sketch: Sketch) -> Use:
    random = sketch.random
    parts: list[_Formula] = random.sample(list(_ATOMS.items()), 4)
    for template in random.choices(list(_CONNECTIVES), k=random.randint(2, 4)):
        parts.append(_joined(template, random.sample([parts[-1], *random.sample(parts, 2)], 3)))
    text, holds = parts[-1]
    integers = [sketch.new_integer(range(first, first + 3)) for first in (-1, 0)]
    return Use(text, holds, [*integers, sketch.new_boolean(), sketch.new_boolean(), sketch.new_set(range(2))])
