"""How a model asks to be searched. The enumerations match their namesakes in `kernel/search/`."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import IntEnum

from tauten._model.columns import Ints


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
    DIVE = 4


@dataclass(frozen=True)
class Phase:
    variables: Ints
    variable_choice: VariableChoice = VariableChoice.INPUT_ORDER
    value_choice: ValueChoice = ValueChoice.INDOMAIN_MIN


@dataclass(frozen=True)
class Restarts:
    kind: RestartKind = RestartKind.NONE
    scale: float = 1
    base: float = 2


@dataclass(frozen=True)
class WarmStart:
    variables: Ints
    values: Ints


@dataclass(frozen=True)
class Relaxation:
    """Search neighbourhoods in which each of these variables keeps its best value with the chance `kept`."""

    variables: Ints
    kept: float


@dataclass
class StatedSearch:
    phases: list[Phase] = field(default_factory=list)
    restarts: Restarts | None = None
    relaxation: Relaxation | None = None
    warm_starts: list[WarmStart] = field(default_factory=list)

    def variable_lists(self) -> list[Ints]:
        relaxed = [self.relaxation.variables] if self.relaxation else []
        return (
            [phase.variables for phase in self.phases]
            + [start.variables for start in self.warm_starts]
            + relaxed
        )
