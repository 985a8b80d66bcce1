"""From a model to what the kernel loads: the passes, which keep every solution of the outputs unless
any best one will do, and the implied constraints that the consistency options need."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from tauten._model import tuning
from tauten._model.annotations import StatedSearch
from tauten._model.columns import Ints, Mask, ints, starts_of
from tauten._model.deadline import NEVER, Deadline
from tauten._model.kinds import KINDS, LINEAR, NEGATIVE_TABLE, TABLE, Strength
from tauten._model.model import Block, Model
from tauten._model.options import Settings
from tauten._presolve.circuits import implied_circuits
from tauten._presolve.cliques import disequality_cliques, gather_at_most_ones
from tauten._presolve.coefficients import tighten_coefficients
from tauten._presolve.dead import DeadRows, drop_dead_constraints
from tauten._presolve.dominance import fix_dominated
from tauten._presolve.equivalences import equate_equivalent_literals
from tauten._presolve.gates import eliminate_gates
from tauten._presolve.reifications import share_reifications
from tauten._presolve.relations.tables import recovered_tables, requested_tables
from tauten._presolve.shared_sums import combined_sums
from tauten._presolve.views import Views, merge_variables

_Result = TypeVar("_Result")

COUNTS = (
    "mergedVariables",
    "sharedReifications",
    "tightenedCoefficients",
    "droppedConstraints",
    "foundCliques",
    "restatedTables",
    "dominatedVariables",
    "eliminatedBooleans",
)


@dataclass(frozen=True)
class Presolved:
    """The variables keep their numbers. Kernels built from one of these number their own variables alike."""

    model: Model
    views: Views
    blocks: list[Block]
    """In the order of posting, with the implied ones."""
    dead: list[DeadRows]
    counts: dict[str, int]

    def restore(self, solutions: Ints) -> None:
        """Makes its solutions, in place, those of the model that was given."""
        for rows in reversed(self.dead):
            rows.restore(solutions)


def presolve(
    model: Model,
    stated: StatedSearch,
    settings: Settings,
    finds_cliques: bool = True,
    wants_any: bool = False,
    deadline: Deadline = NEVER,
) -> Presolved:
    counts, views, dead = dict.fromkeys(COUNTS, 0), Views.identity(model), list[DeadRows]()
    cliques: list[Block] = []
    circuits: list[Block] = []
    reads_relations = settings.binary == settings.tables == "auto" and settings.learning != "off"

    def timed(result: _Result) -> _Result:
        deadline.require_time()
        return result

    if settings.presolve == "on":
        given, model = model, _in_pieces(model)
        if wants_any:
            counts["dominatedVariables"] = fix_dominated(model, _unguided(model, stated, settings), deadline)
        counts["droppedConstraints"], dead = timed(drop_dead_constraints(model, unobserved_in(model, stated)))
        counts["eliminatedBooleans"], gates = timed(eliminate_gates(model, unobserved_in(model, stated)))
        dead += gates
        if reads_relations and model.blocks_of(TABLE, NEGATIVE_TABLE):
            from tauten._presolve.relations.meanings import restate_comparisons

            counts["restatedTables"] = timed(restate_comparisons(model))
        counts["tightenedCoefficients"] = timed(tighten_coefficients(model))
        timed(equate_equivalent_literals(model))
        counts["foundCliques"] = timed(gather_at_most_ones(model))
        if np.array_equal(model.lower, given.lower) and np.array_equal(model.upper, given.upper):
            model.lower, model.upper = given.lower, given.upper
        views = timed(merge_variables(model))
        counts["sharedReifications"] = timed(share_reifications(model, views))
        if counts["sharedReifications"]:
            views = merge_variables(model)
        counts["mergedVariables"] = int(np.count_nonzero(views.base != np.arange(model.variable_count)))
        circuits += timed(list(implied_circuits(model))) if finds_cliques else ()
    ordered = sorted(model.blocks, key=lambda block: KINDS.index(block.kind))
    tables = timed([*recovered_tables(model, views, settings), *requested_tables(model, views)])
    # What they add is clauses and Hall sets, which pay only with learning.
    if finds_cliques and settings.presolve == "on" and settings.learning != "off":
        cliques += timed(list(disequality_cliques(model, views, tables if reads_relations else None)))
        counts["foundCliques"] += sum(map(len, cliques))
    return Presolved(
        model,
        views,
        [*ordered, *cliques, *circuits, *tables, *_sums(model, views, ordered, settings)],
        dead,
        counts,
    )


def _in_pieces(model: Model) -> Model:
    """A copy. Only sums are cut, since other kinds share long arrays between their rows."""
    copy = model.copy()
    copy.blocks = [
        piece
        for block in model.blocks
        for piece in (block.pieces(tuning.MOST_ROWS_AT_ONCE) if block.kind is LINEAR else [block])
    ]
    return copy


def _sums(model: Model, views: Views, ordered: list[Block], settings: Settings) -> Iterator[Block]:
    is_named = settings.linear in ("rpwbc", "pwbc")
    is_requested = any(block.requested == Strength.PAIRWISE for block in model.blocks_of(LINEAR))
    terms = sum(int(block.lists("variables").lengths.sum()) for block in model.blocks_of(LINEAR))
    is_automatic = settings.presolve == "on" and terms <= tuning.MOST_TERMS_COMBINED
    if is_named or (settings.linear == "auto" and (is_automatic or is_requested)):
        # Each constraint opens one scope in the kernel.
        first_scopes = starts_of(ints([len(block) for block in ordered])).tolist()
        yield from combined_sums(
            model,
            views,
            [
                (block, scope)
                for block, scope in zip(ordered, first_scopes, strict=True)
                if block.kind is LINEAR
            ],
            tuning.MOST_SUM_MEETINGS[is_named],
            restricted=settings.linear == "rpwbc",
            every=is_named or is_requested,
        )


def _unguided(model: Model, stated: StatedSearch, settings: Settings) -> Mask:
    """The variables on whose values the modeller has no say."""
    binding = replace(stated, phases=[]) if settings.free_search else stated
    return ~model.mask_of(np.concatenate([ints([]), *binding.variable_lists()]))


def unobserved_in(model: Model, stated: StatedSearch) -> Mask:
    unobserved = model.mask_of(model.auxiliary)
    unobserved[model.outputs] = False
    if model.objective is not None:
        unobserved[model.objective] = False
    for variables in stated.variable_lists():
        unobserved[variables] = False
    return unobserved
