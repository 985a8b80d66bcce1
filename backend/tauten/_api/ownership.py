"""Which models may use an expression. A copy of a model shares the variables made before the copying."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from functools import reduce
from typing import Any


@dataclass(frozen=True, eq=False)
class Owner:
    """Of the variables that a model made between two copyings."""

    earlier: Owner | None = None
    token: bytes = field(default_factory=lambda: os.urandom(16))
    """Tells it from the others, in any process."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Only for a pickle of an earlier release, which has no token."""
        vars(self).update(state, token=os.urandom(16))

    def __reduce__(self) -> tuple[Any, ...]:
        """As a list, since a long chain is too deep for pickle."""
        owner, tokens = self, [self.token]
        while owner.earlier:
            owner = owner.earlier
            tokens.append(owner.token)
        return reduce, (Owner, tokens[::-1], None)


def includes(owner: Owner | None, other: Owner | None) -> bool:
    """Whether all that is `other`'s is `owner`'s too. Constants have no owner."""
    if other is None:
        return True
    while owner is not None and owner.token != other.token:
        owner = owner.earlier
    return owner is not None
