"""What the driver and an engine tell each other. Costs are objectives, negated if they are maximised."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from tauten._model.columns import Ints
from tauten._model.model import Model
from tauten._structure.reduction import Reduction


@dataclass(frozen=True)
class Best:
    cost: int
    values: Ints
    """Of the model's variables. Empty if only the cost is known."""


@dataclass(frozen=True)
class State:
    """The driver's clock and the incumbent, as an engine reads them before its turn."""

    ticks: int
    best: Best | None = None
    lower_bound: int | None = None
    found: int = 0
    wanted: int = 1
    """How many more solutions."""
    hint: Ints | None = None
    has_poor_nogoods: bool = False
    """The latest that an engine of this driver has reported, as is the hint."""
    alternatives: Sequence[Best] = ()
    """The latest that other drivers have reported."""


@dataclass(frozen=True)
class Report:
    ticks: int
    solutions: Ints | None = None
    """A row of all the variables' values for each. With an objective, each is better than the one before."""
    lower_bound: int | None = None
    is_proof: bool = False
    """That there is no further, or no better, solution."""
    counted: int = 0
    """Solutions that are not listed."""
    reduction: Reduction | None = None
    """A smaller model, on which the search is to start again."""
    constraints: Sequence[Model] = ()
    """They break symmetries, and are for the main kernels."""
    hint: Ints | None = None
    """Values that nearly satisfy the presolved model."""
    has_poor_nogoods: bool | None = None
    """If it has judged whether learning pays."""
    alternatives: Sequence[Best] = ()
    """Good solutions that differ from the best, for other drivers' neighbourhoods."""


class Shares(NamedTuple):
    """Ticks for each tick of the tree search: while the engine makes no progress, and at its best."""

    least: float
    most: float


EVERY_TURN = Shares(math.inf, math.inf)
"""For an engine that knows that it will soon finish."""


@dataclass(frozen=True)
class Decision:
    action: str
    reason: str


class Unsuited(Exception):
    """An engine is not for this model, at least until the driver's clock has reached `until`."""

    def __init__(self, reason: str, until: float = math.inf) -> None:
        super().__init__(reason)
        self.until = until


class Engine(ABC):
    """Its constructor takes the `Problem`, the `Kernels` and the `State`, or raises Unsuited."""

    name: ClassVar[str]
    uses_kernel: ClassVar[bool] = False
    is_aside: ClassVar[bool] = False
    """Its ticks are left off the clock, so that the others search as they would without it."""
    promise = 0.0
    """The progress, from 0 to 1, that it is credited with before it has run."""

    @abstractmethod
    def shares(self, state: State) -> Shares | None:
        """None while it has nothing to do."""

    @abstractmethod
    def run(self, ticks: int, state: State) -> Report: ...

    @abstractmethod
    def plan(self) -> list[Decision]:
        """What it will do and why, for `tauten inspect`."""

    @property
    def is_midway(self) -> bool:
        """Whether another engine's turn in its kernel would make it start its present work again."""
        return False

    @property
    def uses_all_threads(self) -> bool:
        """Whether its turns keep `-p` threads busy, so that the other drivers should wait."""
        return False

    @property
    def counts(self) -> dict[str, int]:
        """Its statistics, apart from the shared kernel's."""
        return {}

    def close(self) -> None:  # noqa: B027
        """Few engines hold anything but memory."""
