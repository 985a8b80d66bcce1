"""Routes with a literal for each arc. Ordering rows say which two customers an arc joins, and the rows on
each customer's degree then give its arcs to and from the depot."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from tauten._model.columns import Ints, Mask, components
from tauten._model.model import Model
from tauten._presolve.views import Views
from tauten._structure.clauses import Clauses
from tauten._structure.routes.conditions import Steps, Triggers, conditional_tracks, find_steps
from tauten._structure.routes.lookups import unary_rows
from tauten._structure.routes.network import Network, require_room
from tauten._structure.sums import ALWAYS, Rows, Sums, Unreadable, best_of, grouped


def network_of_arcs(model: Model, views: Views, rows: Rows, cost: Sums) -> Network:
    is_boolean, equations = (views.lower == 0) & (views.upper == 1), rows.equations
    equations = equations[
        equations.count(is_boolean[equations.variables] & (np.abs(equations.coefficients) == 1))
        == equations.lengths
    ]
    equations = Sums.joined([equations, equations.negated()])
    # A stop that is not served takes the arc to itself.
    degrees = equations[equations.bounds + equations.count(equations.coefficients < 0) == 1]
    degrees = replace(degrees, variables=2 * degrees.variables + (degrees.coefficients < 0))
    if len(degrees) < 2:
        raise Unreadable("it has no circuit, and no rows on degrees")
    steps = _steps_of_arcs(model, views, rows, degrees.variables)
    is_pair = (steps.earlier > 0) & (steps.later > 0)
    if not is_pair.any():
        raise Unreadable("nothing orders its arcs")
    labels = components(len(is_boolean), steps.earlier[is_pair], steps.later[is_pair])[steps.earlier]
    # An equation is a step each way, so it says less of an arc's direction.
    groups = grouped(labels[is_pair], steps.literals[is_pair])[1]
    votes = np.bincount(labels[is_pair], 1 / np.bincount(groups)[groups] ** 2)
    own = np.flatnonzero(is_pair & (labels == votes.argmax()))
    own = own[best_of(steps.literals[own], steps.rises[own])]
    arcs, ends = steps.literals[own], np.stack([steps.earlier[own], steps.later[own]])
    flows = equations[(equations.bounds == 0) & (equations.count(equations.coefficients < 0) > 1)]
    flows = replace(flows, variables=2 * flows.variables)
    # A degree row of only two arcs has been merged away, as a negation.
    pairs = (np.intersect1d(arcs >> 1, views.base[views.sign < 0])[:, None] * 2 + [0, 1]).ravel()
    degrees = Sums.joined([degrees, Sums(np.arange(len(pairs)) // 2, pairs, 0 * pairs, pairs[::2])])
    # A node that lacks a row is the depot. Its arcs are found again through the customers' rows.
    for _ in range(2):
        nodes, places = np.unique(ends, return_inverse=True)
        require_room(count := len(nodes) + 1)
        variables, is_whole = _all_arcs(
            arcs, 1 + places.reshape(2, -1), degrees, flows, count, 2 * len(is_boolean)
        )
        if is_whole.all():
            break
        is_inner = is_whole[1 + places.reshape(2, -1)].all(axis=0)
        arcs, ends = arcs[is_inner], ends[:, is_inner]
    else:
        raise Unreadable("some of its stops lack a row on their degree")
    tails, heads = np.nonzero(variables)
    literals, weights = variables[tails, heads], np.zeros(2 * len(is_boolean), np.int64)
    cost, is_paid = _over_arcs(cost, literals)
    weights[cost.variables[is_paid]] = cost.coefficients[is_paid]
    rest = cost.only(~is_paid)
    triggers = Triggers(literals, tails, heads, heads, np.zeros(len(tails), bool))

    def encode(tails: Ints, heads: Ints) -> tuple[Ints, Ints]:
        taken = variables[tails, heads]
        return taken[taken > 0] >> 1, 1 - taken[taken > 0] % 2

    return Network(
        variables > 0,
        weights[variables],
        int(rest.least(views.lower, views.upper).sum() - cost.bounds[0]),
        encode,
        list(conditional_tracks(views, steps, triggers, count)),
        dict(zip(rest.variables.tolist(), rest.coefficients.tolist(), strict=True)),
        _fleet(views, rows, variables),
    )


def _over_arcs(sums: Sums, literals: Ints) -> tuple[Sums, Mask]:
    """With these literals in place of their variables, and which terms those are."""
    is_plain = np.isin(2 * sums.variables, literals)
    is_negated = np.isin(2 * sums.variables + 1, literals) & ~is_plain
    is_own, moved = is_plain | is_negated, sums.coefficients * is_negated
    variables = sums.variables * (1 + is_own) + is_negated
    return Sums(sums.rows, variables, sums.coefficients - 2 * moved, sums.bounds - sums.total(moved)), is_own


def _steps_of_arcs(model: Model, views: Views, rows: Rows, literals: Ints) -> Steps:
    """Under these literals, or under what they imply."""
    literals = np.unique(literals)
    sources, denied = [literals], [literals ^ 1]
    # As in `takes[a, b] = 1 -> ...`, where the comparison has a Boolean of its own.
    for sums, conditions, holds in unary_rows(rows, model.mask_of(literals >> 1)):
        for value in (0, 1):
            own = 2 * sums.variables + 1 - value
            fails = ~holds(sums.coefficients * value, sums.bounds) & np.isin(own, literals)
            sources.append(own[fails])
            denied.append(conditions[fails])
    places, implied = Clauses(model, views, rows).causes(np.concatenate(denied))
    cause = np.zeros(2 * len(views.base), np.int64)
    cause[implied ^ 1] = np.concatenate(sources)[places]
    # Any of a row's arcs makes the others false, but only a literal that is no arc can stand for one.
    cause[literals ^ 1], cause[literals], cause[: ALWAYS + 1] = 0, literals, 0
    steps = find_steps(
        views, rows, (views.upper - 1.0 > views.lower) & ~model.mask_of(model.reals), cause > 0
    )
    return steps._replace(literals=cause[steps.literals])


def _all_arcs(
    arcs: Ints, ends: Ints, degrees: Sums, flows: Sums, count: int, width: int
) -> tuple[Ints, Mask]:
    """The literal of each arc, or 0, and which nodes are shown to have one arc out and one in."""
    node_of = np.zeros((2, width), np.int64)
    node_of[:, arcs] = ends
    # Rows of a node and a Boolean: all the arcs out of each, and all those into each.
    sides = [_members(degrees, node_of[side], np.bincount(ends[side], minlength=count)) for side in (0, 1)]
    for side in (0, 1):
        # What flows in flows out, so one side's row gives the other's.
        known, (nodes, members) = flows.only(flows.coefficients > 0), sides[1 - side]
        owner = np.zeros(width, np.int64)
        owner[members] = nodes
        own = np.zeros(len(flows), np.int64)
        own[known.rows] = owner[known.variables]
        sizes = np.bincount(nodes, minlength=count)
        is_same = (
            (known.count(owner[known.variables] == own[known.rows]) == known.lengths)
            & (own > 0)
            & (sizes[own] - known.lengths <= 1)
        )
        is_same &= ~np.isin(own, sides[side][0])
        chosen = np.flatnonzero(is_same)[np.unique(own[is_same], return_index=True)[1]]
        other = flows[chosen]
        # The one member that the flow lacks is on both sides.
        is_left = np.isin(nodes, own[chosen]) & ~np.isin(members, other.variables[other.coefficients > 0])
        added = (
            (own[chosen][other.rows[other.coefficients < 0]], other.variables[other.coefficients < 0]),
            (nodes[is_left], members[is_left]),
        )
        sides[side] = np.concatenate([sides[side], *map(np.stack, added)], axis=1)
    is_whole = np.isin(np.arange(count), np.intersect1d(sides[0][0], sides[1][0])) | (np.arange(count) == 0)
    node_of[:] = 0
    for side, (nodes, members) in enumerate(sides):
        node_of[side, members] = nodes
    booleans, variables = np.flatnonzero(node_of.any(axis=0)), np.zeros((count, count), np.int64)
    variables[tuple(node_of[:, booleans])] = booleans
    is_sound = np.count_nonzero(variables) == len(booleans) and all(
        len(np.unique(members)) == len(members) for _, members in sides
    )
    if is_whole.all() and not is_sound:
        raise Unreadable("it has several depots, or parallel arcs")
    return variables, is_whole


def _members(degrees: Sums, node_of: Ints, sizes: Ints) -> Ints:
    """For each node, the members of a row that has all its known arcs on this side, and no other node's."""
    own, nodes = np.zeros(len(degrees), np.int64), node_of[degrees.variables]
    np.maximum.at(own, degrees.rows, nodes)
    is_fit = (
        (own > 0)
        & (degrees.count(nodes == own[degrees.rows]) == sizes[own])
        & (degrees.count(nodes > 0) == sizes[own])
    )
    chosen = np.flatnonzero(is_fit)[np.unique(own[is_fit], return_index=True)[1]]
    rows = degrees[chosen]
    return np.stack([own[chosen][rows.rows], rows.variables])


def _fleet(views: Views, rows: Rows, variables: Ints) -> tuple[int, int]:
    """From the rows that count the arcs out of the depot, or into it."""
    stated = rows.inequalities[rows.conditions == ALWAYS]
    least, most = 0, min(np.count_nonzero(variables[0]), np.count_nonzero(variables[:, 0]))
    for arcs in (variables[0], variables[:, 0]):
        sums, is_own = _over_arcs(stated, arcs[arcs > 0])
        rooms = sums.bounds - sums.total(stated.least(views.lower, views.upper) * ~is_own)
        is_plus, is_minus = (
            sums.count(is_own & (sums.coefficients == sign)) == np.count_nonzero(arcs) for sign in (1, -1)
        )
        least, most = max([least, *(-rooms[is_minus]).tolist()]), min([most, *rooms[is_plus].tolist()])
    if most < max(least, 1):
        raise Unreadable("no route can leave its depot")
    return int(least), int(most)
