"""Random uses of the constraints that count, pack and order."""

from __future__ import annotations

import operator
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from tauten_comparisons._checker import global_meanings as meanings
from tauten_comparisons._fuzzing.library.sketches import Array, Sketch, Use, call

VALUES = range(-1, 3)


def present(xs: list[Any]) -> list[int]:
    return [x for x in xs if x is not None]


def all_different(sketch: Sketch, is_optional: bool = False) -> Use:
    xs = sketch.integers(sketch.indices(), VALUES, is_optional)
    return call("all_different", lambda xs: meanings.all_different(present(xs)), xs)


def all_different_except(sketch: Sketch) -> Use:
    def holds(xs: list[int], exempt: frozenset[int] = frozenset({0})) -> bool:
        return meanings.all_different([x for x in xs if x not in exempt])

    xs = sketch.integers(sketch.indices(), VALUES)
    if sketch.chance(0.4):
        return call("alldifferent_except_0", holds, xs)
    return call("alldifferent_except", holds, xs, sketch.subset(VALUES))


def nvalue(sketch: Sketch) -> Use:
    return call(
        "nvalue", meanings.nvalue, sketch.integer(range(-1, 5)), sketch.integers(sketch.indices(), VALUES)
    )


def global_cardinality(sketch: Sketch, is_closed: bool, has_limits: bool, is_optional: bool = False) -> Use:
    def holds(xs: list[Any], cover: list[int], lows: list[int], highs: list[int] | None = None) -> bool:
        limits = zip(cover, lows, lows if highs is None else highs, strict=True)
        is_covered = not is_closed or set(present(xs)) <= set(cover)
        return is_covered and all(low <= xs.count(value) <= high for value, low, high in limits)

    # MiniZinc rejects limits that an empty array cannot meet, and a closed cover that is empty.
    xs = sketch.integers(sketch.indices(least=has_limits), VALUES, is_optional)
    indices = sketch.indices(least=is_closed)
    if has_limits:
        counts = [sketch.constants(indices, [-1, 0, 0, 1]), sketch.constants(indices, [0, 1, 2, 5])]
    else:
        counts = [sketch.integers(indices, VALUES)]
    return call(
        "global_cardinality" + "_closed" * is_closed, holds, xs, sketch.constants(indices, VALUES), *counts
    )


def _loads(bins: list[Any], weights: list[int]) -> dict[int, int]:
    return {b: sum(w for place, w in zip(bins, weights, strict=True) if place == b) for b in present(bins)}


def _items(sketch: Sketch, bins: range, is_optional: bool) -> tuple[Array, Array]:
    # MiniZinc 2.6 asks for the least weight, so there must be one.
    items = sketch.indices(least=1)
    if is_optional:
        items = range(1, len(items) + 1)  # The standard `bin_packing` rejects any other.
    return sketch.integers(items, sketch.around(bins), is_optional), sketch.constants(items, range(4))


def bin_packing(sketch: Sketch, is_optional: bool = False) -> Use:
    def holds(capacity: int, bins: list[Any], weights: list[int]) -> bool:
        return all(load <= capacity for load in _loads(bins, weights).values())

    return call("bin_packing", holds, sketch.random.randint(0, 4), *_items(sketch, VALUES, is_optional))


def bin_packing_capa(sketch: Sketch, is_optional: bool = False) -> Use:
    def holds(room: Array, bins: list[Any], weights: list[int]) -> bool:
        loads = _loads(bins, weights)
        return all(b in room.indices and load <= room[b - room.first] for b, load in loads.items())

    bins = sketch.indices(least=1)
    return call(
        "bin_packing_capa", holds, sketch.constants(bins, range(5)), *_items(sketch, bins, is_optional)
    )


def bin_packing_load(sketch: Sketch, is_optional: bool = False) -> Use:
    def holds(stated: Array, bins: list[Any], weights: list[int]) -> bool:
        loads = _loads(bins, weights)
        return set(loads) <= set(stated.indices) and stated == [loads.get(b, 0) for b in stated.indices]

    bins = sketch.indices()[:2]
    items = _items(sketch, bins, is_optional)
    return call("bin_packing_load", holds, sketch.integers(bins, range(-1, 4)), *items)


