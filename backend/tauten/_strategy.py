"""Chooses how to search a model."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from tauten._columns import Ints, ints
from tauten._model import Model
from tauten._options import Settings
from tauten._search import Guide, Phase, RestartKind, Restarts, StatedSearch, ValueChoice, VariableChoice

# A dynamic order scans its variables at every node.
_MOST_FOR_DYNAMIC_ORDER = 5000

_VARIABLE_ORDERS = {
    "lex": VariableChoice.INPUT_ORDER,
    "deg": VariableChoice.OCCURRENCE,
    "dom": VariableChoice.FIRST_FAIL,
    "dom/deg": VariableChoice.DOM_DEG,
    "dom/ddeg": VariableChoice.DOM_DDEG,
    "dom/wdeg": VariableChoice.DOM_W_DEG,
}
_BRANCHINGS = {
    "2-way": ValueChoice.INDOMAIN,
    "d-way": ValueChoice.INDOMAIN,
    "split": ValueChoice.INDOMAIN_SPLIT,
}


@dataclass(frozen=True)
class Strategy:
    guide: Guide
    restarts: Restarts
    learning: bool
    follow_best: bool = False
    d_way: bool = False
    probe_objective: bool = False


def is_prescribed(settings: Settings) -> bool:
    return settings.var_order != "auto" or settings.branching != "auto"


def choose_strategy(model: Model, stated: StatedSearch, settings: Settings) -> Strategy:
    learning = settings.learning != "off"
    if is_prescribed(settings) or (stated.phases and not settings.free_search):
        return Strategy(
            Guide.PHASES, stated.restarts or Restarts(), learning, d_way=settings.branching == "d-way"
        )
    restarts = None if settings.free_search else stated.restarts
    if not learning:
        return Strategy(Guide.PHASES, restarts or Restarts(RestartKind.GEOMETRIC, 100, 1.5), learning)
    restarts = restarts or Restarts(RestartKind.LUBY, 100)
    return Strategy(Guide.ALTERNATE, restarts, learning, follow_best=True, probe_objective=True)


def primary_variables(model: Model) -> Ints:
    """The open variables that the modeller declared, less the objective."""
    is_primary = (model.lower < model.upper) & (
        ~model.mask_of(model.auxiliary) | model.mask_of(model.outputs)
    )
    if model.objective is not None:
        is_primary[model.objective] = False
    return np.flatnonzero(is_primary)


def choose_phases(model: Model, stated: StatedSearch, settings: Settings) -> list[Phase]:
    """The stated phases, then others that fix whatever those leave open."""
    objective = ints([] if model.objective is None else [model.objective])
    primary = primary_variables(model)
    dynamic = len(primary) <= _MOST_FOR_DYNAMIC_ORDER
    phases = [
        *stated.phases,
        Phase(primary, VariableChoice.DOM_W_DEG if dynamic else VariableChoice.INPUT_ORDER),
    ]
    if settings.var_order != "auto":
        phases = [replace(phase, variable_choice=_VARIABLE_ORDERS[settings.var_order]) for phase in phases]
    if settings.branching != "auto":
        phases = [replace(phase, value_choice=_BRANCHINGS[settings.branching]) for phase in phases]
    best_half = ValueChoice.INDOMAIN_REVERSE_SPLIT if model.maximise else ValueChoice.INDOMAIN_SPLIT
    return [
        *phases,
        Phase(objective, value_choice=best_half),
        Phase(np.flatnonzero((model.lower < model.upper) & ~model.mask_of(primary))),
    ]
