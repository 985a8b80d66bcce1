"""A bounded model that has a solution for every solution of an unbounded one, clamped to the box.

An inequality survives clamping unless one of its terms was clamped upwards, so each is enforced only while
none of its variables is on that edge. Other constraints on such variables are dropped. What the
inequalities imply without those variables holds on the edges too, which is how a cycle is refuted.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from tauten._model.columns import Ints, Ragged, ints
from tauten._model.kinds import DISJUNCTION, LINEAR, Control, Relation, Strength
from tauten._model.model import TRUE, Model
from tauten._presolve.unbounded.box import Box
from tauten._presolve.unbounded.projection import Inequality, project

_Row = tuple[list[int], list[int], int, Relation]


def clamp(box: Box) -> Model:
    model = box.model.copy()
    model.original = None
    clamped = model.mask_of(ints(sorted(box.made_up_lower | box.made_up_upper)))
    model.blocks = [block[~block.touching(clamped)] for block in box.model.blocks]
    model.stated_sets = ()
    halves = [
        half
        for block in box.model.blocks_of(LINEAR)
        for row in block[block.touching(clamped)].rows()
        for half in _halves(row)
    ]
    if not halves:
        return model
    edges = [(x, int(model.lower[x])) for x in sorted(box.made_up_lower)]
    edges += [(x, int(model.upper[x])) for x in sorted(box.made_up_upper)]
    flags = _add_rows(model, [([x], [1], edge, Relation.EQUAL) for x, edge in edges], Control.EQUIVALENT)
    on_lower = dict(zip(sorted(box.made_up_lower), flags, strict=False))
    on_upper = dict(zip(sorted(box.made_up_upper), flags[len(on_lower) :], strict=True))
    enforced = _add_rows(model, [row for row, _, _ in halves], Control.IMPLIES)
    positive, negative = [], []
    for ((variables, coefficients, _, relation), control, when), flag in zip(halves, enforced, strict=True):
        excuses = [
            on_edge[x]
            for x, a in zip(variables, coefficients, strict=True)
            for on_edge, matters in ((on_lower, a > 0), (on_upper, a < 0))
            if x in on_edge and (matters or relation == Relation.DIFFERS)
        ]
        positive.append([flag, *excuses] + [control] * (not when))
        negative.append([control] * when)
    implied = _project(box, halves)
    rows = [
        ([x for x, _ in row.terms], [a for _, a in row.terms], row.bound, Relation.AT_MOST) for row in implied
    ]
    for row, flag in zip(implied, _add_rows(model, rows, Control.IMPLIES) if rows else [], strict=True):
        positive.append([flag, *(control for control, when in sorted(row.conditions) if not when)])
        negative.append([control for control, when in sorted(row.conditions) if when])
    model.add(
        DISJUNCTION,
        positive=Ragged.of_rows(positive),
        negative=Ragged.of_rows(negative),
        control=TRUE,
        mode=Control.IMPLIES,
    )
    return model


def _project(box: Box, halves: list[tuple[_Row, int, bool]]) -> list[Inequality]:
    lower, upper = box.model.lower, box.model.upper
    rows = [
        Inequality.of(zip(variables, coefficients, strict=True), bound, [(control, when)])
        for (variables, coefficients, bound, relation), control, when in halves
        if relation == Relation.AT_MOST and lower[control] <= when <= upper[control]
    ]
    rows += [Inequality.of([(x, 1)], int(upper[x])) for x in sorted(box.made_up_lower - box.made_up_upper)]
    rows += [Inequality.of([(x, -1)], -int(lower[x])) for x in sorted(box.made_up_upper - box.made_up_lower)]
    return project(rows, box.made_up_lower | box.made_up_upper)


def is_on_edge(box: Box, outputs: Ints) -> bool:
    """Whether any of these rows of outputs stands for a solution outside the box."""
    variables = box.model.discrete_outputs
    on_lower = (outputs == box.model.lower[variables]) & np.isin(variables, list(box.made_up_lower))
    on_upper = (outputs == box.model.upper[variables]) & np.isin(variables, list(box.made_up_upper))
    return bool((on_lower | on_upper).any())


def _halves(row: dict[str, Any]) -> Iterator[tuple[_Row, int, bool]]:
    """Inequalities and disequalities, each with the control variable and the value that enforces it."""
    variables, forward, bound = row["variables"], row["coefficients"], row["bound"]
    backward = [-a for a in forward]
    at_most: _Row = (variables, forward, bound, Relation.AT_MOST)
    equal = [at_most, (variables, backward, -bound, Relation.AT_MOST)]
    differs = [(variables, forward, bound, Relation.DIFFERS)]
    above = [(variables, backward, -bound - 1, Relation.AT_MOST)]
    if_true, if_false = {
        Relation.AT_MOST: ([at_most], above),
        Relation.EQUAL: (equal, differs),
        Relation.DIFFERS: (differs, equal),
    }[row["relation"]]
    yield from ((half, row["control"], True) for half in if_true)
    if row["mode"] == Control.EQUIVALENT:
        yield from ((half, row["control"], False) for half in if_false)


def _add_rows(model: Model, rows: list[_Row], mode: Control) -> list[int]:
    """Returns the new control variable of each."""
    controls = model.add_variables(np.zeros(len(rows)), np.ones(len(rows)))
    variables, coefficients, bounds, relations = zip(*rows, strict=True)
    model.add(
        LINEAR,
        variables=Ragged.of_rows(variables),
        coefficients=Ragged.of_rows(coefficients),
        bound=ints(bounds),
        relation=ints(relations),
        control=controls,
        mode=mode,
        strength=Strength.DEFAULT,
    )
    return list(controls.tolist())
