"""Changes that leave a model's answer alone: another origin or unit for variables, or a factor on rows.

A change is written as its kind, an amount, and the names of the variables that it concerns.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction
from math import isfinite
from random import Random
from typing import Any

from tauten_comparisons._checker.floats.numbers import exact
from tauten_comparisons._checker.floats.polyhedra import Meant
from tauten_comparisons._fuzzing.scales.data import EPOCHS, Datum, datum, written
from tauten_comparisons._terms import floats_in, interval, substituted, variables_in
from tauten_flatzinc._program import Call, Program, Variable

_FACTORS = ("1e-9", "1e-6", "1e-4", "0.01", "3", "3600", "1e6", "1e9")
AMOUNTS = {"shift": ("1000", "1e6", "-1e8", *EPOCHS), "unit": _FACTORS, "row": _FACTORS}


def random_change(random: Random, kind: str, program: Program) -> str:
    names = [x.name for x in floats_in(program.variables) if x is not program.objective]
    chosen = names if random.random() < 0.5 else random.sample(names, (len(names) + 1) // 2)
    return " ".join([kind, random.choice(AMOUNTS[kind]), *chosen])


def changed(program: Program, meant: Meant, change: str) -> tuple[Program, Meant]:
    """The new data are computed in doubles. What cannot take the change stays as it is."""
    kind, text, *names = change.split()
    amount, meanings = datum(text), dict(meant)

    def read(number: float) -> Datum:
        return Datum(number, meant.get(abs(number), exact(abs(number))) * (1 if number > 0 else -1))

    def moved(end: float) -> float:
        if not isfinite(end):
            return end
        return written(read(end) + amount if kind == "shift" else read(end) * amount, meanings)

    named = [x for x in floats_in(program.variables) if x.name in names]
    moving = (
        [] if kind == "row" else _movable(program, named, kind == "shift" and amount.meant.denominator == 1)
    )
    twins = {x: _twin(x, list(map(moved, x.ends)), amount.meant) for x in moving}

    def rewritten(constraint: Call) -> Call:
        arguments: list[Any] = constraint.arguments
        if constraint.name.startswith("float_lin_"):
            weights, xs, limit = list(map(read, arguments[0])), arguments[1], read(arguments[2])
            if kind == "row" and any(x in named for x in xs):
                weights, limit = [weight * amount for weight in weights], limit * amount
            for place in (place for place, x in enumerate(xs) if x in twins):
                if kind == "shift":
                    limit += weights[place] * amount
                else:
                    weights[place] /= amount
            arguments = [
                [written(each, meanings) for each in weights],
                xs,
                written(limit, meanings),
                *arguments[3:],
            ]
        elif _is_bound(constraint) and any(x in twins for x in arguments):
            arguments = [each if isinstance(each, Variable) else moved(each) for each in arguments]
        return replace(constraint, arguments=substituted(arguments, twins))

    twin = replace(
        program,
        variables=substituted(program.variables, twins),
        constraints=list(map(rewritten, program.constraints)),
        outputs=[replace(output, value=substituted(output.value, twins)) for output in program.outputs],
    )
    return twin, meanings


def _is_bound(constraint: Call) -> bool:
    return constraint.name == "float_le" and len(list(variables_in(constraint.arguments))) == 1


def _movable(program: Program, named: Collection[Variable], with_integers: bool) -> list[Variable]:
    """The floats that are only in rows. An integer moves with its float, if that is its only use."""
    others = [c for c in program.constraints if not (c.name.startswith("float_lin_") or _is_bound(c))]
    uses = list(variables_in([program.objective, *(each.arguments for each in others)]))
    moving = [x for x in named if x not in uses]
    for each in others:
        pair = list(variables_in(each.arguments))
        if with_integers and each.name == "int2float" and [uses.count(x) for x in pair] == [1, 1]:
            moving += pair * (
                pair[1] in named and pair[0].domain is not None and len(pair[0].domain.ranges) == 1
            )
    return moving


def _twin(x: Variable, ends: list[float], shift: Fraction) -> Variable:
    if x.domain:
        return replace(x, domain=interval(*(end + int(shift) for end in x.domain.ranges[0])))
    return replace(x, ends=(ends[0], ends[1]))
