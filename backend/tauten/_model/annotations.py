"""How a model asks to be searched. The enumerations match their namesakes in `kernel/search/`."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from enum import IntEnum

from tauten._model.columns import Ints, Ragged, ints


class VariableChoice(IntEnum):
    INPUT_ORDER = 0
    FIRST_FAIL = 1
    ANTI_FIRST_FAIL = 2
    SMALLEST = 3
    LARGEST = 4
    OCCURRENCE = 5
    MOST_CONSTRAINED = 6
    MAX_REGRET = 7
    DOM_W_DEG = 8
    IMPACT = 9
    DOM_DEG = 10
    DOM_DDEG = 11


class ValueChoice(IntEnum):
    INDOMAIN_MIN = 0
    INDOMAIN_MAX = 1
    INDOMAIN_MIDDLE = 2
    INDOMAIN_MEDIAN = 3
    INDOMAIN_RANDOM = 4
    INDOMAIN_SPLIT = 5
    INDOMAIN_REVERSE_SPLIT = 6
    INDOMAIN_SPLIT_RANDOM = 7
    INDOMAIN_INTERVAL = 8
    OUTDOMAIN_MIN = 9
    OUTDOMAIN_MAX = 10
    OUTDOMAIN_MEDIAN = 11
    OUTDOMAIN_RANDOM = 12
    INDOMAIN = 13


class RestartKind(IntEnum):
    NONE = 0
    CONSTANT = 1
    LINEAR = 2
    LUBY = 3
    GEOMETRIC = 4


class Guide(IntEnum):
    PHASES = 0
    ACTIVITY = 1
    ALTERNATE = 2
    PSEUDO_COSTS = 3
    LEAST_BOUND = 4


@dataclass(frozen=True)
class Phase:
    variables: Ints
    variable_choice: VariableChoice = VariableChoice.INPUT_ORDER
    value_choice: ValueChoice = ValueChoice.INDOMAIN_MIN
    sets: Ragged | None = None
    """If the variables are the members of sets, the choice is among those. Each lists its members' values."""


class RealChoice(IntEnum):
    INPUT_ORDER = 0
    FIRST_FAIL = 1
    ANTI_FIRST_FAIL = 2
    SMALLEST = 3
    LARGEST = 4


@dataclass(frozen=True)
class RealPhase:
    """Halves reals until they are no wider than the precision."""

    place: int
    """It comes after this many of the other phases."""
    variables: Ints
    precision: float
    choice: RealChoice
    is_lower_first: bool


@dataclass(frozen=True)
class Restarts:
    kind: RestartKind = RestartKind.NONE
    scale: float = 1
    base: float = 2

    def failures_allowed(self, run: int) -> float:
        """Runs count from 1."""
        if self.kind is RestartKind.LUBY:
            while (run + 1) & run:
                run -= 2 ** (run.bit_length() - 1) - 1
            return self.scale * (run + 1) / 2
        if self.kind is RestartKind.GEOMETRIC:
            return self.scale * math.exp(min((run - 1) * math.log(self.base), 100))
        return {RestartKind.CONSTANT: self.scale, RestartKind.LINEAR: self.scale * run}.get(
            self.kind, math.inf
        )


@dataclass(frozen=True)
class WarmStart:
    variables: Ints
    values: Ints
    place: tuple[int, int] = (0, 0)
    """It comes after so many of the phases, and of the real phases."""


@dataclass(frozen=True)
class Neighbourhood:
    """Search neighbourhoods in which each of these variables keeps its best value with the chance `kept`."""

    variables: Ints
    kept: float


@dataclass(frozen=True)
class Copy:
    """At a restart, the target takes the source's earlier value."""

    source: int
    target: int


@dataclass(frozen=True)
class Draw:
    """At a restart, the target takes a value at random. The ends are both integers, or both floats."""

    low: float
    high: float
    target: int


@dataclass
class OnRestart:
    statuses: list[int] = field(default_factory=list)
    of_solution: list[Copy] = field(default_factory=list)
    of_last_value: list[Copy] = field(default_factory=list)
    draws: list[Draw] = field(default_factory=list)
    markers: list[int] = field(default_factory=list)
    """Once one of these is true, the search is complete."""

    def variables(self) -> Ints:
        copied = [x for copy in self.of_solution + self.of_last_value for x in (copy.source, copy.target)]
        return ints([*self.statuses, *copied, *(draw.target for draw in self.draws), *self.markers])


@dataclass
class StatedSearch:
    phases: list[Phase] = field(default_factory=list)
    real_phases: list[RealPhase] = field(default_factory=list)
    restarts: Restarts | None = None
    neighbourhood: Neighbourhood | None = None
    warm_starts: list[WarmStart] = field(default_factory=list)
    on_restart: OnRestart | None = None

    def variable_lists(self) -> list[Ints]:
        freed = [self.neighbourhood.variables] if self.neighbourhood else []
        return (
            [phase.variables for phase in self.phases]
            + [start.variables for start in self.warm_starts]
            + freed
            + ([self.on_restart.variables()] if self.on_restart else [])
        )
