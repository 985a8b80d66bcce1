"""Restates constraints as redundant tables, so that the strong consistencies reach models without any."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from tauten._model import kinds, tuning
from tauten._model.columns import Mask, Ragged
from tauten._model.deadline import looking
from tauten._model.kinds import LINEAR, RECOVERED_TABLE, Relation, Strength
from tauten._model.model import Block, Model
from tauten._model.options import Settings
from tauten._presolve.views import Views

if TYPE_CHECKING:
    from tauten._presolve.relations.recovery import Relations

# An equation is left to the kernel, which needs no table of all its combinations.
_ON_BOUNDS = (
    kinds.PRODUCT,
    kinds.QUOTIENT,
    kinds.REMAINDER,
    kinds.POWER,
    kinds.ABSOLUTE,
    kinds.MAXIMUM,
    kinds.MINIMUM,
    kinds.VARIABLE_ELEMENT,
)


def recovered_tables(model: Model, views: Views, settings: Settings) -> Iterator[Block]:
    names_binary = settings.binary not in ("auto", "fc")
    names_tables = settings.tables not in ("auto", "ct", "str2")
    is_named = names_binary or names_tables
    if not is_named and (settings.presolve == "off" or "auto" not in (settings.binary, settings.tables)):
        return
    from tauten._presolve.relations.recovery import MOST_ARITY, recover_relations

    relations = recover_relations(
        model,
        views,
        fold=settings.presolve == "on",
        most_tuples=tuning.MOST_RECOVERED_TUPLES[is_named],
        budget=tuning.RECOVERY_BUDGET[is_named],
        most_arity=2 if names_binary and not names_tables else MOST_ARITY,
        skip_tables=True,
        skipped=None if is_named else [_is_simple_comparison(model, block) for block in model.blocks],
    )
    yield from _as_tables(model, relations, is_named)


def requested_tables(model: Model, views: Views) -> Iterator[Block]:
    """For the annotated constraints whose own propagators are weaker than what was asked for."""
    blocks = [
        block
        for block in model.blocks
        if block.requested in (Strength.PATH, Strength.PAIRWISE)
        or (block.requested == Strength.DOMAIN and block.kind in _ON_BOUNDS)
    ]
    if blocks:
        from tauten._presolve.relations.recovery import recover_relations

        most_tuples, budget = tuning.MOST_RECOVERED_TUPLES[True], tuning.RECOVERY_BUDGET[True]
        only_requested = replace(model, blocks=blocks)
        yield from _as_tables(
            only_requested,
            recover_relations(
                only_requested, views, fold=False, most_tuples=most_tuples, budget=budget, skip_tables=True
            ),
            True,
        )


def _as_tables(model: Model, relations: Relations, is_named: bool) -> Iterator[Block]:
    arities = relations.scopes.lengths
    tuple_counts = np.array([np.count_nonzero(table) for table in relations.allowed], np.int64)[
        relations.tables
    ]
    costs = (tuple_counts * arities + tuning.TABLE_OVERHEAD) * (arities > 0)
    chosen = np.flatnonzero((arities > 0) & (np.cumsum(costs) <= tuning.RECOVERY_BUDGET[is_named]))
    if len(chosen):
        rows = Ragged.of_rows(relations.rows(index).ravel() for index in looking(chosen.tolist()))
        columns = {"variables": relations.scopes[chosen], "rows": rows}
        yield Block(
            RECOVERED_TABLE,
            {**columns, "is_optional": np.full(len(chosen), int(not is_named))},
            relations.origins(model, chosen),
        )


def _is_simple_comparison(model: Model, block: Block) -> Mask:
    """Plain inequalities and disequalities, which as tables are too loose to be worth their cost.

    Also the sums on which the modeller asked for bounds or values only.
    """
    if block.kind is not LINEAR:
        return np.zeros(len(block), bool)
    variables, is_open = block.lists("variables"), model.lower < model.upper
    # A bound on a defined variable is a relation on whatever defines that.
    is_bound = variables.count_where(is_open[variables.values]) == 1
    is_bound &= block.touching(model.mask_of(model.auxiliary) & is_open)
    is_between_two = (block.scalars("relation") != Relation.EQUAL) & (variables.lengths <= 2) & ~is_bound
    return np.asarray(
        model.unconditional(block) & is_between_two
        | np.isin(block.scalars("strength"), (Strength.VALUE, Strength.BOUNDS))
    )
