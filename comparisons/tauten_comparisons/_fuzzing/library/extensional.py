"""Random uses of tables, automata and decision diagrams."""

from __future__ import annotations

from typing import Any

from tauten_comparisons._fuzzing.library.sketches import Array, Matrix, Sketch, Use, call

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


def optional_table(sketch: Sketch) -> Use:
    def holds(xs: list[Any], table: Matrix) -> bool:
        return any(
            all(None in (x, cell) or x == cell for x, cell in zip(xs, row, strict=True)) for row in table.rows
        )

    xs = sketch.integers(sketch.indices(least=1), _VALUES, is_optional=True)
    rows = [sketch.random.choices([None, *_VALUES], k=len(xs)) for _ in range(sketch.random.randint(1, 4))]
    return call("table", holds, xs, Matrix(rows, xs.indices))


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


def cost_regular(sketch: Sketch) -> Use:
    *automaton, moves, start, final = regular(sketch, has_symbol_set=False).arguments
    costs = Matrix([sketch.random.choices(range(-1, 3), k=len(row)) for row in moves.rows], moves.columns)

    def holds(xs: list[int], *arguments: Any) -> bool:
        if not _accepts(xs, *arguments[:5]):
            return False
        state, paid = start, 0
        for x in xs:
            state, paid = moves.rows[state - 1][x - 1], paid + costs.rows[state - 1][x - 1]
        return bool(paid == arguments[-1])

    return call(
        "cost_regular", holds, *automaton, moves, start, final, costs, sketch.new_integer(range(-1, 4))
    )


def regular_nfa(sketch: Sketch, has_symbol_set: bool) -> Use:
    xs, count, alphabet, shape, start, final = regular(sketch, has_symbol_set).arguments
    moves = Matrix([[sketch.subset(range(1, count + 1)) for _ in row] for row in shape.rows], shape.columns)

    def holds(xs: list[int], *_: Any) -> bool:
        states = {start}
        for x in xs:
            if x not in moves.columns:
                return False
            states = {after for state in states for after in moves.rows[state - 1][moves.columns.index(x)]}
        return bool(states & final)

    return call("regular_nfa", holds, xs, count, alphabet, moves, start, final)


def mdd(sketch: Sketch, name: str) -> Use:
    """Some nodes are dead ends, and some cannot be reached."""
    random, indices = sketch.random, sketch.indices(least=1)
    levels = [1] + [level for level in range(2, len(indices) + 1) for _ in range(random.randint(1, 2))]
    moves: set[tuple[int, int, int]] = set()
    for node, level in enumerate(levels, 1):
        targets = [other for other, depth in enumerate(levels, 1) if depth == level + 1] or [0]
        values = [v for v in _VALUES if sketch.chance(0.7) or (node, v) == (1, 0)]
        moves |= {(node, value, random.choice(targets)) for value in values * (1 + (name == "mdd_nondet"))}
    edges = sorted({(node, target) for node, _, target in moves})
    labels = [frozenset(v for v in _VALUES if (node, v, target) in moves) for node, target in edges]
    has_costs = name == "cost_mdd"
    costs = {edge: random.randint(-1, 2) if has_costs else 0 for edge in edges}

    def holds(xs: list[int], *rest: Any) -> bool:
        reached = {(1, 0)}
        for x in xs:
            reached = {
                (b, paid + costs[a, b])
                for a, paid in reached
                for b in range(len(levels) + 1)
                if (a, x, b) in moves
            }
        return (0, rest[-1] if has_costs else 0) in reached

    sources, ends = map(Array, zip(*edges, strict=True))
    totals = [sketch.new_integer(range(-1, 3))] if has_costs else []
    xs = sketch.integers(indices, sketch.around(_VALUES))
    diagram = [
        len(levels),
        Array(levels),
        len(edges),
        sources,
        Array(labels),
        *[Array(costs.values())] * has_costs,
        ends,
    ]
    return call(name, holds, xs, *diagram, *totals)
