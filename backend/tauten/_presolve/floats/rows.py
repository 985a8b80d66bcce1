"""Puts float constraints in the forms that the rest expects. Each is linear in the arguments."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from tauten._model import kinds
from tauten._model.allowance import sizes_of, units_of
from tauten._model.columns import Ints, Mask, Ragged, distinct_values, ints, same, starts_of
from tauten._model.deadline import looking
from tauten._model.kinds import REAL_LINEAR, Control, Function, RealRelation
from tauten._model.model import FALSE, TRUE, Block, Model
from tauten._model.reals import keys_of, numbers_of
from tauten._presolve.dead import use_counts
from tauten._presolve.floats.numbers import read_number


def with_units(model: Model) -> Model:
    """A copy, in which each row has its unit, and names each open variable once."""
    is_real = model.mask_of(model.reals)
    low, high = (np.where(is_real, numbers_of(ends), ends) for ends in (model.lower, model.upper))
    sizes = sizes_of(low, high)
    copy = model.copy()
    for place, block in enumerate(model.blocks):
        if block.kind is REAL_LINEAR:
            block = merged(block, low < high)
            variables, scales = block.lists("variables"), np.abs(numbers_of(block.scalars("bound")))
            terms = np.abs(numbers_of(block.lists("coefficients").flat())) * sizes[variables.flat()]
            np.maximum.at(scales, variables.row_of_each(), terms)
            copy.blocks[place] = block.with_columns(unit=keys_of(units_of(scales)))
    return copy


def merged(block: Block, is_open: Mask) -> Block:
    variables, coefficients = block.lists("variables").packed(), block.lists("coefficients").packed()
    distinct = Ragged.of_pairs(variables.row_of_each(), variables.values, len(block))
    for row in looking(np.flatnonzero(distinct.lengths < variables.lengths).tolist()):
        own, totals = coefficients.row(row), defaultdict[int, Fraction](Fraction)
        places = np.flatnonzero(is_open[variables.row(row)])
        named = variables.row(row)[places].tolist()
        for x, factor in zip(named, numbers_of(own[places]).tolist(), strict=True):
            totals[x] += read_number(factor).value
        own[places] = keys_of([float(totals.pop(x, 0)) for x in named])
    is_kept = coefficients.values != 0
    lengths = variables.count_where(is_kept)
    kept = Ragged(variables.values[is_kept], starts_of(lengths), lengths)
    return block.with_columns(variables=kept, coefficients=kept.with_values(coefficients.values[is_kept]))


def half_reify(unobserved: Mask, searched: Model, given: Model) -> None:
    """A row whose Boolean only helps to satisfy clauses need not fail when that is false.

    Both models change, since the check would otherwise ask for that.
    """
    uses = np.zeros(searched.variable_count, np.int64)
    for block in searched.blocks_of(kinds.DISJUNCTION):
        np.add.at(uses, block.lists("positive")[searched.unconditional(block)].flat(), 1)
    is_helper = unobserved & (use_counts(searched) == uses + 1)
    is_helper &= searched.mask_of(np.concatenate([ints([]), *_controls(searched)]))
    for model in (searched, given):
        for place, block in enumerate(model.blocks):
            if block.kind is REAL_LINEAR:
                modes = np.where(is_helper[block.scalars("control")], Control.IMPLIES, block.scalars("mode"))
                model.blocks[place] = block.with_columns(mode=modes)


def _controls(model: Model) -> list[Ints]:
    return [block.scalars("control") for block in model.blocks_of(REAL_LINEAR)]


def unscale(model: Model, denominators: Mapping[int, int]) -> None:
    """Makes the float constraints read each of these integers as a fraction."""
    divisors = np.ones(model.variable_count)
    divisors[list(denominators)] = list(map(float, denominators.values()))
    others = [block for block in model.blocks_of(*kinds.REAL_KINDS) if block.kind is not REAL_LINEAR]
    scaled = distinct_values(np.concatenate([ints([]), *(block.variables() for block in others)]))
    scaled = scaled[divisors[scaled] != 1]
    twins = np.arange(model.variable_count)
    twins[scaled] = _new_reals(model, len(scaled))
    for place, block in enumerate(model.blocks):
        if block.kind is REAL_LINEAR:
            factors = block.lists("coefficients").packed()
            divided = numbers_of(factors.values) / divisors[block.lists("variables").flat()]
            model.blocks[place] = block.with_columns(coefficients=factors.with_values(keys_of(divided)))
        elif block.kind in kinds.REAL_KINDS:
            columns = {name: block.columns[name] for name in block.kind.variable_columns}
            model.blocks[place] = block.with_columns(
                **{
                    name: column.with_values(twins[column.values])
                    if isinstance(column, Ragged)
                    else twins[column]
                    for name, column in columns.items()
                }
            )
    factors_of_links = np.column_stack([np.ones(len(scaled)), -1 / divisors[scaled]]).ravel()
    model.add_real_sums(Ragged.of_columns(twins[scaled], scaled), factors_of_links, RealRelation.EQUAL, 0)


def simplify_for_kernel(model: Model) -> None:
    blocks = model.blocks_of(REAL_LINEAR, kinds.REAL_EXTREME)
    model.blocks = [block for block in model.blocks if block.kind not in (REAL_LINEAR, kinds.REAL_EXTREME)]
    for block in model.blocks_of(kinds.REAL_FUNCTION):
        _add_logarithms(model, block)
    for block in blocks:
        (_add_halves if block.kind is REAL_LINEAR else _add_chains)(model, block)
    model.drop_rows({})


def _new_reals(model: Model, count: int) -> Ints:
    return model.hide(model.add_reals(np.full(count, -np.inf), np.full(count, np.inf)))


def _add_halves(model: Model, block: Block) -> None:
    """An equation that may be false is two inequalities."""
    relation, is_reified = block.scalars("relation"), block.scalars("mode") == Control.EQUIVALENT
    is_equation, differs = is_reified & (relation == RealRelation.EQUAL), relation == RealRelation.DIFFERS
    model.blocks.append(block[~is_equation & ~differs])
    for kind, rows in ((kinds.CONJUNCTION, block[is_equation]), (kinds.DISJUNCTION, block[differs])):
        if not (count := len(rows)):
            continue
        booleans = model.hide(model.add_variables(np.zeros(2 * count), np.ones(2 * count)))
        sides, none = Ragged.of_columns(booleans[:count], booleans[count:]), Ragged.repeating([], count)
        factors = rows.lists("coefficients")
        for side, sign in enumerate((1, -1)):
            half = rows.with_columns(
                coefficients=factors.with_values(sign * factors.values),
                bound=sign * rows.scalars("bound"),
                relation=same(RealRelation.AT_MOST, count),
                control=sides.at(side),
                mode=same(Control.EQUIVALENT, count),
            )
            model.blocks.append(half)
        positive, negative = (sides, none) if kind is kinds.CONJUNCTION else (none, sides)
        control, mode = rows.scalars("control"), rows.scalars("mode")
        model.add(kind, rows.origins, positive=positive, negative=negative, control=control, mode=mode)
        model.add(kinds.DISJUNCTION, positive=sides, negative=none, control=TRUE, mode=Control.IMPLIES)


def _add_chains(model: Model, block: Block) -> None:
    """Of extremes of two. A single operand is taken twice."""
    operands = block.lists("variables").packed()
    lasts, is_inner = operands.starts + operands.lengths - 1, np.ones(len(operands.values), bool)
    is_inner[operands.starts] = is_inner[lasts] = False
    so_far = operands.values.copy()
    so_far[is_inner], so_far[lasts] = _new_reals(model, int(is_inner.sum())), block.scalars("result")
    before = np.roll(so_far, 1)
    before[operands.starts] = operands.at(0)
    is_link = np.ones(len(so_far), bool)
    is_link[operands.starts[operands.lengths > 1]] = False
    x, y, rows = before[is_link], operands.values[is_link], operands.row_of_each()[is_link]
    lead, links = _new_reals(model, len(x)), Model(model.lower, model.upper, reals=model.reals)
    links.add_real_sums(Ragged.of_columns(x, y, lead), np.tile([1, -1, -1], len(x)), RealRelation.EQUAL, 0)
    model.blocks += [merged(each, model.lower < model.upper) for each in links.blocks]
    is_maximum = block.scalars("is_maximum")[rows]
    model.add(kinds.REAL_GREATER, x=x, y=y, lead=lead, result=so_far[is_link], is_maximum=is_maximum)


def _add_logarithms(model: Model, block: Block) -> None:
    """Through its logarithm, a power with an open exponent gets envelopes."""
    x, y, result = (block.scalars(name) for name in ("x", "y", "result"))
    rows = (
        (block.scalars("function") == Function.POWER)
        & (model.lower[x] > 0)
        & (model.lower[y] < model.upper[y])
    )
    if count := int(rows.sum()):
        logs, products = _new_reals(model, count), _new_reals(model, count)
        model.add(kinds.REAL_FUNCTION, x=x[rows], y=FALSE, result=logs, function=Function.LN)
        model.add(kinds.REAL_FUNCTION, x=logs, y=y[rows], result=products, function=Function.PRODUCT)
        model.add(kinds.REAL_FUNCTION, x=products, y=FALSE, result=result[rows], function=Function.EXP)
