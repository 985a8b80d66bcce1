"""What the constraints on reals say about variables that have no bounds."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from tauten._engines.kernel.loading import load, root_bounds
from tauten._model import tuning
from tauten._model.annotations import StatedSearch
from tauten._model.columns import Ints, Ragged, ints
from tauten._model.kinds import REAL_KINDS, Relation
from tauten._model.model import Model
from tauten._model.options import Settings
from tauten._model.reals import ENDLESS_INTEGER, key_of
from tauten._presolve.passes import presolve
from tauten._presolve.unbounded.box import RADII, make_box


def _bounds_by_reals(model: Model, variables: Ints, tolerance: float) -> tuple[Ints, Ints] | None:
    """None if they refute the model."""
    boxed = make_box(model, RADII[-1]).model
    boxed = replace(boxed, blocks=boxed.blocks_of(*REAL_KINDS))
    settings = Settings(presolve="off", tolerance=tolerance)
    kernel = load(presolve(boxed, StatedSearch(), settings), StatedSearch(), settings)
    return None if kernel.propagate(10 * tuning.SLICE_TICKS) is False else root_bounds(kernel, variables)


def with_integer_bounds(model: Model, tolerance: float) -> Model:
    """Adds, as inequalities, the bounds that reals give to its unbounded integers."""
    if not (model.has_reals and len(model.unbounded)):
        return model
    model, variables = model.copy(), model.unbounded
    lower, upper = _bounds_by_reals(model, variables, tolerance) or (np.ones_like(variables), 0 * variables)
    for sign, bounds in ((-1, -lower), (1, upper)):
        is_found = np.abs(bounds) < ENDLESS_INTEGER
        signs = Ragged.repeating([sign], int(is_found.sum()))
        model.add_sums(Ragged.of_columns(variables[is_found]), signs, Relation.AT_MOST, bounds[is_found])
    return model


def has_cost_bound(model: Model, tolerance: float) -> bool:
    """For a real objective."""
    assert model.objective is not None
    found = _bounds_by_reals(model, ints([model.objective]), tolerance)
    return found is None or abs(int(found[model.maximise][0])) < key_of(math.inf)
