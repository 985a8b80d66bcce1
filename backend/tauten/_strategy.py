"""Chooses how to search a model."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tauten._columns import ints
from tauten._kinds import MEMBER, TABLE
from tauten._model import Model
from tauten._options import Settings
from tauten._search import Guide, Phase, RestartKind, Restarts, StatedSearch, ValueChoice, VariableChoice

# A dynamic order scans its variables at every node.
_MOST_FOR_DYNAMIC_ORDER = 5000


@dataclass(frozen=True)
class Strategy:
    guide: Guide
    restarts: Restarts
    learning: bool
    follow_best: bool = False
    probe_objective: bool = False


def choose_strategy(model: Model, stated: StatedSearch, settings: Settings) -> Strategy:
    only_tables = all(block.kind in (TABLE, MEMBER) for block in model.blocks)
    learning = not only_tables if settings.learning == "auto" else settings.learning == "on"
    if stated.phases and not settings.free_search:
        return Strategy(Guide.PHASES, stated.restarts or Restarts(), learning)
    restarts = None if settings.free_search else stated.restarts
    if not learning:
        return Strategy(Guide.PHASES, restarts or Restarts(RestartKind.GEOMETRIC, 100, 1.5), learning)
    restarts = restarts or Restarts(RestartKind.LUBY, 100)
    return Strategy(Guide.ALTERNATE, restarts, learning, follow_best=True, probe_objective=True)


def closing_phases(model: Model) -> list[Phase]:
    """Phases that fix whatever the stated search leaves open."""
    is_open = model.lower < model.upper
    objective = ints([] if model.objective is None else [model.objective])
    is_open[objective] = False
    auxiliary = model.mask_of(model.auxiliary)
    primary = np.flatnonzero(is_open & ~auxiliary)
    dynamic = len(primary) <= _MOST_FOR_DYNAMIC_ORDER
    best_half = ValueChoice.INDOMAIN_REVERSE_SPLIT if model.maximise else ValueChoice.INDOMAIN_SPLIT
    return [
        Phase(primary, VariableChoice.DOM_W_DEG if dynamic else VariableChoice.INPUT_ORDER),
        Phase(objective, value_choice=best_half),
        Phase(np.flatnonzero(is_open & auxiliary)),
    ]
