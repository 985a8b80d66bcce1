"""Small models such as people write. Each gives something to optimise, and the goal that suits it."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import combinations, pairwise

from tauten_comparisons._checker.floats.meanings import ROUNDINGS
from tauten_comparisons._fuzzing.scales.data import EPOCHS, Datum, datum, money
from tauten_comparisons._fuzzing.scales.sketches import Sketch, Sum, negated
from tauten_flatzinc._document import Goal
from tauten_flatzinc._program import Variable

Aim = tuple[Goal, Variable | float]
Scene = Callable[[Sketch], Aim]


def _either_way(sketch: Sketch, objective: Variable | float) -> Aim:
    return sketch.random.choice([Goal.MINIMIZE, Goal.MAXIMIZE]), objective


def _origin(sketch: Sketch) -> Datum:
    return datum(0 if sketch.is_tidy else sketch.random.choice(["0", "2000000", "1e7", *EPOCHS, *EPOCHS]))


def budget(sketch: Sketch) -> Aim:
    """Whole numbers of things, whose prices use the budget up."""
    random, unit = sketch.random, sketch.magnitude(-9, 9)
    size = random.choice([1, 1, 2, 3])
    most = 10 ** random.randint(1, 3 if sketch.is_tidy else 10) if size == 1 else 6 - size
    ns = [sketch.integer(random.randint(0, most), 0, most) for _ in range(size)]
    spent = [(sketch.price() * unit, sketch.converted(n)) for n in ns]
    limit = sketch.beside(sketch.value(spent), unit / 100)
    sketch.row(random.choice(["le", "le", "le", "eq", "lt"]), spent, limit)
    if sketch.chance(0.3):
        sketch.at_least(spent, sketch.beside(sketch.value(spent), -unit / 100))
    if sketch.chance(0.5):
        return Goal.MAXIMIZE, ns[0]
    worth = sketch.magnitude(-9, 6)
    return Goal.MAXIMIZE, sketch.total([(sketch.price() * worth, x) for _, x in spent])


def overrun(sketch: Sketch) -> Aim:
    """A difference of large amounts, at the end of the bounds that were inferred for it."""
    random, price = sketch.random, sketch.price() * sketch.magnitude(-3, 2)
    planned = random.randint(1, 9) * 10 ** random.randint(1, 2 if sketch.is_tidy else 7)
    most = planned + random.randint(0, 10)
    units = sketch.count(most, 0, most) if sketch.chance(0.7) else sketch.real(most, 0, most)
    excess = sketch.total([(price, units)], -datum((price * planned).meant))
    sketch.at_least([(1, units)], most - random.choice([0, 0, 1, 20]))
    if sketch.chance(0.5):
        size = sketch.real(0, 0, sketch.beside(datum(sketch.planted[excess].meant) + price, price), True)
        sketch.add("float_abs", excess, size)
    return _either_way(sketch, excess)


def bookings(sketch: Sketch) -> Aim:
    """Of one room, in a window that they may just fill."""
    random, opening = sketch.random, _origin(sketch)
    lengths = [money(random, 30) * random.choice([1, 60]) + 1 for _ in range(3 if sketch.chance(0.15) else 2)]
    if sketch.chance(0.3):
        lengths = [datum((opening + length).meant) - opening for length in lengths]
    window = sketch.beside(sum(lengths, datum(0)), "0.5") if sketch.chance(0.5) else datum(86400)
    starts = [sketch.real(opening, opening, opening + window) for _ in lengths]
    for pair in combinations(zip(starts, lengths, strict=True), 2):
        orders = [sketch.boolean(), sketch.boolean()]
        for ((first, length), (second, _)), order in zip((pair, pair[::-1]), orders, strict=True):
            sketch.row(random.choice(["le_reif", "le_imp"]), [(1, first), (-1, second)], -length, order)
        sketch.add("bool_clause", orders, [])
    span = sketch.real(0, 0, window)
    for start, length in zip(starts, lengths, strict=True):
        sketch.row("le", [(1, start), (-1, span)], opening - length)
    return Goal.MINIMIZE, span


def tariff(sketch: Sketch) -> Aim:
    """A fee that is due once a quantity is over a threshold."""
    random, unit = sketch.random, sketch.magnitude(-9, 0)
    threshold = (_origin(sketch) + money(random)) * unit
    step = unit * sketch.one_of("0.01", "0.5", 1, 100)
    least = sketch.beside(threshold, step)
    quantity = sketch.real(least, 0, None if sketch.chance(0.3) else threshold * 5 + step)
    extra = sketch.real(0, 0, step * sketch.one_of(0, "0.5", 3))
    sketch.row("eq", [(1, quantity), (-1, extra)], least)
    is_over, due = sketch.boolean(), sketch.integer(0, 0, 1)
    relation = random.choice(["lt_reif", "lt_reif", "le_reif", "ne_reif", "eq_reif"])
    sketch.row(relation, [(-1, quantity)], -threshold, is_over)
    sketch.add("bool2int", is_over, due)
    if sketch.chance(0.4):
        return _either_way(sketch, due)
    return _either_way(sketch, sketch.total([(sketch.price(), sketch.converted(due)), (-1, extra)]))


def sequence(sketch: Sketch) -> Aim:
    """Moments in strict order, between two that are known."""
    random, unit = sketch.random, sketch.magnitude(-9, 0) if sketch.chance(0.3) else datum(1)
    first = _origin(sketch) * unit * (1 if sketch.is_tidy else random.choice([1, 1, 1000]))
    last = first + unit * sketch.one_of(0, "0.05", 1, 20, 600)
    ends = random.choice([(None, None), (0, None), (first - unit, last + unit)])
    moments = [sketch.real(first, *ends) for _ in range(random.randint(1, 3))]
    sketch.row("lt", [(-1, moments[0])], -first)
    for earlier, later in pairwise(moments):
        sketch.row("lt", [(1, earlier), (-1, later)], 0)
    sketch.row(random.choice(["lt", "le"]), [(1, moments[-1])], last)
    return _either_way(sketch, sketch.total([(1, moments[-1])], -first))


def rounded(sketch: Sketch) -> Aim:
    """A large amount in whole units or cents, at or near a point where the result steps."""
    random = sketch.random
    whole = random.randint(1, 999) * 10 ** random.randint(0, 9) * random.choice([1, 1, -1])
    value = datum(whole) + sketch.one_of(0, 0, "0.5", "0.5", "0.25", "0.99")
    value += sketch.one_of(0, 0, 0, "1e-9", "5e-7", "1e-6", "1.001e-6", "1e-3") * random.choice([1, -1])
    width = random.choice([0, 0, 1, 1000, abs(whole)])
    factor = sketch.one_of(1, 1, 100, "1.19")
    x = sketch.real(value / factor, (value - width) / factor, (value + width) / factor)
    amount = x if factor.meant == 1 else sketch.total([(factor, x)])
    n = sketch.integer(whole, whole - width - 9, whole + width + 9)
    sketch.add(random.choice(list(ROUNDINGS)), amount, n)
    if width and sketch.chance(0.5):
        sketch.row("eq", [(1, amount), (-1, sketch.converted(n))], sketch.one_of(0, "0.5", "-0.5", "0.25"))
    elif width:
        sketch.at_least([(1, x)], value / factor)
    return _either_way(sketch, n)


def nearly_parallel(sketch: Sketch) -> Aim:
    """Two rows that meet far away."""
    random = sketch.random
    size = 10 ** random.randint(2, 10)
    if sketch.chance(0.4):
        x, y = (sketch.real(0, random.choice([None, 0]), None) for _ in range(2))
        sketch.row("le", [(1, x), (-1, y)], 0)
        sketch.row("le", [(Fraction(random.choice([1, 1, 0, -1]), size) - 1, x), (1, y)], money(random))
        return Goal.MAXIMIZE, x
    size, unit = min(size, 10**7), sketch.magnitude(-6, 0)
    reach = random.choice([None, 10 * size, size, size // 2])
    x, y = (sketch.real(0, reach and -reach, reach) for _ in range(2))
    k = sketch.integer(0, 0, random.randint(1, 2))
    sketch.row("eq", [(unit * size, x), (unit * (size + 1), y), (-unit, sketch.converted(k))], 0)
    sketch.row(random.choice(["eq", "eq", "le"]), [(unit * (size - 1), x), (unit * size, y)], 0)
    return Goal.MAXIMIZE, k


def _ingredient(sketch: Sketch, unit: Datum) -> Variable:
    value = money(sketch.random, 10) * unit
    low, high = (
        None if sketch.chance(0.25) else value + money(sketch.random, 10) * unit * side * sketch.chance(0.8)
        for side in (-1, 1)
    )
    return sketch.real(value, low, high)


def blend(sketch: Sketch) -> Aim:
    """A linear program whose columns and rows each have a unit, with at times a whole number or a peak."""
    random = sketch.random
    shared = sketch.magnitude()
    units = [shared if sketch.chance(0.7) else sketch.magnitude() for _ in range(random.randint(1, 3))]
    columns = [(unit, _ingredient(sketch, unit)) for unit in units]
    if sketch.chance(0.4):
        columns.append((datum(1), sketch.count(random.randint(0, 3), 0, 3)))
    if sketch.chance(0.15):
        prices, choice = [sketch.price() * shared for _ in range(3)], sketch.integer(1, 1, 3)
        columns.append((shared, sketch.real(prices[0], min(prices), max(prices), is_defined=True)))
        sketch.add("array_float_element", choice, prices, columns[-1][1])
    if sketch.chance(0.15):
        pair = [x for _, x in random.choices(columns[: len(units)], k=2)]
        columns.append(
            (shared, sketch.real(max(sketch.planted[x] for x in pair), None, None, is_defined=True))
        )
        sketch.add("float_max", *pair, columns[-1][1])

    def weighted(scale: Datum) -> Sum:
        chosen = random.sample(columns, random.randint(1, min(3, len(columns))))
        return [(sketch.price() * scale / unit * random.choice([1, 1, -1]), x) for unit, x in chosen]

    for _ in range(random.randint(1, 4)):
        scale = shared if sketch.chance(0.6) else sketch.magnitude()
        terms = weighted(scale)
        limit = sketch.beside(sketch.value(terms), money(random, 10) * scale)
        sketch.row(random.choices(["le", "eq", "lt"], [7, 2, 1])[0], terms, limit)
        if sketch.chance(0.15):
            sketch.at_least(terms, sketch.beside(sketch.value(terms), -scale))
    return _either_way(sketch, sketch.total(weighted(shared if sketch.chance(0.5) else datum(1))))


def degenerate(sketch: Sketch) -> Aim:
    """Fixed and unused floats, empty sums, repeated variables, zero coefficients and constant objectives."""
    random = sketch.random
    is_all_fixed = sketch.chance(0.4)
    xs = []
    for _ in range(random.randint(0, 3)):
        value = sketch.price() * sketch.magnitude() * random.choice([1, 1, 0, -1])
        width = 0 if is_all_fixed else random.choice([0, 1, None])
        low, high = (None if width is None else value + width * side for side in (-1, 1))
        xs.append(sketch.real(value, low, high))
        if width and sketch.chance(0.3):
            sketch.add("float_eq", xs[-1], value)
    ns = [sketch.integer(1, 1, random.randint(1, 3)) for _ in range(random.randint(0, 2))]
    xs += [sketch.converted(n) for n in ns if sketch.chance(0.5)]
    if len(ns) == 2 and sketch.chance(0.5):
        sketch.add("int_le", *ns)

    def terms() -> Sum:
        chosen = random.choices(xs, k=random.randint(0, 3)) if xs else []
        drawn: Sum = [(sketch.one_of(0, 1, -1, sketch.price()), x) for x in chosen]
        return [*drawn, *negated(drawn[: random.choice([0, 0, 1, 3])])]

    for _ in range(random.randint(0, 3)):
        relation = random.choices(["le", "eq", "lt", "ne"], [4, 3, 1, 1])[0]
        truth = [sketch.boolean()] if sketch.chance(0.3) else []
        relation += random.choice(["_reif", "_imp"]) if truth else ""
        if xs and sketch.chance(0.25):
            sketch.add(f"float_{relation}", *[random.choice([*xs, datum("1.5")])] * 2, *truth)
        else:
            row = terms()
            sketch.row(relation, row, sketch.beside(datum(sketch.value(row).meant), 1), *truth)
    if sketch.chance(0.5):
        return _either_way(sketch, sketch.total(terms(), sketch.one_of(0, "2.5")))
    objectives: list[Variable | float] = [*xs, *ns, 0.0, math.pi]
    return _either_way(sketch, random.choice(objectives))


PORTABLE: list[Scene] = [budget, budget, overrun, bookings, tariff, sequence, blend, blend, blend]
"""Python and every version of MiniZinc can state these."""
SCENES: list[Scene] = [*PORTABLE, rounded, rounded, nearly_parallel]
