"""By how much each row may be off: the tolerance in the row's unit, and a share of its largest term."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property
from math import inf, prod
from typing import Any, NamedTuple

from tauten_comparisons._checker.floats.definitions import EQUATIONS, defines
from tauten_comparisons._checker.floats.meanings import FLOAT_MEANINGS, RATIONAL_FUNCTIONS, ROUNDINGS
from tauten_comparisons._checker.floats.rows import Terms, excess
from tauten_comparisons._terms import floats_in, variables_in
from tauten_flatzinc._document import VariableType
from tauten_flatzinc._program import Call, Program, Variable

_SMALL_SCALE = 1e-3
_LEFT_OF_ZERO = 1e-14


class Unit(NamedTuple):
    """A range, since the rule can be read in two ways where a variable is repeated or fixed."""

    least: float = 1
    most: float = 1
    is_on_integers: bool = False
    is_rounding: bool = False


_Step = tuple[float, float]
_ANY_STEP = 0.0, inf


def unit_of_scale(scale: float) -> float:
    return scale if _LEFT_OF_ZERO < scale < _SMALL_SCALE else 1


def largest_size(x: Variable) -> float:
    ends = x.ends if x.domain is None else [end for pair in x.domain.ranges for end in pair]
    return max(map(abs, ends), default=0)


def _size_nearest_one(x: Variable) -> float:
    ends = x.ends if x.domain is None else [end for pair in x.domain.ranges for end in pair] or [0]
    return max(min(1, largest_size(x)), min(ends), -max(ends))


class Allowances:
    def __init__(self, program: Program, tolerance: float) -> None:
        self.tolerance = tolerance
        self._program = program
        self._units: dict[int, Unit] = {}

    def unit(self, constraint: Call) -> Unit:
        """Of one of the program's own constraints."""
        if id(constraint) not in self._units:
            is_function = FLOAT_MEANINGS[constraint.name].function is not None
            self._units[id(constraint)] = Unit() if is_function else self._unit(constraint)
        return self._units[id(constraint)]

    def _unit(self, constraint: Call) -> Unit:
        terms = _terms_of(constraint)
        # MiniZinc writes declared bounds in these forms.
        units = [1.0] if constraint.name.startswith(("float_in", "float_dom")) else []
        is_on_integers = False
        constant = max((abs(c * x) for c, x in terms if isinstance(x, int | float)), default=0)
        for weights in _weights(terms), _weights(_gathered(terms)):
            steps = [(weight, _step_of(x, self._steps)) for weight, x in weights]
            if is_whole := all(step for _, step in steps):
                units += [min(1, end) for end in _least(steps)]
            if not is_whole or any(step == _ANY_STEP for _, step in steps):
                units.append(
                    unit_of_scale(max(constant, *(weight * _size_nearest_one(x) for weight, x in weights)))
                )
            is_on_integers |= is_whole
        return Unit(min(units), max(units), is_on_integers, constraint.name in ROUNDINGS)

    @cached_property
    def _steps(self) -> dict[Variable, _Step]:
        """Of the floats that integers determine."""
        fixed = (x for x in floats_in(self._program.variables) if x.ends[0] == x.ends[1])
        unclear = dict.fromkeys(fixed, _ANY_STEP)
        steps, spare = _defined_steps(self._program, unclear)
        # A second definition could as well have been the first.
        converted = {each.arguments[1] for each in self._program.constraints if each.name == "int2float"}
        for constraint in spare:
            for x in floats_in(constraint.arguments):
                if x not in converted and defines(constraint, x):
                    unclear[x] = _ANY_STEP
        return _defined_steps(self._program, unclear)[0] if spare else steps


