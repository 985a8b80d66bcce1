"""Which arcs make which literals true, and the quantities that rows under those literals carry along them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tauten._model import tuning
from tauten._model.columns import Ints, Mask, components, ints, spread
from tauten._presolve.views import Views
from tauten._structure.routes.network import Track, commonest
from tauten._structure.routes.view import UNBOUND
from tauten._structure.sums import Rows, Unreadable, matches


class Triggers(NamedTuple):
    """Each literal holds when its node's successor, or else its predecessor, is in a range."""

    literals: Ints
    nodes: Ints
    firsts: Ints
    lasts: Ints
    is_backward: Mask

    def arcs(self, literals: Ints) -> tuple[Ints, Ints, Ints]:
        """Places among these, each with the tail and the head of an arc that makes it true."""
        places, found = matches(literals, self.literals)
        sizes = np.maximum(self.lasts - self.firsts + 1, 0)[found]
        if sizes.sum() > 2 * tuning.MOST_PASS_VALUES:
            raise Unreadable("too many of its rows depend on its arcs")
        others, found = spread(self.firsts[found], sizes), np.repeat(found, sizes)
        own, is_backward = self.nodes[found], self.is_backward[found]
        return (
            np.repeat(places, sizes),
            np.where(is_backward, others, own),
            np.where(is_backward, own, others),
        )


class Steps(NamedTuple):
    """Under its literal, each later variable is at least the earlier plus the rise. Variable 0 is zero."""

    literals: Ints
    earlier: Ints
    later: Ints
    rises: Ints


def find_steps(views: Views, rows: Rows, is_amount: Mask, is_trigger: Mask) -> Steps:
    """From rows with a condition, and from big-M rows. The last mask is by literal."""
    sums, is_own = rows.inequalities, is_amount[rows.inequalities.variables]
    ahead, behind = (sums.count(is_own & (sums.coefficients == sign)) for sign in (1, -1))
    is_step = (ahead <= 1) & (behind <= 1) & (ahead + behind == sums.count(is_own)) & (ahead + behind > 0)
    sums, conditions = sums[is_step], rows.conditions[is_step]
    is_own = is_amount[sums.variables]
    earlier, later = (sums.total(sums.variables * (is_own & (sums.coefficients == sign))) for sign in (1, -1))
    rest = sums.only(~is_own)
    rises = rest.total(rest.least(views.lower, views.upper)) - rest.bounds
    literals = 2 * rest.variables + (rest.coefficients < 0)
    is_big = (
        is_trigger[literals]
        & (conditions[rest.rows] == 1)
        & (views.lower[rest.variables] == 0)
        & (views.upper[rest.variables] == 1)
    )
    stated = np.flatnonzero(is_trigger[conditions])
    chosen = np.concatenate([stated, rest.rows[is_big]])
    extra = np.concatenate([0 * stated, np.abs(rest.coefficients[is_big])])
    return Steps(
        np.concatenate([conditions[stated], literals[is_big]]),
        earlier[chosen],
        later[chosen],
        rises[chosen] + extra,
    )


def conditional_tracks(views: Views, steps: Steps, triggers: Triggers, count: int) -> Iterator[Track]:
    """Steps between the same variables are one quantity, which may grow or fall along the arcs."""
    is_pair = (steps.earlier > 0) & (steps.later > 0)
    labels = components(len(views.base), steps.earlier[is_pair], steps.later[is_pair])
    places, tails, heads = triggers.arcs(steps.literals)
    quantity = labels[np.maximum(steps.earlier, steps.later)][places]
    kinds, sizes = np.unique(quantity[is_pair[places]], return_counts=True)
    for kind in kinds[np.argsort(-sizes, kind="stable")[: tuning.MOST_ROUNDS]].tolist():
        own = np.flatnonzero((quantity == kind) & (tails != heads))
        ends = steps.earlier[places[own]], steps.later[places[own]]
        for sign, (before, after) in ((1, ends), (-1, ends[::-1])):
            yield _track(views, sign, tails[own], heads[own], before, after, steps.rises[places[own]], count)


def _track(
    views: Views, sign: int, tails: Ints, heads: Ints, before: Ints, after: Ints, rises: Ints, count: int
) -> Track:
    nodes, named = np.concatenate([tails, heads]), np.concatenate([before, after])
    variables = commonest(nodes[named > 0], named[named > 0], count)
    # One that only a few of a node's rows name belongs to another node.
    support = np.bincount(nodes[named == variables[nodes]], minlength=count)
    variables[2 * support < np.bincount(nodes[named > 0], minlength=count)] = 0
    is_headed = after == variables[heads]
    carries = np.bincount(tails[is_headed & (before == variables[tails]) & (after > 0)], minlength=count) > 0
    is_fit = is_headed & (before == variables[tails] * carries[tails])
    table = np.full((count, count), UNBOUND)
    np.maximum.at(table, (tails[is_fit], heads[is_fit]), rises[is_fit])
    ends = sign * views.lower[variables], sign * views.upper[variables]
    return Track(
        variables,
        np.minimum(*ends),
        np.maximum(*ends),
        table,
        carries,
        np.full(count, sign),
        ints(0 * variables),
    )
