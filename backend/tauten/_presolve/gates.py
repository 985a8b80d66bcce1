"""Eliminates a hidden Boolean that a gate defines and one clause uses, by resolution (Eén and Biere, 2005).
That always leaves fewer clauses. A clause loses one such Boolean in a round, which is linear in the model."""

from __future__ import annotations

import numpy as np

from tauten._model import tuning
from tauten._model.columns import Ints, Mask, Ragged, ints, starts_of
from tauten._model.deadline import look
from tauten._model.kinds import CONJUNCTION, DISJUNCTION, Control
from tauten._model.model import TRUE, Block, Model
from tauten._presolve.dead import DeadRows, use_counts


def eliminate_gates(model: Model, unobserved: Mask) -> tuple[int, list[DeadRows]]:
    """Returns how many went, and their definitions."""
    count, dead = 0, []
    for _ in range(tuning.MOST_ROUNDS if model.blocks_of(DISJUNCTION) else 0):
        look()
        gone = _round(model, unobserved & (use_counts(model) == 2) & model.is_open_integer)
        if not gone:
            break
        count += sum(map(len, gone))
        dead += [DeadRows(block, block.scalars("control")) for block in gone]
    return count, dead


def literals_of(block: Block) -> Ragged:
    """Twice the variable, and one more if it is negative."""
    positive, negative = block.lists("positive"), block.lists("negative")
    order = np.argsort(np.concatenate([positive.row_of_each(), negative.row_of_each()]), kind="stable")
    lengths = positive.lengths + negative.lengths
    return Ragged(
        np.concatenate([2 * positive.flat(), 2 * negative.flat() + 1])[order], starts_of(lengths), lengths
    )


def _round(model: Model, is_candidate: Mask) -> list[Block]:
    places = [place for place, block in enumerate(model.blocks) if block.kind in (DISJUNCTION, CONJUNCTION)]
    blocks = [model.blocks[place] for place in places]
    if not is_candidate.any() or not blocks:
        return []
    control, mode = (
        np.concatenate([block.scalars(name) for block in blocks]) for name in ("control", "mode")
    )
    is_and = np.concatenate([np.full(len(block), block.kind is CONJUNCTION) for block in blocks])
    literals = Ragged.joined([literals_of(block) for block in blocks])
    gate_of = np.full(model.variable_count, -1)
    is_gate = is_candidate[control] & (mode == Control.EQUIVALENT)
    gate_of[control[is_gate]] = np.flatnonzero(is_gate)
    is_clause = ~is_and & (model.lower[control] == TRUE)
    uses = np.flatnonzero(is_clause[literals.row_of_each()] & (gate_of[literals.values // 2] >= 0))
    # A clause is copied for each input of a gate that splits it, which must not add to the literals.
    gates, lengths = gate_of[literals.values[uses] // 2], literals.lengths[literals.row_of_each()[uses]]
    counts, is_split = literals.lengths[gates], is_and[gates] != literals.values[uses] & 1
    uses = uses[~is_split | (counts * lengths <= lengths + 3 * counts + 1)]
    clauses, firsts = np.unique(literals.row_of_each()[uses], return_index=True)
    used = literals.values[uses[firsts]]
    gates, is_negative = gate_of[used // 2], used & 1
    if not len(gates):
        return []
    # The literal gives way to all the inputs in one clause, or to each in a clause of its own.
    inputs, is_split = literals[gates], is_and[gates] != is_negative
    sources = np.repeat(np.arange(len(gates)), np.where(is_split, inputs.lengths, 1))
    rest, owners = literals[clauses[sources]], inputs.row_of_each()
    is_kept = rest.flat() != used[sources][rest.row_of_each()]
    offsets = (np.arange(len(owners)) - starts_of(inputs.lengths)[owners]) * is_split[owners]
    rows = np.concatenate([rest.row_of_each()[is_kept], np.searchsorted(sources, owners) + offsets])
    resolved = np.concatenate([rest.flat()[is_kept], inputs.flat() ^ is_negative[owners]])
    positive, negative = (
        Ragged.of_pairs(rows[is_side], resolved[is_side] // 2, len(sources))
        for is_side in (resolved % 2 == 0, resolved % 2 == 1)
    )
    origins = Ragged.joined([block.origin_lists() for block in blocks])
    origins = origins.gathered(Ragged.of_columns(clauses[sources], gates[sources]))
    ends = np.cumsum([len(block) for block in blocks]).tolist()

    def by_block(chosen: Ints) -> list[Ints]:
        return [
            chosen[(end - len(block) <= chosen) & (chosen < end)] - end + len(block)
            for block, end in zip(blocks, ends, strict=True)
        ]

    model.drop_rows(dict(zip(places, by_block(np.concatenate([gates, clauses])), strict=True)))
    model.add(DISJUNCTION, origins, positive=positive, negative=negative, control=TRUE, mode=Control.IMPLIES)
    model.upper[used // 2] = model.lower[used // 2]
    return [block[ints(chosen)] for block, chosen in zip(blocks, by_block(gates), strict=True) if len(chosen)]
