"""Hands a bounded model to a new kernel."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tauten._columns import Ints, Ragged, ints, starts_of
from tauten._errors import KernelLimit
from tauten._kernel import Kernel, LimitError, SharedTables
from tauten._kinds import CLIQUE, KINDS
from tauten._levels import implied_blocks, set_levels, set_singletons, set_wishes
from tauten._model import Block, Model
from tauten._options import Settings
from tauten._presolve.passes import COUNTS as PRESOLVE_COUNTS
from tauten._presolve.passes import presolve
from tauten._presolve.views import Views
from tauten._search import StatedSearch
from tauten._strategy import Strategy, choose_phases, choose_strategy

_EMPTY = ints([])


def reported_variables(model: Model) -> Ints:
    """The columns of a solution: the outputs, then the objective if there is one."""
    return model.outputs if model.objective is None else np.append(model.outputs, model.objective)


def no_solutions(model: Model) -> Ints:
    return np.zeros((0, len(reported_variables(model))), np.int64)


@dataclass(frozen=True)
class Blueprint:
    """A model after presolve. Kernels built from one blueprint number their variables alike."""

    model: Model
    views: Views
    blocks: list[Block]
    """In the order of posting, with the implied ones."""
    stated: StatedSearch
    settings: Settings
    counts: dict[str, int]


def prepare(model: Model, stated: StatedSearch, settings: Settings) -> Blueprint:
    if settings.presolve == "on":
        model, views, counts = presolve(model, stated)
    else:
        views, counts = Views.identity(model), dict.fromkeys(PRESOLVE_COUNTS, 0)
    ordered = sorted(model.blocks, key=lambda block: KINDS.index(block.kind))
    # Each constraint opens one scope in the kernel.
    first_scopes = starts_of(ints([len(block) for block in ordered])).tolist()
    implied = list(implied_blocks(model, views, list(zip(ordered, first_scopes, strict=True)), settings))
    counts["foundCliques"] += sum(len(block) for block in implied if block.kind is CLIQUE)
    return Blueprint(model, views, ordered + implied, stated, settings, counts)


def load(model: Model, stated: StatedSearch, settings: Settings) -> Kernel:
    return build(prepare(model, stated, settings), settings.seed, SharedTables())


def build(blueprint: Blueprint, seed: int, tables: SharedTables) -> Kernel:
    """`tables` serves the kernels of one blueprint."""
    model, views, stated, settings = blueprint.model, blueprint.views, blueprint.stated, blueprint.settings
    strategy = choose_strategy(model, stated, settings)
    kernel = Kernel(seed % 2**64, strategy.learning, tables)
    set_levels(kernel, settings)
    kernel.add_variables(views.lower, views.upper, views.base, views.sign, views.offset)
    set_wishes(kernel, model)
    for block in blueprint.blocks:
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


def post(kernel: Kernel, block: Block) -> None:
    columns = []
    for name, column in block.columns.items():
        values, starts, lengths = (
            (column.values, column.starts, column.lengths)
            if isinstance(column, Ragged)
            else (column, _EMPTY, _EMPTY)
        )
        columns.append((ints(values), ints(starts), ints(lengths), name in block.kind.variable_columns))
    try:
        kernel.post(block.kind.name, len(block), columns)
    except LimitError as error:
        raise KernelLimit(str(error)) from None
