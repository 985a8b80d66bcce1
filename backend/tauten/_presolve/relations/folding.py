"""Chooses a constraint to define each variable that has one, and folds them, arguments first."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from tauten._model import tuning
from tauten._model.columns import Ints, Mask
from tauten._model.kinds import LINEAR, Control
from tauten._model.model import Model
from tauten._presolve.equations import Equations
from tauten._presolve.relations.evaluation import Group
from tauten._presolve.relations.tabulation import Tabulated, Tabulator
from tauten._presolve.relations.terms import Terms


def fold_definitions(
    model: Model,
    terms: Terms,
    tabulator: Tabulator,
    groups: list[Group],
    most_tuples: int,
    kept: Mask,
    visible: Mask,
) -> Iterator[Tabulated]:
    base = terms.views.base
    is_free = terms.is_open & ~kept
    candidates = itertools.chain(
        (each for group in groups for each in _results(group)),
        (each for group in groups for each in _unknowns(model, terms, group, is_free)),
    )
    waiting = [chosen for each in candidates for chosen in _claim(*each, terms, is_free)]
    is_waiting = terms.is_open & ~kept & ~is_free
    for _ in range(tuning.MOST_ROUNDS):
        later = []
        for group, place in waiting:
            is_ready = np.count_nonzero(is_waiting[base[group.operands]], axis=1) == 1
            if is_ready.any():
                ready, at = group[is_ready], place[is_ready]
                is_waiting[base[ready.operands[np.arange(len(at)), at]]] = False
                if folded := tabulator.definitions(ready, at, most_tuples, visible):
                    yield folded
            if not is_ready.all():
                later.append((group[~is_ready], place[~is_ready]))
        waiting = later


def _results(group: Group) -> Iterator[tuple[Group, Ints]]:
    if "control" in group.places:
        group = group[group.whole.scalars("mode")[group.rows] == Control.EQUIVALENT]
    if len(group) and (place := group.places.get("result") or group.places.get("control")):
        yield group, np.full(len(group), place.start)


def _unknowns(model: Model, terms: Terms, group: Group, is_free: Mask) -> Iterator[tuple[Group, Ints]]:
    """In each equation, the free variable with the widest range, which leaves the smallest table."""
    if group.whole.kind is not LINEAR or not model.equations(group.whole)[group.rows].any():
        return
    equations = Equations(model, terms.views, group.block)
    spans = equations.upper - equations.lower + 0.5 * model.mask_of(model.auxiliary)[equations.variables]
    places = equations.unknowns(is_free[equations.bases], spans)
    rows = equations.row[places]
    yield group[equations.rows[rows]], places - equations.starts[rows]


def _claim(group: Group, place: Ints, terms: Terms, is_free: Mask) -> Iterator[tuple[Group, Ints]]:
    """The rows that are the first to define their variable, which is then no longer free."""
    bases = terms.views.base[group.operands]
    targets = bases[np.arange(len(group)), place]
    rows = np.flatnonzero(is_free[targets] & (np.count_nonzero(bases == targets[:, None], axis=1) == 1))
    rows = rows[np.unique(targets[rows], return_index=True)[1]]
    is_free[targets[rows]] = False
    if len(rows):
        yield group[rows], place[rows]
