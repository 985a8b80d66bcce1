"""What each driver of a team does differently. The first searches as one thread alone would."""

from __future__ import annotations

from dataclasses import replace

from tauten._engines.kernel.role import Role
from tauten._engines.problem import Problem
from tauten._model.annotations import Guide

_ACTIVITY = Role(guide=Guide.ACTIVITY, restart_scale=0.5)
_STRONG = Role(is_strong=True)
_WHEN_SATISFYING = (_ACTIVITY, _STRONG, Role(guide=Guide.ALTERNATE, restart_scale=3))
_WHEN_OPTIMISING = (
    replace(_ACTIVITY, weights={"neighbourhoods": 2}),
    Role(guide=Guide.ALTERNATE, weights={"neighbourhoods": 50, "cores": 0}),
    replace(_ACTIVITY, weights={"neighbourhoods": 0, "cores": 50}),
    Role(guide=Guide.ALTERNATE, restart_scale=3, weights={"neighbourhoods": 0, "cores": 0}),
    _STRONG,
)


def all_search_alike(problem: Problem) -> bool:
    settings = problem.settings
    is_strict = settings.annotations == "strict" and bool(problem.stated.phases) and not settings.free_search
    return problem.enumerates or settings.prescribes_branching or is_strict


def role_of(index: int, problem: Problem) -> Role:
    settings = problem.settings
    if index == 0 or all_search_alike(problem):
        return Role()
    roles: tuple[Role, ...] = _WHEN_SATISFYING if problem.model.objective is None else _WHEN_OPTIMISING
    if settings.learning == "on" or settings.adapt != "auto":
        roles = tuple(role for role in roles if not role.is_strong)
    lap, place = divmod(index - 1, len(roles))
    # Kernels in one role would otherwise walk in step.
    return replace(roles[place], restart_scale=roles[place].restart_scale * (1 + lap / 3))
