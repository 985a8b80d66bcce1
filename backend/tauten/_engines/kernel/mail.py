"""What the drivers of one problem tell each other, beside the incumbent. Any of it may be lost."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field

from tauten._engines.protocol import Best
from tauten._model import tuning
from tauten._model.columns import Ints
from tauten._model.model import Model


@dataclass(frozen=True)
class Mail:
    nogoods: list[Ints] = field(default_factory=list)
    """With the root's facts, as `Kernel.export_nogoods` gives them."""
    cuts: list[Ints] = field(default_factory=list)
    constraints: list[Model] = field(default_factory=list)
    """That break symmetries. Only one driver makes them, since two such sets could leave no solution."""
    solutions: list[Best] = field(default_factory=list)
    """Good ones that differ from the best, for neighbourhoods to start from."""

    def __bool__(self) -> bool:
        return bool(self.nogoods or self.cuts or self.constraints or self.solutions)


class Inbox:
    """Mail waits here until its kernel has a turn. The oldest gives way."""

    def __init__(self) -> None:
        self.nogoods = deque[Ints](maxlen=tuning.MOST_WAITING_MAIL)
        self.cuts = deque[Ints](maxlen=tuning.MOST_WAITING_MAIL)
        self.constraints = deque[Model]()
        self.imported_cuts = 0
