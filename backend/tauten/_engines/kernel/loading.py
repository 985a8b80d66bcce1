"""Hands a presolved model to a new kernel."""

from __future__ import annotations

import numpy as np

from tauten._engines.kernel.levels import set_levels, set_requests, set_singletons
from tauten._engines.kernel.strategy import choose_phases, choose_strategy, is_free, set_strategy
from tauten._kernel import Kernel, LimitError, SharedTables
from tauten._model import tuning
from tauten._model.annotations import StatedSearch
from tauten._model.columns import LARGEST, Ints
from tauten._model.deadline import NEVER, Deadline
from tauten._model.errors import KernelLimit
from tauten._model.memory import tidy_after
from tauten._model.model import Block, Model
from tauten._model.options import Settings
from tauten._presolve.passes import Presolved


def load(
    presolved: Presolved,
    stated: StatedSearch,
    settings: Settings,
    tables: SharedTables | None = None,
    deadline: Deadline = NEVER,
) -> Kernel:
    """`tables` serves the kernels of one presolved model."""
    model, views = presolved.model, presolved.views
    strategy = choose_strategy(stated, settings)
    kernel = Kernel(settings.seed % 2**64, strategy.learning, tables or SharedTables(), tuning.for_kernel())
    set_levels(kernel, settings)
    kernel.add_variables(views.lower, views.upper, views.base, views.sign, views.offset)
    if model.has_reals:
        kernel.declare_reals(model.reals, settings.tolerance)
    set_requests(kernel, model)
    for block in presolved.blocks:
        post(kernel, model, block, deadline)
    kernel.finish()
    deadline.require_time()
    set_singletons(kernel, model, views, settings)
    for phase in choose_phases(model, stated, settings):
        kernel.add_phase(phase.variables, phase.variable_choice, phase.value_choice)
        if phase.sets is not None:
            kernel.group_last_phase(phase.sets.lengths, phase.sets.flat())
    if model.objective is not None:
        kernel.set_objective(model.objective, model.maximise)
    elif settings.seed and is_free(stated, settings):
        kernel.open_at_random()
    if model.has_reals:
        _leave_reals_to_completion(kernel, model, stated, settings)
    for start in sorted(stated.warm_starts, key=lambda start: start.place):
        kernel.add_hints(start.variables, start.values, *((0, 0) if settings.free_search else start.place))
    kernel.set_outputs(model.discrete_outputs)
    set_strategy(kernel, strategy)
    tidy_after(kernel.size())
    return kernel


def _leave_reals_to_completion(
    kernel: Kernel, model: Model, stated: StatedSearch, settings: Settings
) -> None:
    kernel.complete_reals(settings.seed % 2**64)
    is_strict = settings.annotations == "strict"
    # When optimising, each solution is polished to a local optimum, wherever the splits have led.
    if not settings.free_search and (is_strict or model.objective is None):
        until = LARGEST if is_strict else tuning.FLOAT_SEARCH_LEAD
        for each in stated.real_phases:
            kernel.add_real_phase(
                each.place, each.variables, each.precision, each.choice, each.is_lower_first, until
            )


def root_bounds(kernel: Kernel, variables: Ints) -> tuple[Ints, Ints]:
    signs = np.ones(len(variables), np.int64)
    return kernel.root_minima(variables, signs), -kernel.root_minima(variables, -signs)


def post(kernel: Kernel, model: Model, block: Block, deadline: Deadline = NEVER) -> None:
    """A little at a time, so that the deadline and Ctrl-C hold."""
    count, columns = len(block), block.for_kernel()
    lengths = (int(block.lists(name).lengths.sum()) for name in block.kind.list_columns)
    step = max(1, count * tuning.MOST_VALUES_POSTED_AT_ONCE // (count + sum(lengths) + 1))
    try:
        for first in range(0, count, step):
            deadline.require_time()
            kernel.post(block.kind.name, first, min(first + step, count), count, columns)
    except LimitError as error:
        raise KernelLimit(f"{model.describe(block, kernel.latest_row())}: {error}") from None
