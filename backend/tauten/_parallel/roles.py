"""What each kernel of a team does differently. The first searches as one thread alone would."""

from __future__ import annotations

from dataclasses import replace

from tauten._loading import Blueprint
from tauten._portfolio.role import Role
from tauten._search import Guide
from tauten._strategy import is_prescribed

_ACTIVITY = Role(guide=Guide.ACTIVITY, restart_scale=0.5)
_STRONG = Role(is_strong=True)
_WHEN_SATISFYING = (_ACTIVITY, _STRONG, Role(guide=Guide.ALTERNATE, restart_scale=3))
_WHEN_OPTIMISING = (
    replace(_ACTIVITY, neighbourhoods=2),
    Role(guide=Guide.ALTERNATE, neighbourhoods=50, cores=0),
    replace(_ACTIVITY, neighbourhoods=0, cores=50),
    Role(guide=Guide.ALTERNATE, restart_scale=3, neighbourhoods=0, cores=0),
    _STRONG,
)


def role_of(index: int, blueprint: Blueprint, enumerates: bool) -> Role:
    settings = blueprint.settings
    if index == 0 or enumerates or is_prescribed(settings):
        return Role()
    roles: tuple[Role, ...] = _WHEN_SATISFYING if blueprint.model.objective is None else _WHEN_OPTIMISING
    if settings.learning == "on" or settings.adapt != "auto":
        roles = tuple(role for role in roles if not role.is_strong)
    lap, place = divmod(index - 1, len(roles))
    # Kernels in one role would otherwise walk in step.
    return replace(roles[place], restart_scale=roles[place].restart_scale * (1 + lap / 3))
