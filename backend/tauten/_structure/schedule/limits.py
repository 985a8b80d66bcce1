"""What limits a schedule besides its resources: closed times, and budgets on the options."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from tauten._model import tuning
from tauten._model.columns import Ints, Mask, ints, spread
from tauten._model.kinds import MEMBER, REMAINDER, Control
from tauten._model.model import Model
from tauten._presolve.views import Views
from tauten._structure.choices import Choices
from tauten._structure.clauses import distinct_lists
from tauten._structure.schedule.view import Budgets, Closures
from tauten._structure.sums import ALWAYS, MODERATE, Rows, Sums, grouped, literals_of, totals


def closed_times(model: Model, views: Views, rows: Rows, is_time: Mask) -> Closures:
    """On variables, and under literals in place of options."""
    sums = rows.disequalities
    is_point = (sums.lengths == 1) & (
        sums.count(is_time[sums.variables] & (np.abs(sums.coefficients) == 1)) == 1
    )
    sums = sums[is_point]
    points = sums.bounds * sums.coefficients
    found = [(sums.variables, rows.disequality_conditions[is_point], points, points)]
    for block in model.blocks_of(MEMBER):
        block = block[(is_time[views.base] & (views.sign == 1))[block.scalars("x")]]
        x, ends, control = (
            block.scalars("x"),
            block.lists("ends"),
            literals_of(views, block.scalars("control")),
        )
        owners, (firsts, lasts) = (
            ends.row_of_each()[::2],
            np.clip(ends.flat(), -2 * MODERATE, 2 * MODERATE).reshape(-1, 2).T,
        )
        is_first, is_last = np.diff(owners, prepend=-1) != 0, np.diff(owners, append=-1) != 0
        denial = np.where(block.scalars("mode") == Control.EQUIVALENT, control ^ 1, 0)
        for own, literals, first, last in (
            (owners, control, np.where(is_first, -2 * MODERATE, np.roll(lasts, 1) + 1), firsts - 1),
            (owners[is_last], control, lasts[is_last] + 1, np.full(is_last.sum(), 2 * MODERATE)),
            (owners, denial, firsts, lasts),
        ):
            found.append(
                (views.base[x[own]], literals[own], first - views.offset[x[own]], last - views.offset[x[own]])
            )
    found += _periodic(model, views, rows, is_time)
    variables, literals, firsts, lasts = (np.concatenate(column) for column in zip(*found, strict=True))
    firsts, lasts = np.maximum(firsts, views.lower[variables]), np.minimum(lasts, views.upper[variables])
    is_real = (firsts <= lasts) & (literals != 0)
    return Closures(variables[is_real], literals[is_real], firsts[is_real], lasts[is_real])


def _periodic(
    model: Model, views: Views, rows: Rows, is_time: Mask
) -> Iterator[tuple[Ints, Ints, Ints, Ints]]:
    """Where a time's remainder, such as its hour of the day, has bounds."""
    lower, upper = views.lower.copy(), views.upper.copy()
    unary = rows.inequalities[(rows.conditions == ALWAYS) & (rows.inequalities.lengths == 1)]
    np.minimum.at(upper, unary.variables[unary.coefficients == 1], unary.bounds[unary.coefficients == 1])
    np.maximum.at(lower, unary.variables[unary.coefficients == -1], -unary.bounds[unary.coefficients == -1])
    for block in model.blocks_of(REMAINDER):
        x, y, rest = (block.scalars(name) for name in REMAINDER.columns)
        is_plain = (
            is_time[views.base[x]] & (views.sign[x] == 1) & (views.sign[rest] == 1) & (model.lower[x] >= 0)
        )
        is_plain &= (model.lower[y] == model.upper[y]) & (model.lower[y] > 0) & (model.upper[y] < MODERATE)
        x, periods, rest = x[is_plain], model.lower[y[is_plain]], rest[is_plain]
        least, most = (
            np.clip(ends[views.base[rest]] + views.offset[rest], 0, periods - 1) for ends in (lower, upper)
        )
        firsts = model.lower[x] // periods - 1
        counts = np.where(most - least < periods - 1, model.upper[x] // periods - firsts + 1, 0)
        if counts.astype(float).sum() <= tuning.MOST_PASS_STEPS:
            own = np.repeat(np.arange(len(x)), counts)
            zeros = spread(firsts, counts) * periods[own] - views.offset[x[own]]
            yield (
                views.base[x[own]],
                np.full(len(own), ALWAYS),
                zeros + most[own] + 1,
                zeros + periods[own] + least[own] - 1,
            )


def sums_of_amounts(rows: Rows, is_time: Mask) -> Sums:
    sums = rows.inequalities
    return sums[(rows.conditions == ALWAYS) & (sums.count(is_time[sums.variables]) == 0) & (sums.lengths > 1)]


def by_option(sums: Sums, choices: Choices) -> Budgets:
    """Each choice's cheapest option is free, and what no choice bounds is at its least."""
    owners = choices.owner[sums.variables]
    firsts, groups = grouped(sums.rows, owners)
    order = np.argsort(groups, kind="stable")
    parts = Sums(groups[order], sums.variables[order], sums.coefficients[order], 0 * firsts)
    places, options, amounts = choices.tables(parts, owners[firsts])
    least = np.minimum.reduceat(amounts, np.searchsorted(places, np.arange(len(firsts))))
    amounts -= least[places]
    limits = sums.bounds - totals(sums.rows[firsts], least, len(sums))
    return Budgets(sums.rows[firsts][places][amounts > 0], options[amounts > 0], amounts[amounts > 0], limits)


def find_budgets(model: Model, views: Views, sums: Sums, choices: Choices) -> Budgets:
    """Those that several choices can overdraw. An all_different has one for each value."""
    owners = choices.owner[sums.variables]
    firsts = grouped(sums.rows, owners)[0]
    budgets, options, amounts, limits = by_option(
        sums[np.bincount(sums.rows[firsts[owners[firsts] > 0]], minlength=len(sums)) > 1], choices
    )
    lists = distinct_lists(model)
    owned = np.flatnonzero(choices.owner[views.base[lists.values]])
    places, taking = choices.options_of(choices.owner[views.base[lists.values[owned]]])
    variables = lists.values[owned[places]]
    lower, upper = choices.bounds(views.base[variables], taking)
    values = views.sign[variables] * lower + views.offset[variables]
    firsts, groups = grouped(lists.row_of_each()[owned[places]][lower == upper], values[lower == upper])
    budgets, options = (
        np.concatenate([budgets, len(limits) + groups]),
        np.concatenate([options, taking[lower == upper]]),
    )
    amounts, limits = (
        np.concatenate([amounts, np.ones_like(groups)]),
        np.concatenate([limits, np.ones_like(firsts)]),
    )
    firsts, groups = grouped(budgets, choices.choice[options])
    most = np.zeros(len(firsts), np.int64)
    np.maximum.at(most, groups, amounts)
    is_binding = totals(budgets[firsts], most, len(limits)) > limits
    # A job that only one place can take is still a job.
    is_binding |= limits == 1
    kept = is_binding[budgets]
    return Budgets(
        ints(np.cumsum(is_binding) - 1)[budgets[kept]], options[kept], amounts[kept], limits[is_binding]
    )
