"""Random uses of the constraints on tasks, boxes and tours."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from tauten_comparisons._checker import global_meanings as meanings
from tauten_comparisons._fuzzing.library.sketches import Array, Sketch, Use, call

_TIMES = range(-1, 3)


def _of_present_tasks(starts: list[Any], *columns: list[int]) -> list[list[int]]:
    kept = [task for task, start in enumerate(starts) if start is not None]
    return [[column[task] for task in kept] for column in (starts, *columns)]


def cumulative(sketch: Sketch, is_optional: bool = False) -> Use:
    def holds(starts: list[Any], durations: list[int], demands: list[int], capacity: int) -> bool | None:
        if not starts:
            return True
        if capacity < 0 and not any(durations):
            return None  # MiniZinc's answer depends on whether it can see a `disjunctive` here.
        kept_starts, kept_durations, kept_demands = _of_present_tasks(starts, durations, demands)
        return meanings.cumulative(kept_starts, kept_durations, kept_demands, capacity)

    tasks = sketch.indices()
    capacity = sketch.integer(range(-1, 5))
    starts = sketch.integers(tasks, _TIMES, is_optional)
    return call("cumulative", holds, starts, *(sketch.integers(tasks, range(3)) for _ in range(2)), capacity)


def disjunctive(sketch: Sketch, is_strict: bool, is_optional: bool = False) -> Use:
    meaning = meanings.disjunctive_strict if is_strict else meanings.disjunctive

    def holds(starts: list[Any], durations: list[int]) -> bool:
        return min(durations, default=0) >= 0 and meaning(*_of_present_tasks(starts, durations))

    # MiniZinc asks for the least duration of a `disjunctive`, so there must be one.
    tasks = sketch.indices(least=not is_strict)[:3]
    durations = sketch.integers(
        tasks, sketch.random.choice([range(-1, 3), range(-1, 2), range(3), range(1, 3)])
    )
    starts = sketch.integers(tasks, _TIMES, is_optional)
    return call("disjunctive" + "_strict" * is_strict, holds, starts, durations)


def _are_apart_unless_flat(x: list[int], y: list[int], dx: list[int], dy: list[int]) -> bool:
    solid = [box for box in range(len(x)) if dx[box] and dy[box]]
    x, y, dx, dy = ([column[box] for box in solid] for column in (x, y, dx, dy))
    return meanings.diffn(x, y, dx, dy)


def diffn(sketch: Sketch, is_strict: bool) -> Use:
    boxes = sketch.indices()
    sizes = sketch.random.choice([range(-1, 3), range(3), range(1, 3)])
    columns = [_TIMES, _TIMES, sizes, sizes]
    drawn = {column: sketch.integers(boxes, columns[column]) for column in sketch.random.sample(range(4), 4)}
    name, meaning = ("diffn", meanings.diffn) if is_strict else ("diffn_nonstrict", _are_apart_unless_flat)
    return call(name, meaning, *(drawn[column] for column in range(4)))


def _mapping(sketch: Sketch, indices: range, targets: range, is_optional: bool = False) -> Array:
    """Its domains allow some one-to-one mapping, which they seldom would by chance."""
    values = sketch.around(targets)
    images = sketch.random.sample(targets, len(targets)) + [values[0]] * len(indices)
    items = [
        image
        if sketch.chance(0.15)
        else sketch.new_integer([image, *sketch.random.choices(values, k=2)], is_optional)
        for image in images[: len(indices)]
    ]
    return Array(items, indices.start, "no_ints")


def tour(sketch: Sketch, meaning: Callable[[list[int], int], bool]) -> Use:
    nodes = sketch.indices()
    return call(meaning.__name__, lambda xs: meaning(xs, xs.first), _mapping(sketch, nodes, nodes))


def optional_circuit(sketch: Sketch) -> Use:
    def holds(xs: Array) -> bool:
        successors = [node if x is None else x for node, x in enumerate(xs, xs.first)]
        has_loop = any(x == node for node, x in enumerate(xs, xs.first))
        return not has_loop and meanings.subcircuit(successors, xs.first)

    nodes = sketch.indices(least=1)
    return call("circuit", holds, sketch.integers(nodes, sketch.around(nodes), is_optional=True))


def inverse(sketch: Sketch) -> Use:
    left, first = sketch.indices()[:3], sketch.first_index()
    right = range(first, first + (len(left) if sketch.chance(0.85) else sketch.random.randint(0, 2)))
    f, g = _mapping(sketch, left, right), _mapping(sketch, right, left)
    return call("inverse", lambda f, g: meanings.inverse(f, f.first, g, g.first), f, g)
