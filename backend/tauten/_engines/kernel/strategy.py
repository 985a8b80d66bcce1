"""Chooses how to search a model."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from tauten._kernel import Kernel
from tauten._model import tuning
from tauten._model.annotations import (
    Guide,
    Phase,
    RestartKind,
    Restarts,
    StatedSearch,
    ValueChoice,
    VariableChoice,
)
from tauten._model.columns import LARGEST, ints
from tauten._model.model import Model
from tauten._model.options import Settings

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
    probes_from: int = LARGEST
    """After this many solutions, each is followed by asking for a much better one."""
    has_modes: bool = False
    """Whether it takes turns with a search that is focused on a proof."""


def set_strategy(kernel: Kernel, strategy: Strategy) -> None:
    restarts = strategy.restarts
    kernel.set_strategy(
        strategy.guide,
        restarts.kind,
        restarts.scale,
        restarts.base,
        strategy.learning,
        strategy.follow_best,
        strategy.d_way,
        strategy.probes_from,
        strategy.has_modes,
    )


def is_free(stated: StatedSearch, settings: Settings) -> bool:
    return not settings.prescribes_branching and (settings.free_search or not stated.phases)


def choose_strategy(stated: StatedSearch, settings: Settings) -> Strategy:
    learning = settings.learning != "off"
    if not is_free(stated, settings):
        is_strict = settings.annotations == "strict" or settings.prescribes_branching
        return Strategy(
            Guide.PHASES,
            stated.restarts or Restarts(),
            learning,
            d_way=settings.branching == "d-way",
            probes_from=LARGEST if is_strict else tuning.SOLUTIONS_BEFORE_PROBES,
        )
    restarts = None if settings.free_search else stated.restarts
    if not learning:
        return Strategy(
            Guide.PHASES,
            restarts or Restarts(RestartKind.GEOMETRIC, tuning.RESTART_SCALE, tuning.RESTART_GROWTH),
            learning,
        )
    has_modes = restarts is None
    restarts = restarts or Restarts(RestartKind.LUBY, tuning.RESTART_SCALE)
    return Strategy(Guide.ALTERNATE, restarts, learning, follow_best=True, probes_from=0, has_modes=has_modes)


def choose_phases(model: Model, stated: StatedSearch, settings: Settings) -> list[Phase]:
    """The stated phases, then others that fix whatever those leave open."""
    objective = ints([] if model.objective is None or model.has_real_objective else [model.objective])
    primary = model.primary_variables()
    dynamic = len(primary) <= tuning.MOST_FOR_DYNAMIC_ORDER
    if dynamic and settings.seed and is_free(stated, settings):
        # The order breaks ties.
        primary = np.random.default_rng(settings.seed % 2**64).permutation(primary)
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
        Phase(np.flatnonzero(model.is_open_integer & ~model.mask_of(primary))),
    ]
