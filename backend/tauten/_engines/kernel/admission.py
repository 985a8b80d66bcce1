"""Where the engines that search in a kernel have no part. Each function then raises Unsuited."""

from __future__ import annotations

import math

from tauten._engines.kernel.kernels import Kernels
from tauten._engines.protocol import Unsuited
from tauten._model import tuning
from tauten._structure.relaxation.likeness import has_long_sums


def require_search(kernels: Kernels) -> None:
    if kernels.settings.eliminate not in ("auto", "off"):
        raise Unsuited(f"--eliminate {kernels.settings.eliminate} replaces the search")


def require_free_search(kernels: Kernels, needs_objective: bool = False) -> None:
    """For the engines that assist the tree search."""
    require_search(kernels)
    if needs_objective and kernels.problem.model.objective is None:
        raise Unsuited("there is no objective")
    if kernels.problem.query.is_exhaustive:
        raise Unsuited("more than one solution is wanted")
    if kernels.settings.prescribes_branching or kernels.settings.learning == "off":
        raise Unsuited("the options prescribe the search")
    if kernels.free_from == math.inf:
        raise Unsuited("without -f the search annotation decides which solutions come first")


def may_relax(kernels: Kernels) -> bool:
    """Whether `auto` has a use for the linear relaxation, and room."""
    problem = kernels.problem
    if problem.model.objective is None and not (problem.is_linear and has_long_sums(problem.searched)):
        return False
    return kernels.size <= tuning.RELAXATION_TERMS and problem.has_room_for_copy(kernels.size, True)
