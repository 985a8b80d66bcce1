"""Puts into words the search that `_strategy` and `_portfolio` set up for a model."""

from __future__ import annotations

from tauten._elimination.rehearsal import Decision
from tauten._kernel import SharedTables
from tauten._loading import prepare
from tauten._model import Model
from tauten._options import Settings
from tauten._portfolio.cores import CoreSearch
from tauten._portfolio.neighbourhoods import NeighbourhoodSearch
from tauten._portfolio.role import Role
from tauten._portfolio.solo import Solo
from tauten._search import Guide, RestartKind, StatedSearch
from tauten._strategy import choose_phases, choose_strategy

_ARMS: dict[type, Decision] = {
    NeighbourhoodSearch: Decision(
        "Give turns to large neighbourhood search", "there is an objective, and variables to relax"
    ),
    CoreSearch: Decision("Give turns to core-guided search", "the objective is a sum of several terms"),
}


def search_decisions(model: Model, stated: StatedSearch, settings: Settings) -> list[Decision]:
    """The model must be bounded."""
    strategy = choose_strategy(model, stated, settings)
    first = choose_phases(model, stated, settings)[0]
    order = "the search annotation" if stated.phases else first.variable_choice.name.lower()
    kind = strategy.restarts.kind
    restarts = "no restarts" if kind is RestartKind.NONE else f"{kind.name.lower()} restarts"
    branching = {
        Guide.PHASES: f"Follow {order}",
        Guide.ACTIVITY: "Branch on the variables of recent conflicts",
        Guide.ALTERNATE: f"Alternate between {order} and the variables of recent conflicts",
    }
    if stated.phases:
        reason = "-f makes the annotation only advice" if settings.free_search else "-f is not given"
    else:
        reason = "the model has no search annotation"
    decisions = [Decision(f"{branching[strategy.guide]}, with {restarts}", reason)]
    schedule = Solo(prepare(model, stated, settings), SharedTables(), settings.seed, Role()).schedule
    if schedule.complete.is_mostly_tables:
        decisions.append(
            Decision("Learn from conflicts only while the nogoods are short", "it is mostly tables")
        )
    elif strategy.learning:
        decisions.append(
            Decision(
                "Learn from conflicts, unless that takes nearly all the time",
                "the model is not mostly tables",
            )
        )
    if model.objective is not None:
        unknown = Decision("Give turns to another search", "there is an objective")
        decisions += dict.fromkeys(_ARMS.get(type(arm), unknown) for arm in schedule.other_arms())
    return decisions
