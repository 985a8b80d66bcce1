"""Restates constraints as redundant tables, so that the strong consistencies reach models without any."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from tauten import _kinds as kinds
from tauten._columns import Mask, Ragged
from tauten._kinds import LINEAR, RECOVERED_TABLE, Relation, Strength
from tauten._model import Block, Model
from tauten._options import Settings
from tauten._presolve.views import Views

if TYPE_CHECKING:
    from tauten._relations.recovery import Relations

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
# Budgets, for `auto` and for a named level.
_MOST_TUPLES = (4096, 262_144)
_MOST_ENTRIES = (500_000, 100_000_000)
_MOST_VALUES_POSTED = (500_000, 100_000_000)
# What posting a table costs, in values.
_TABLE_OVERHEAD = 300


def recovered_tables(model: Model, views: Views, settings: Settings) -> Iterator[Block]:
    names_binary = settings.binary not in ("auto", "fc")
    names_tables = settings.tables not in ("auto", "ct", "str2")
    is_named = names_binary or names_tables
    if not is_named and (settings.presolve == "off" or "auto" not in (settings.binary, settings.tables)):
        return
    from tauten._relations.recovery import recover_relations

    relations = recover_relations(
        model,
        views,
        fold=settings.presolve == "on",
        most_tuples=_MOST_TUPLES[is_named],
        budget=_MOST_ENTRIES[is_named],
        most_arity=2 if names_binary and not names_tables else 12,
        skip_tables=True,
        skipped=None if is_named else [_is_simple_comparison(model, block) for block in model.blocks],
    )
    yield from _as_tables(relations, is_named)


def wished_tables(model: Model, views: Views) -> Iterator[Block]:
    """For the annotated constraints whose own propagators are weaker than what was asked for."""
    blocks = [
        block
        for block in model.blocks
        if block.wish in (Strength.PATH, Strength.PAIRWISE)
        or (block.wish == Strength.DOMAIN and block.kind in _ON_BOUNDS)
    ]
    if blocks:
        from tauten._relations.recovery import recover_relations

        most_tuples, budget = _MOST_TUPLES[True], _MOST_ENTRIES[True]
        only_wished = replace(model, blocks=blocks)
        yield from _as_tables(
            recover_relations(
                only_wished, views, fold=False, most_tuples=most_tuples, budget=budget, skip_tables=True
            ),
            True,
        )


def _as_tables(relations: Relations, is_named: bool) -> Iterator[Block]:
    arities = relations.scopes.lengths
    tuple_counts = np.array([np.count_nonzero(table) for table in relations.allowed], np.int64)[
        relations.tables
    ]
    costs = (tuple_counts * arities + _TABLE_OVERHEAD) * (arities > 0)
    chosen = np.flatnonzero((arities > 0) & (np.cumsum(costs) <= _MOST_VALUES_POSTED[is_named]))
    if len(chosen):
        rows = Ragged.of_rows(relations.rows(index).ravel() for index in chosen.tolist())
        columns = {"variables": relations.scopes[chosen], "rows": rows}
        yield Block(RECOVERED_TABLE, {**columns, "is_optional": np.full(len(chosen), int(not is_named))})


def _is_simple_comparison(model: Model, block: Block) -> Mask:
    """Plain inequalities and disequalities, which as tables are too loose to be worth their cost.

    Also the sums on which the modeller asked for bounds or values only.
    """
    if block.kind is not LINEAR:
        return np.zeros(len(block), bool)
    is_between_two = (block.scalars("relation") != Relation.EQUAL) & (block.lists("variables").lengths <= 2)
    return np.asarray(
        model.unconditional(block) & is_between_two
        | np.isin(block.scalars("strength"), (Strength.VALUE, Strength.BOUNDS))
    )
