"""A tour as an order of visits: a permutation, and a cost that is looked up for each two that follow each
other.

The legs make a path or a cycle through the places. Each pair costs the least that any leg asks for it. What
the two ends of a path cost alone is the cost of the arcs from and to a depot.
"""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from tauten._model import tuning
from tauten._model.columns import Ints, Mask, ints
from tauten._model.deadline import looking
from tauten._model.kinds import ELEMENT
from tauten._model.model import Model
from tauten._presolve.views import Views
from tauten._structure.clauses import distinct_lists
from tauten._structure.routes.lookups import Lookups, terms_of
from tauten._structure.routes.network import Network, require_room
from tauten._structure.sums import MODERATE, Rows, Sums, Unreadable


def network_of_visits(model: Model, views: Views, rows: Rows, cost: Sums) -> Network:
    lists = distinct_lists(model)
    listed = lists.row(int(lists.lengths.argmax()))
    is_open = (views.lower < views.upper)[views.base[listed]]
    places = listed[is_open]
    require_room(len(places))
    low, high = int(model.lower[places].min()), int(model.upper[places].max())
    if high - low >= len(listed) or max(-low, high) >= MODERATE:
        raise Unreadable("its visits are no permutation")
    taken = (views.sign * views.lower[views.base] + views.offset)[listed[~is_open]]
    stops = np.setdiff1d(np.arange(low, high + 1), taken)
    if len(stops) != len(places):
        raise Unreadable("its visits are no permutation")
    lookups = Lookups(model, views, rows, places, np.tile(stops, (len(places), 1)))
    legs, is_leg = _legs(model, views, rows, cost, lookups)
    order, is_closed = _walk(legs, len(places))
    pairs = list(zip(order, order[1:] + order[:1] * is_closed, strict=False))
    matrices = {(id(legs.get(pair)), id(legs.get(pair[::-1]))): pair for pair in pairs}.values()
    inner = np.min([legs.get(pair, 0) + np.transpose(legs.get(pair[::-1], 0)) for pair in matrices], axis=0)
    alone, is_known = np.zeros((len(places),) * 2, np.int64), lookups.is_known[cost.variables]
    for variable, weight in zip(
        cost.variables[is_known].tolist(), cost.coefficients[is_known].tolist(), strict=True
    ):
        alone[lookups.tables[variable][0]] += weight * lookups.tables[variable][1]
    rest, middle = cost.only(~is_known & ~is_leg), order if is_closed else order[1:-1]
    constant = int(
        rest.least(views.lower, views.upper).sum() - cost.bounds[0] + alone[middle].min(axis=1).sum()
    )
    costs, allowed = np.pad(inner, (1, 0)), ~np.eye(len(places) + 1, dtype=bool)
    costs[0, 1:], costs[1:, 0] = alone[order[0]], alone[order[-1]]
    allowed[0, 1:], allowed[1:, 0] = lookups.allowed[order[0]], lookups.allowed[order[-1]]
    first = int(is_closed)

    def encode(tails: Ints, heads: Ints) -> tuple[Ints, Ints]:
        following, visits = dict(zip(tails.tolist(), heads.tolist(), strict=True)), [0]
        for _ in order[first:]:
            visits.append(following[visits[-1]])
        return places[order], stops[ints(visits[1 - first :]) - 1 + first]

    return Network(allowed[first:, first:], costs[first:, first:], constant, encode)


def _legs(
    model: Model, views: Views, rows: Rows, cost: Sums, lookups: Lookups
) -> tuple[dict[tuple[int, int], Ints], Mask]:
    """A matrix for each two places whose values make an index, and which terms of the cost those are.

    The place with the longer stride comes first. Equal matrices are one object."""
    sums = rows.equations
    is_known = lookups.is_known[sums.variables]
    sums = sums[
        (sums.lengths == 3)
        & (sums.count(is_known) == 2)
        & (sums.count(~is_known & (np.abs(sums.coefficients) == 1)) == 1)
    ]
    indices = {}
    for terms, bound in zip(terms_of(sums), sums.bounds.tolist(), strict=True):
        (index, sign), *known = sorted(terms, key=lambda term: (term[0] in lookups.tables, -abs(term[1])))
        indices[index] = (
            sign * bound,
            [(lookups.tables[x][0], -sign * factor * lookups.tables[x][1]) for x, factor in known],
        )
    weights = dict(zip(cost.variables.tolist(), cost.coefficients.tolist(), strict=True))
    legs: dict[tuple[int, int], Ints] = {}
    made: dict[tuple[object, ...], Ints] = {}
    for block in model.blocks_of(ELEMENT):
        entries = block.lists("entries")
        for row, (index, result) in looking(
            enumerate(zip(block.scalars("index").tolist(), block.scalars("result").tolist(), strict=True))
        ):
            base, start = int(views.base[result]), int(entries.starts[row])
            if (
                base not in weights
                or base in lookups.tables
                or int(views.base[index]) not in indices
                or not entries.lengths[row]
            ):
                continue
            constant, ((first, across), (second, along)) = indices[int(views.base[index])]
            across, along = (
                views.sign[index] * (across + constant) + views.offset[index] - 1,
                views.sign[index] * along,
            )
            weight, scale = (
                weights.pop(base),
                (views.sign[result], views.offset[result], views.lower[base], views.upper[base]),
            )
            key = (
                id(entries.values),
                start,
                entries.lengths[row],
                (across + along[0]).tobytes(),
                (along - along[0]).tobytes(),
                weight,
                *scale,
            )
            if key not in made:
                values = entries.row(row)[np.clip(across[:, None] + along, 0, entries.lengths[row] - 1)]
                values = np.clip(values, model.lower[result], model.upper[result])
                made[key] = weight * np.clip(scale[0] * (values - scale[1]), *scale[2:])
                if len(made) * values.size > 4 * tuning.MOST_PASS_VALUES:
                    raise Unreadable("its legs have too many different costs")
            legs[first, second] = (
                made[key] if (first, second) not in legs else legs[first, second] + made[key]
            )
    return legs, ~np.isin(cost.variables, list(weights))


def _walk(legs: dict[tuple[int, int], Ints], count: int) -> tuple[list[int], bool]:
    """The places in order, and whether the last leads to the first."""
    neighbours = defaultdict(set)
    for first, second in legs:
        neighbours[first].add(second)
        neighbours[second].add(first)
    if len(neighbours) < count or any(len(each) > 2 or place in each for place, each in neighbours.items()):
        raise Unreadable("its cost is no sum over the legs of a tour")
    order = [min(neighbours, key=lambda place: (len(neighbours[place]), place))]
    while ahead := neighbours[order[-1]] - {order[0], *order[-2:]}:
        order.append(min(ahead))
    if len(order) < count:
        raise Unreadable("its cost is no sum over the legs of a tour")
    return order, len(neighbours[order[0]]) == 2
