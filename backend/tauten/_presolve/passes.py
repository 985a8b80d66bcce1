"""The passes that simplify a model before it is loaded. Each keeps every solution of the outputs."""

from __future__ import annotations

import numpy as np

from tauten._columns import Mask
from tauten._model import Model
from tauten._presolve.cliques import gather_at_most_ones
from tauten._presolve.coefficients import tighten_coefficients
from tauten._presolve.dead import drop_dead_constraints
from tauten._presolve.reifications import share_reifications
from tauten._presolve.views import Views, merge_variables
from tauten._search import StatedSearch

COUNTS = (
    "mergedVariables",
    "sharedReifications",
    "tightenedCoefficients",
    "droppedConstraints",
    "foundCliques",
)


def presolve(model: Model, stated: StatedSearch) -> tuple[Model, Views, dict[str, int]]:
    """The variables keep their numbers."""
    model = model.copy()
    counts = {
        "droppedConstraints": drop_dead_constraints(model, _unobserved(model, stated)),
        "tightenedCoefficients": tighten_coefficients(model),
        "foundCliques": gather_at_most_ones(model),
    }
    views = merge_variables(model)
    counts["sharedReifications"] = share_reifications(model, views)
    if counts["sharedReifications"]:
        views = merge_variables(model)
    counts["mergedVariables"] = int(np.count_nonzero(views.base != np.arange(model.variable_count)))
    return model, views, counts


def _unobserved(model: Model, stated: StatedSearch) -> Mask:
    unobserved = model.mask_of(model.auxiliary)
    unobserved[model.outputs] = False
    if model.objective is not None:
        unobserved[model.objective] = False
    for variables in stated.variable_lists():
        unobserved[variables] = False
    return unobserved
