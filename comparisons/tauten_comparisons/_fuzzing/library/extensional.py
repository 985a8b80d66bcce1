"""Random uses of tables, automata and decision diagrams."""

from __future__ import annotations

from typing import Any

from tauten_comparisons._fuzzing.library.sketches import Array, Matrix, Sketch, Use, call, text_of

_VALUES = range(-1, 2)


def _is_row(xs: list[Any], table: Matrix) -> bool:
    return xs in table.rows


def _table_arguments(sketch: Sketch, is_boolean: bool) -> tuple[Array, Matrix]:
    columns = sketch.indices(least=is_boolean)
    xs = sketch.booleans(columns) if is_boolean else sketch.integers(columns, sketch.around(_VALUES))
    cells: Any = [False, True] if is_boolean else _VALUES
    count = sketch.random.choice([int(is_boolean), 1, 3, 6, 12])
    return xs, Matrix([sketch.random.choices(cells, k=len(xs)) for _ in range(count)], columns)


def table(sketch: Sketch, is_boolean: bool) -> Use:
    return call("table", _is_row, *_table_arguments(sketch, is_boolean))


def negative_table(sketch: Sketch) -> Use:
    return call("negative_table", lambda xs, rows: not _is_row(xs, rows), *_table_arguments(sketch, False))


def _accepts(
    xs: list[int], _states: int, _symbols: Any, moves: Matrix, state: int, final: frozenset[int]
) -> bool:
    for x in xs:
        if state == 0 or x not in moves.columns:
            return False
        state = moves.rows[state - 1][moves.columns.index(x)]
    return state in final


def regular(sketch: Sketch, has_symbol_set: bool) -> Use:
    random = sketch.random
    states, first = range(1, random.randint(2, 4)), sketch.first_index() if has_symbol_set else 1
    symbols = range(first, first + random.randint(1, 3))
    moves = Matrix([random.choices([0, *states, *states], k=len(symbols)) for _ in states], symbols)
    xs = sketch.integers(sketch.indices(), sketch.around(sketch.around(symbols)))
    final = sketch.subset(states) | sketch.subset(states)
    alphabet = symbols if has_symbol_set else len(symbols)
    return call("regular", _accepts, xs, len(states), alphabet, moves, random.choice(states), final)


def mdd(sketch: Sketch) -> Use:
    """Some nodes are dead ends, and some cannot be reached."""
    indices = sketch.indices(least=1)
    levels = [1] + [level for level in range(2, len(indices) + 1) for _ in range(sketch.random.randint(1, 2))]
    moves: dict[tuple[int, int], int] = {}
    for node, level in enumerate(levels, 1):
        targets = [other for other, depth in enumerate(levels, 1) if depth == level + 1] or [0]
        values = [v for v in _VALUES if sketch.chance(0.7) or (node, v) == (1, 0)]
        moves |= {(node, value): sketch.random.choice(targets) for value in values}
    edges = sorted({(node, target) for (node, _), target in moves.items()})
    labels = [frozenset(v for v in _VALUES if moves.get((node, v)) == target) for node, target in edges]

    def holds(xs: list[int]) -> bool:
        node = 1
        for x in xs:
            node = moves.get((node, x), -1)
        return node == 0

    sources, ends = zip(*edges, strict=True)
    diagram = [len(levels), Array(levels), len(edges), Array(sources), Array(labels), Array(ends)]
    text = ", ".join(map(text_of, diagram)).replace("{", "{{").replace("}", "}}")
    return Use(f"mdd({{}}, {text})", holds, [sketch.integers(indices, sketch.around(_VALUES))])
