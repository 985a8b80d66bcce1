"""Booleans that imply each other, through a cycle of clauses of two literals, get an equation and so are
merged. Literals that cannot be on a cycle are peeled off, and Kosaraju's two passes find the cycles."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from tauten._model import tuning
from tauten._model.columns import Ints, Ragged, ints
from tauten._model.deadline import look
from tauten._model.kinds import DISJUNCTION, Relation
from tauten._model.model import Model
from tauten._presolve.gates import literals_of

_PEELING_ROUNDS = 6


def equate_equivalent_literals(model: Model) -> int:
    """Returns how many equations it added."""
    pairs, origins = _binary_clauses(model)
    tails, heads = (pairs ^ 1).ravel(), pairs[:, ::-1].ravel()
    arcs = np.arange(len(tails))
    for _ in range(_PEELING_ROUNDS):
        look()
        is_entered = np.bincount(heads[arcs], minlength=2 * model.variable_count) > 0
        arcs = arcs[is_entered[tails[arcs]] & is_entered[heads[arcs] ^ 1]]
    if not 0 < len(arcs) <= tuning.MOST_PASS_STEPS:
        return 0
    leader = _leaders(tails[arcs].tolist(), heads[arcs].tolist())
    tied = ints([(lit, first) for lit, first in leader.items() if lit != first and first < leader[first ^ 1]])
    if not len(tied):
        return 0
    leaders = np.full(2 * model.variable_count, -1)
    leaders[list(leader)] = list(leader.values())
    arcs = arcs[leaders[tails[arcs]] == leaders[heads[arcs]]]
    cycles = origins.gathered(Ragged.of_pairs(leaders[tails[arcs]], arcs // 2, len(leaders)))
    opposed = (tied[:, 0] ^ tied[:, 1]) & 1
    signs = Ragged.of_columns(np.ones_like(opposed), 2 * opposed - 1)
    model.add_sums(Ragged.of_columns(*tied.T // 2), signs, Relation.EQUAL, opposed, cycles[tied[:, 1]])
    return len(tied)


def _binary_clauses(model: Model) -> tuple[Ints, Ragged]:
    pairs, origins = [np.zeros((0, 2), np.int64)], []
    for whole in model.blocks_of(DISJUNCTION):
        is_pair = whole.lists("positive").lengths + whole.lists("negative").lengths == 2
        block = whole[is_pair & model.unconditional(whole)]
        pairs.append(literals_of(block).values.reshape(-1, 2))
        origins.append(block.origin_lists())
    return np.concatenate(pairs), Ragged.joined(origins)


def _leaders(tails: list[int], heads: list[int]) -> dict[int, int]:
    """For each literal, one of its strongly connected component. The arcs include their contrapositives."""
    successors = defaultdict(list)
    for tail, head in zip(tails, heads, strict=True):
        successors[tail].append(head)
    finished, seen = [], set()
    stack = [(lit, False) for lit in (*tails, *heads)]
    while stack:
        lit, is_done = stack.pop()
        if is_done:
            finished.append(lit)
        elif lit not in seen:
            seen.add(lit)
            stack += [(lit, True), *((head, False) for head in successors[lit])]
    leader: dict[int, int] = {}
    for first in reversed(finished):
        pending = [first]
        while pending:
            if (lit := pending.pop()) not in leader:
                leader[lit] = first
                pending += [head ^ 1 for head in successors[lit ^ 1]]
    return leader
