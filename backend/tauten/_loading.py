"""Hands a bounded model to a new kernel."""

from __future__ import annotations

import numpy as np

from tauten._columns import Ints, Ragged, ints
from tauten._errors import TautenError
from tauten._kernel import Kernel, LimitError
from tauten._kinds import KINDS
from tauten._levels import implied_blocks, set_levels, set_singletons
from tauten._model import Block, Model
from tauten._options import Settings
from tauten._presolve.views import Views, merge_variables
from tauten._search import StatedSearch
from tauten._strategy import Strategy, choose_phases, choose_strategy

_EMPTY = ints([])


def reported_variables(model: Model) -> Ints:
    """The columns of a solution: the outputs, then the objective if there is one."""
    return model.outputs if model.objective is None else np.append(model.outputs, model.objective)


def no_solutions(model: Model) -> Ints:
    return np.zeros((0, len(reported_variables(model))), np.int64)


def load(model: Model, stated: StatedSearch, settings: Settings) -> Kernel:
    strategy = choose_strategy(model, stated, settings)
    views = merge_variables(model) if settings.presolve == "on" else Views.identity(model)
    kernel = Kernel(settings.seed % 2**64, strategy.learning)
    set_levels(kernel, settings)
    kernel.add_variables(views.lower, views.upper, views.base, views.sign, views.offset)
    ordered = sorted(model.blocks, key=lambda block: KINDS.index(block.kind))
    posted = [(block, post(kernel, block)) for block in ordered]
    for block in implied_blocks(model, views, posted, settings):
        post(kernel, block)
    kernel.finish()
    set_singletons(kernel, model, views, settings)
    for start in stated.warm_starts:
        kernel.add_hints(start.variables, start.values)
    for phase in choose_phases(model, stated, settings):
        kernel.add_phase(phase.variables, phase.variable_choice, phase.value_choice)
    if model.objective is not None:
        kernel.set_objective(model.objective, model.maximise)
    kernel.set_reported(reported_variables(model))
    set_strategy(kernel, strategy)
    return kernel


def set_strategy(kernel: Kernel, strategy: Strategy) -> None:
    restarts = strategy.restarts
    kernel.set_strategy(
        strategy.guide,
        restarts.kind,
        restarts.scale,
        restarts.base,
        strategy.learning,
        strategy.follow_best,
        strategy.d_way,
        strategy.probe_objective,
    )


def post(kernel: Kernel, block: Block) -> int:
    columns = []
    for name, column in block.columns.items():
        values, starts, lengths = (
            (column.values, column.starts, column.lengths)
            if isinstance(column, Ragged)
            else (column, _EMPTY, _EMPTY)
        )
        columns.append((ints(values), ints(starts), ints(lengths), name in block.kind.variable_columns))
    try:
        return kernel.post(block.kind.name, len(block), columns)
    except LimitError as error:
        raise TautenError(str(error)) from None
