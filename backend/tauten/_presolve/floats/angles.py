"""Confines to one period each real that only periodic functions depend on. Linear in the forms.

Whole periods can be taken off such an angle in any solution, and only floats change. So every value of the
objective and of the discrete outputs is kept.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from contextlib import suppress
from fractions import Fraction

import numpy as np

from tauten._model.columns import Mask
from tauten._model.deadline import looking
from tauten._model.kinds import REAL_FUNCTION, Function
from tauten._model.model import Model
from tauten._model.reals import key_of
from tauten._presolve.dead import use_counts
from tauten._presolve.floats.expressions import Expressions
from tauten._presolve.floats.numbers import Unscalable

_PERIODIC = (Function.SIN, Function.COS, Function.TAN)
_MARGIN = 1e-9
"""Relative. The range that is left is wider than a period by this, which is far more than rounding."""


def confine_angles(model: Model, may_move: Mask) -> None:
    if any(np.isin(block.scalars("function"), _PERIODIC).any() for block in model.blocks_of(REAL_FUNCTION)):
        with suppress(OverflowError, Unscalable):
            _confine(model, Expressions(model), may_move)


def _confine(model: Model, read: Expressions, may_move: Mask) -> None:
    arguments = [call.x for _, call in read.calls_of(*_PERIODIC)]
    rates: dict[int, list[Fraction]] = defaultdict(list)
    for argument in arguments:
        for x, rate in read.form(argument).items():
            rates[x].append(rate)
    uses, known = use_counts(model), Counter([*arguments, *(x for row in read.rows for x in row.variables)])
    held: set[int] = set()
    for x in looking(known):
        form = read.form(x)
        (least, most), low, high = read.range_of(form), read.low[x], read.high[x]
        is_bounded = least < low - 1e-14 * abs(low) or most > high + 1e-14 * abs(high)
        if is_bounded or uses[x] > known[x] or not may_move[x]:
            held.update(form)
    for row in looking(read.rows):
        # A variable with no bounds and no other use can keep in step.
        has_follower = row.relation is not None and any(
            a and uses[x] == 1 and may_move[x] and -read.low[x] == read.high[x] == math.inf
            for x, a in zip(row.variables, row.factors, strict=True)
        )
        if not has_follower:
            held.update(read.form_of_row(row))
    for x in rates.keys() - held:
        common = math.lcm(*(rate.denominator for rate in rates[x]))
        period = math.tau * float(Fraction(common, math.gcd(*(int(rate * common) for rate in rates[x]))))
        start = max(read.low[x], min(-period / 2, read.high[x] - period))
        margin = _MARGIN * max(period, abs(start))
        if may_move[x] and math.isfinite(margin):
            model.lower[x] = max(model.lower[x], key_of(start - margin))
            model.upper[x] = min(model.upper[x], key_of(start + period + margin))