def _defined_steps(
    program: Program, given: dict[Variable, _Step]
) -> tuple[dict[Variable, _Step], list[Call]]:
    """Also gives the definitions whose floats all had a step already."""
    steps, used = dict(given), set()
    definitions = [each for each in program.constraints if each.name in (*EQUATIONS, *RATIONAL_FUNCTIONS)]
    pending = sorted(definitions, key=lambda each: each.name != "int2float")
    uses: dict[Variable, list[Call]] = defaultdict(list)
    for constraint in pending:
        for x in set(floats_in(constraint.arguments)):
            uses[x].append(constraint)
    for constraint in pending:
        unknown = {x for x in _floats_used(constraint) if x not in steps}
        if len(unknown) == 1 and (step := _step_from(constraint, x := unknown.pop(), steps)):
            steps[x] = _ANY_STEP if step[0] == inf else step
            used.add(id(constraint))
            pending.extend(uses[x])
    spare = (each for each in definitions if id(each) not in used)
    return steps, [each for each in spare if all(x in steps for x in _floats_used(each))]


def _floats_used(constraint: Call) -> list[Variable]:
    if constraint.name in EQUATIONS:
        return list(floats_in([x for _, x in _weights(_gathered(_terms_of(constraint)))]))
    return list(floats_in(constraint.arguments))


def _step_from(constraint: Call, x: Variable, steps: dict[Variable, _Step]) -> _Step | None:
    name = constraint.name
    if name in EQUATIONS or name == "float_plus":
        weights = {y: weight for weight, y in _weights(_gathered(_terms_of(constraint)))}
        own = weights.pop(x, 0)
        return _least([(weight / own, _step_of(y, steps)) for y, weight in weights.items()]) if own else None
    if not defines(constraint, x):
        return None
    inputs = FLOAT_MEANINGS[name].inputs(constraint.arguments)
    if name == "float_div":
        if isinstance(inputs[1], Variable) or not inputs[1]:
            return _ANY_STEP if steps.get(inputs[1]) == _ANY_STEP else None
        inputs = [inputs[0], 1 / inputs[1]]
    operands = inputs[-1] if name.startswith("array_") else inputs
    each: list[Any] = [
        _step_of(y, steps) if isinstance(y, Variable) else (abs(y),) * 2 for y in operands if y
    ]
    if not any(variables_in(inputs)):
        return _ANY_STEP
    if name in ("float_times", "float_div"):
        return (prod(low for low, _ in each), prod(high for _, high in each)) if all(operands) else _ANY_STEP
    return _least([(1, step) for step in each])


def _step_of(x: Variable, steps: dict[Variable, _Step]) -> _Step | None:
    return steps.get(x) if x.type == VariableType.FLOAT else (1, 1)


def _least(weighted: list[tuple[float, Any]]) -> _Step:
    """One that is far below the others counts as a thousandth of the greatest, or of 1."""
    sizes = ([weight * step[end] for weight, step in weighted] or [inf] for end in (0, 1))
    low, high = (max(min(each), _SMALL_SCALE * min(1, max(each))) for each in sizes)
    return low, high


def _terms_of(constraint: Call) -> Terms:
    """Those that decide its unit."""
    name, arguments = constraint.name, list[Any](constraint.arguments)
    if "_lin_" in name:
        return excess(*arguments[:3])
    if name == "float_plus":
        return excess((1, 1), arguments[:2], arguments[2])
    return tuple(zip((1, -1), arguments, strict=False))


def gathered_arguments(constraint: Call) -> list[Any]:
    """Those of a sum in which a variable is repeated, with one term for each. It has another largest term."""
    if "_lin_" not in constraint.name:
        return []
    coefficients, xs, *rest = list[Any](constraint.arguments)
    terms = tuple(zip(coefficients, xs, strict=True))
    merged = (*_gathered(terms), *((c, x) for c, x in terms if not isinstance(x, Variable)))
    return [[c for c, _ in merged], [x for _, x in merged], *rest] if len(merged) < len(terms) else []


def _gathered(terms: Terms) -> Terms:
    sums: dict[Variable, float] = defaultdict(float)
    for coefficient, x in terms:
        if isinstance(x, Variable):
            sums[x] += coefficient
    return tuple((coefficient, x) for x, coefficient in sums.items())


def _weights(terms: Terms) -> list[tuple[float, Variable]]:
    return [(abs(coefficient), x) for coefficient, x in terms if coefficient and isinstance(x, Variable)]
