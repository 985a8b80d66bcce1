"""Which models may use an expression. A copy of a model shares the variables made before the copying."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class Owner:
    """Of the variables that a model made between two copyings."""

    earlier: Owner | None = None


def includes(owner: Owner | None, other: Owner | None) -> bool:
    """Whether all that is `other`'s is `owner`'s too. Constants have no owner."""
    if other is None:
        return True
    while owner is not None and owner is not other:
        owner = owner.earlier
    return owner is other