def lex(sketch: Sketch, is_strict: bool, is_boolean: bool) -> Use:
    xs, ys = (
        sketch.booleans(indices) if is_boolean else sketch.integers(indices, VALUES)
        for indices in (sketch.indices(), sketch.indices())
    )
    return call("lex_less", operator.lt, xs, ys) if is_strict else call("lex_lesseq", operator.le, xs, ys)


def value_precede(sketch: Sketch, is_optional: bool = False) -> Use:
    def holds(before: int, after: int, xs: list[int]) -> bool:
        return meanings.value_precede_chain([before, after], xs)

    xs = sketch.integers(sketch.indices(), VALUES, is_optional)
    return call("value_precede", holds, *sketch.random.choices(VALUES, k=2), xs)


def value_precede_chain(sketch: Sketch, is_optional: bool = False) -> Use:
    chain = sketch.constants(sketch.indices(), VALUES)
    xs = sketch.integers(sketch.indices(), VALUES, is_optional)
    return call("value_precede_chain", meanings.value_precede_chain, chain, xs)


def seq_precede_chain(sketch: Sketch) -> Use:
    xs = sketch.integers(sketch.indices(), range(-1, 5))
    return call("seq_precede_chain", lambda xs: meanings.value_precede_chain([1, 2, 3, 4], xs), xs)


def _sets(sketch: Sketch) -> Array:
    firsts = sketch.random.choices(range(3), k=sketch.random.randint(1, 3))
    return Array((sketch.new_set(range(first, first + 2)) for first in firsts), sketch.first_index())


def count_of_sets(sketch: Sketch) -> Use:
    xs, value, count = _sets(sketch), sketch.subset(range(1, 3)), sketch.random.randint(0, 2)
    return call("count_eq", lambda xs, value, count: xs.count(value) == count, xs, value, count)


def value_precede_in_sets(sketch: Sketch, is_chain: bool) -> Use:
    def holds(chain: list[int], xs: list[frozenset[int]]) -> bool:
        return all(
            next((before in x for x in xs if (before in x) != (after in x)), True)
            for before, after in pairwise(chain)
        )

    chain, xs = sketch.random.sample(range(4), 2 + is_chain), _sets(sketch)
    if is_chain:
        return call("value_precede_chain", holds, Array(chain, sketch.first_index()), xs)
    return call("value_precede", lambda before, after, xs: holds([before, after], xs), *chain, xs)


def seq_precede_chain_in_sets(sketch: Sketch) -> Use:
    def holds(xs: list[frozenset[int]]) -> bool:
        return all(any(v - 1 in y for y in xs[:i]) for i, x in enumerate(xs) for v in x if v > 1)

    return call("seq_precede_chain", holds, _sets(sketch))


def strictly_increasing(sketch: Sketch, is_optional: bool = False) -> Use:
    xs = sketch.integers(sketch.indices(least=1), VALUES, is_optional)
    return call("strictly_increasing", lambda xs: all(x < y for x, y in pairwise(present(xs))), xs)


def sliding_sum(sketch: Sketch) -> Use:
    def holds(low: int, high: int, width: int, xs: list[int]) -> bool:
        return all(low <= sum(xs[first : first + width]) <= high for first in range(len(xs) - width + 1))

    limits, width = sorted(sketch.random.choices(range(-1, 4), k=2)), sketch.random.randint(1, 3)
    return call("sliding_sum", holds, *limits, width, sketch.integers(sketch.indices(least=1), VALUES))


def arg_extremum(
    sketch: Sketch, extremum: Callable[..., int], is_boolean: bool, is_optional: bool = False
) -> Use:
    def holds(xs: Array, index: int) -> bool | None:
        if not present(xs):
            return None if xs else False
        return index == xs.first + xs.index(extremum(present(xs)))

    indices = sketch.indices(least=1)
    index = sketch.integer(sketch.around(indices))
    xs = sketch.booleans(indices) if is_boolean else sketch.integers(indices, VALUES, is_optional)
    if is_optional or sketch.chance(0.4):
        return Use(f"arg_{extremum.__name__}({{}}) = {{}}", holds, [xs, index])
    return call(f"{extremum.__name__}imum_arg", holds, xs, index)
