"""The oracle for models that are not linear: the planted solution, and others sampled near it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from math import isfinite
from random import Random

from tauten_comparisons._checker.exhaustive import ExhaustiveSearch
from tauten_comparisons._checker.faults import is_in_domain
from tauten_comparisons._checker.floats.meanings import FLOAT_MEANINGS
from tauten_comparisons._checker.floats.numbers import DEFAULT_TOLERANCE, ROUNDING_SHARE, is_near
from tauten_comparisons._checker.floats.polyhedra import EXACT
from tauten_comparisons._checker.meanings import holds
from tauten_comparisons._outcomes import Undecided
from tauten_comparisons._terms import Values, floats_in, substituted
from tauten_flatzinc._program import Call, Program

_ROUNDING = 1e-13
_MARGIN = float(EXACT.margin)
_SAMPLES = 8
_STEPS = 300


def holds_firmly(constraint: Call, values: Values, tolerance: float = DEFAULT_TOLERANCE) -> bool:
    """With no help from the tolerance, and with its margin in each strict row."""
    meaning = FLOAT_MEANINGS.get(constraint.name)
    if meaning is None:
        return holds(constraint, values)
    arguments = substituted(constraint.arguments, values)
    if meaning.result_position is not None:
        value = meaning.result(meaning.inputs(arguments))
        return value is not None and is_near(value, arguments[meaning.result_position], _ROUNDING)
    assert meaning.ways is not None
    allowed = {True: (_MARGIN * tolerance, _MARGIN * ROUNDING_SHARE), False: (_ROUNDING, _ROUNDING)}
    ways = meaning.ways(*arguments) or []
    return any(all(row.holds(*allowed[row.is_strict]) for row in way) for way in ways)


def known_solutions(program: Program, planted: Values, tolerance: float, samples: bool) -> list[Values]:
    """Shrinking may have cut the planted point off, so each is tested."""
    return [
        values
        for values in [planted, *(_sampled(program, planted) if samples else ())]
        if all(is_in_domain(x, values[x], 0) for x in program.variables)
        and all(holds_firmly(each, values, tolerance) for each in program.constraints)
    ]


def _sampled(program: Program, planted: Values) -> Iterator[Values]:
    """Moves some of the floats that nothing defines, and finds the other values anew."""
    random, search = Random(0), ExhaustiveSearch(program, _ROUNDING)
    free = [x for x in floats_in(program.variables) if not x.introduced]
    for _ in range(_SAMPLES):
        given = {x: planted[x] for x in free}
        for x in random.sample(free, random.randint(min(1, len(free)), len(free))):
            low, high = (
                end if isfinite(end) else planted[x] + side for end, side in zip(x.ends, (-3, 3), strict=True)
            )
            given[x] = random.choice([low, high, random.uniform(low, high), random.uniform(low, high)])
        with suppress(Undecided):
            yield from search.solutions(given, [], _STEPS)
