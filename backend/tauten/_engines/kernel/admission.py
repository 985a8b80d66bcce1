"""When the engines that search in a kernel have a part. Each function raises Unsuited if not."""

from __future__ import annotations

import math

import numpy as np

from tauten._engines.kernel.kernels import Kernels
from tauten._engines.kernel.loading import root_bounds
from tauten._engines.protocol import State, Unsuited
from tauten._model import tuning
from tauten._structure.relaxation.likeness import has_long_sums


def require_use_for_relaxation(kernels: Kernels, state: State) -> None:
    """Only `auto` may have no use for one."""
    problem = kernels.problem
    if kernels.settings.relaxation != "auto":
        return
    is_linear, size = problem.is_linear, problem.size
    if problem.model.objective is None and not (is_linear and has_long_sums(problem.searched)):
        raise Unsuited("there is no objective, and the model is not mostly sums")
    if size > tuning.RELAXATION_TERMS:
        raise Unsuited("the model is too large")
    start = tuning.RELAXATION_HEAD_START[is_linear] + size * tuning.RELAXATION_TICKS_PER_ARGUMENT[is_linear]
    # Another thread may be reading the tables just now.
    start += tuning.RELAXATION_DELAY_ON_COST_TABLES * (not kernels.role.is_helper and problem.has_joint_costs)
    if state.ticks < (until := kernels.role.head_start(start)):
        raise Unsuited("the tree search goes first", until=until)
    size = _loaded_size(kernels)
    is_affordable = has_room_for_copy(kernels, tuning.BYTES_PER_ARGUMENT[1])
    if size > tuning.RELAXATION_TERMS or not (is_affordable or "relaxed" in kernels.loaded):
        raise Unsuited("the model is too large")


def require_search(kernels: Kernels) -> None:
    if kernels.settings.eliminate not in ("auto", "off"):
        raise Unsuited(f"--eliminate {kernels.settings.eliminate} replaces the search")


def require_relaxed_search(kernels: Kernels, state: State) -> None:
    """For the engines that follow the relaxation."""
    require_search(kernels)
    settings = kernels.settings
    if settings.relaxation in ("off", "root") or settings.prescribes_branching or settings.learning == "off":
        raise Unsuited("the options prescribe the search")
    if kernels.problem.has_only_reals:
        raise Unsuited("only floats are open, and the tree search has the relaxation for those")
    if kernels.problem.query.is_exhaustive:
        raise Unsuited("more than one solution is wanted")
    if state.ticks < kernels.problem.free_from and not _is_annotation_spent(kernels):
        until = kernels.problem.free_from if state.ticks else 1
        raise Unsuited("without -f the search annotation decides which solutions come first", until=until)
    require_use_for_relaxation(kernels, state)


def _is_annotation_spent(kernels: Kernels) -> bool:
    """Whether the root has fixed all that it names."""
    stated = kernels.problem.stated
    if stated.warm_starts or "main" not in kernels.loaded:
        return False
    variables = np.concatenate([phase.variables for phase in stated.phases])
    lower, upper = root_bounds(kernels.main, variables)
    return bool((lower >= upper).all())


def require_free_optimisation(kernels: Kernels, state: State) -> None:
    if kernels.problem.model.objective is None:
        raise Unsuited("there is no objective")
    require_free_search(kernels, state, tuning.HEAD_START)


def require_free_search(kernels: Kernels, state: State, head_start: int) -> None:
    """For the engines that assist the tree search."""
    require_search(kernels)
    if kernels.problem.query.is_exhaustive:
        raise Unsuited("more than one solution is wanted")
    if kernels.settings.prescribes_branching or kernels.settings.learning == "off":
        raise Unsuited("the options prescribe the search")
    is_hinted = kernels.problem.stated.warm_starts and kernels.problem.model.objective is None
    start = math.inf if is_hinted else max(kernels.free_from, kernels.role.head_start(head_start))
    if state.ticks < start:
        raise Unsuited("the tree search goes first", until=start)


def is_too_large_to_copy(kernels: Kernels) -> bool:
    """For a second kernel or a local search."""
    is_affordable = has_room_for_copy(kernels, tuning.BYTES_PER_ARGUMENT[0])
    return _loaded_size(kernels) > tuning.MOST_ARGUMENTS_LOADED_TWICE or not is_affordable


def has_room_for_copy(kernels: Kernels, bytes_per_argument: int) -> bool:
    """Of the model, in some other form."""
    problem = kernels.problem
    wanted = _loaded_size(kernels) * bytes_per_argument + problem.constant_count * tuning.BYTES_PER_CONSTANT
    return problem.memory.has_room(wanted)


def _loaded_size(kernels: Kernels) -> int:
    """Few arguments can still load as many propagators."""
    return max(kernels.problem.size, 2 * kernels.main.size() if "main" in kernels.loaded else 0)
