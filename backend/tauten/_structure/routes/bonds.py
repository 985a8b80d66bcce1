"""What a model says of vehicles. A quantity that stays the same along a route names the vehicle, so its
domains say who may be served by which, and its comparisons which customers go together or apart."""

from __future__ import annotations

import numpy as np

from tauten._model.columns import Ints, ints
from tauten._model.kinds import MEMBER
from tauten._model.model import Model
from tauten._presolve.views import Views
from tauten._structure.routes.lookups import is_member
from tauten._structure.routes.network import Track
from tauten._structure.routes.view import UNBOUND, Bond
from tauten._structure.sums import ALWAYS, Rows, Sums, matches


def read_bonds(
    views: Views,
    model: Model,
    rows: Rows,
    labels: list[Track],
    tracks: list[Track],
    customers: Ints,
    starts: Ints,
) -> tuple[Ints, Ints]:
    """As `Routes` has them. Two customers that go together have the order of a quantity that grows."""
    may_serve = np.ones((len(customers), len(starts)), bool)
    bonds: dict[tuple[int, int], Bond] = {}
    for label in labels:
        variables, lows, highs = label.variables[customers], label.lows, label.highs
        # A start's constant may be in its rises.
        rises, is_fixed = label.rises[np.ix_(starts, customers)].max(axis=1), lows[starts] == highs[starts]
        names = lows[starts] * label.carries[starts] + rises
        is_named = is_fixed & (rises > UNBOUND)
        may_serve &= ((lows[customers, None] <= names) & (names <= highs[customers, None])) | ~is_named
        values = label.signs[customers, None] * (names - label.offsets[customers, None])
        sums = rows.disequalities[rows.disequality_conditions == ALWAYS]
        unary = sums[sums.lengths == 1]
        for stop, row in zip(*matches(variables, unary.variables), strict=True):
            may_serve[stop] &= (unary.coefficients[row] * values[stop] != unary.bounds[row]) | ~is_named
        for block in model.blocks_of(MEMBER):
            block = block[model.unconditional(block)]
            for stop, row in zip(
                *matches(np.where(variables > 0, variables, -1), views.base[x := block.scalars("x")]),
                strict=True,
            ):
                may_serve[stop] &= (
                    is_member(
                        views.sign[x[row]] * values[stop] + views.offset[x[row]],
                        block.lists("ends").row(row).tolist(),
                    )
                    | ~is_named
                )
        bonds |= dict.fromkeys(_pairs(sums[sums.bounds == 0], variables), Bond.APART)
        first, second = matches(variables, np.where(variables > 0, variables, -1))
        bonds |= dict.fromkeys(
            zip(first[first < second].tolist(), second[first < second].tolist(), strict=True), Bond.TOGETHER
        )
    for track in tracks:
        sums = rows.inequalities[rows.conditions == ALWAYS]
        for pair in _pairs(sums[sums.bounds <= 0], track.variables[customers]):
            pair = pair if track.signs[customers[pair[0]]] > 0 else pair[::-1]
            if len(starts) == 1 or Bond.TOGETHER in (bonds.get(pair), bonds.get(pair[::-1])):
                bonds[pair] = Bond.BEFORE
    return ints(may_serve), ints([(*pair, bond) for pair, bond in bonds.items()]).reshape(-1, 3)


def _pairs(sums: Sums, variables: Ints) -> list[tuple[int, int]]:
    """The customers of each row that is one's variable less another's."""
    sums = sums[sums.is_difference]
    rows, first = matches(sums.variables[sums.coefficients == 1], variables)
    places, second = matches(sums.variables[sums.coefficients == -1][rows], variables)
    return list(zip(first[places].tolist(), second.tolist(), strict=True))
