"""Chooses a constraint to define each variable that has one, and folds them, arguments first."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from tauten._model import tuning
from tauten._model.columns import Ints, Mask
from tauten._model.kinds import LINEAR, Control, Relation
from tauten._model.model import Model
from tauten._presolve.relations.evaluation import Group, matrix_of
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
    waiting = [
        *(chosen for group in groups for chosen in _claim(*_results(group), terms, is_free)),
        *(
            chosen
            for group in groups
            for chosen in _claim(*_unknowns(model, terms, group, is_free), terms, is_free)
        ),
    ]
    is_waiting = terms.is_open & ~kept & ~is_free
    for _ in range(tuning.MOST_FOLDED_LAYERS):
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


def _results(group: Group) -> tuple[Group, Ints]:
    if "control" in group.places:
        group = group[group.block.scalars("mode") == Control.EQUIVALENT]
    place = group.places.get("result") or group.places.get("control")
    return (group, np.full(len(group), place.start)) if place else (group[group.rows[:0]], group.rows[:0])


def _unknowns(model: Model, terms: Terms, group: Group, is_free: Mask) -> tuple[Group, Ints]:
    """In each equation, the free variable with a unit coefficient and the widest range."""
    if group.block.kind is LINEAR and group.operands.shape[1] > 1:
        group = group[model.unconditional(group.block) & (group.block.scalars("relation") == Relation.EQUAL)]
        if len(group):
            variables = group.operands[:, :-1]
            is_usable = is_free[terms.views.base[variables]]
            is_usable &= np.abs(matrix_of(group.block.lists("coefficients"))) == 1
            spans = (
                model.upper[variables]
                - model.lower[variables]
                + 0.5 * model.mask_of(model.auxiliary)[variables]
            )
            has_one = np.flatnonzero(is_usable.any(axis=1))
            return group[has_one], np.argmax(np.where(is_usable, spans, -1), axis=1)[has_one]
    return group[group.rows[:0]], group.rows[:0]


def _claim(group: Group, place: Ints, terms: Terms, is_free: Mask) -> Iterator[tuple[Group, Ints]]:
    """The rows that are the first to define their variable, which is then no longer free."""
    bases = terms.views.base[group.operands]
    targets = bases[np.arange(len(group)), place]
    rows = np.flatnonzero(is_free[targets] & (np.count_nonzero(bases == targets[:, None], axis=1) == 1))
    rows = rows[np.unique(targets[rows], return_index=True)[1]]
    is_free[targets[rows]] = False
    if len(rows):
        yield group[rows], place[rows]
