"""A kernel may give up on a box of reals. Its search proves nothing if a wanted solution may be there."""

from __future__ import annotations

from tauten._engines.kernel.shared import SharedKernel
from tauten._model.errors import SearchCutShort


def has_given_up(kernel: SharedKernel) -> bool:
    given_up, model = kernel.least_given_up(), kernel.problem.model
    if given_up is None or kernel.best is None:
        return given_up is not None
    best = model.measure(kernel.best.cost)
    allowed = kernel.problem.settings.tolerance * max(1, abs(best)) if model.has_real_objective else 0
    return model.measure(given_up) < best - allowed


def require_nothing_given_up(kernel: SharedKernel) -> None:
    if has_given_up(kernel):
        raise SearchCutShort(
            "some values of the floats could be neither ruled out nor made a solution, so the search "
            "is not known to be complete; give the floats tighter bounds, or raise --tolerance"
        )
