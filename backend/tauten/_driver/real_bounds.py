"""What the constraints on reals say about variables that have no bounds."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from tauten._engines.kernel.loading import load, root_bounds
from tauten._model import tuning
from tauten._model.annotations import StatedSearch
from tauten._model.columns import Ragged, ints
from tauten._model.kinds import REAL_ELEMENT, REAL_KINDS, Relation
from tauten._model.model import Model
from tauten._model.options import Settings
from tauten._model.reals import Reals, keys_of, numbers_of
from tauten._presolve.passes import presolve
from tauten._presolve.unbounded.box import RADII, make_box


def with_integer_bounds(model: Model, settings: Settings) -> Model:
    """Adds, as inequalities, the bounds that reals give to its unbounded integers."""
    if not (model.has_reals and len(model.unbounded)):
        return model
    model, variables = model.copy(), model.unbounded
    found = _bounds_by_reals(model, Settings(presolve="off", tolerance=settings.tolerance))
    lower, upper = found or (np.ones(len(variables)), np.zeros(len(variables)))
    for sign, bounds in ((-1, np.floor(-lower)), (1, np.floor(upper))):
        is_found = np.isfinite(bounds)
        signs = Ragged.repeating([sign], int(is_found.sum()))
        model.add_sums(
            Ragged.of_columns(variables[is_found]), signs, Relation.AT_MOST, ints(bounds[is_found])
        )
    return model


def _bounds_by_reals(model: Model, settings: Settings) -> tuple[Reals, Reals] | None:
    """None if they refute the model. The integers count as reals, since they may be past 64 bits."""
    box, variables = make_box(model, RADII[-1]), model.unbounded
    loose = replace(box.model, blocks=box.model.blocks_of(*REAL_KINDS), objective=None)
    indices = [block.scalars("index") for block in loose.blocks_of(REAL_ELEMENT)]
    unbounded = ints(sorted(box.made_up_lower | box.made_up_upper))
    freed = np.setdiff1d(unbounded, np.concatenate([ints([]), *indices]))
    for keys, made_up, end in (
        (loose.lower, box.made_up_lower, -np.inf),
        (loose.upper, box.made_up_upper, np.inf),
    ):
        is_endless = np.isin(freed, list(made_up)) | (np.abs(keys[freed]) > 2**53)
        keys[freed] = keys_of(np.where(is_endless, end, keys[freed]))
    loose.reals = np.union1d(loose.reals, freed)
    presolved = presolve(loose, StatedSearch(), settings)
    kernel = load(presolved, StatedSearch(), settings)
    if kernel.propagate(10 * tuning.SLICE_TICKS) is False:
        return None
    is_freed = np.isin(variables, freed)
    lower, upper = (np.where(is_freed, numbers_of(ends), ends) for ends in root_bounds(kernel, variables))
    # A double may have rounded a larger integer inward.
    return np.where(np.abs(lower) < 2**53, lower, -np.inf), np.where(np.abs(upper) < 2**53, upper, np.inf)
