"""Finds a circuit that is stated through its order of visits: `order[i + 1] = next[order[i]]`, with both
arrays permutations of 1..n. Linear in the element constraints of an array that is all different."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from tauten._model.columns import Column, Ints, Ragged, distinct_values, ints
from tauten._model.deadline import looking
from tauten._model.kinds import ALL_DIFFERENT, CIRCUIT, VARIABLE_ELEMENT
from tauten._model.model import Block, Model


def implied_circuits(model: Model) -> Iterator[Block]:
    if not model.blocks_of(VARIABLE_ELEMENT):
        return
    # Constants are known by their value.
    name = np.where(model.lower == model.upper, -np.maximum(model.lower, 0), np.arange(model.variable_count))
    permutations = {
        frozenset(name[variables].tolist()): origins
        for variables, origins in _permutations(model)
        if len(distinct_values(name[variables])) == len(variables)
    }
    sizes = ints(list(map(len, permutations)))
    steps: dict[tuple[int, ...], dict[int, tuple[int, Ints]]] = defaultdict(dict)
    arrays = {}
    for whole in model.blocks_of(VARIABLE_ELEMENT):
        block = whole[np.isin(whole.lists("variables").lengths, sizes)]
        lists, origins = block.lists("variables"), block.origin_lists()
        for row, (index, result) in enumerate(
            name[[block.scalars("index"), block.scalars("result")]].T.tolist()
        ):
            key = tuple(name[lists.row(row)].tolist())
            arrays[key], steps[key][index] = lists.row(row), (result, origins.row(row))
    for key, following in looking(steps.items()):
        if len(following) + 1 < len(key) or len(set(key)) < len(key) or frozenset(key) not in permutations:
            continue
        for first in following.keys() - {result for result, _ in following.values()} or list(following)[:1]:
            order = [first]
            while len(order) < len(key) and order[-1] in following:
                order.append(following[order[-1]][0])
            if len(set(order)) == len(key) and frozenset(order) in permutations:
                used = [permutations[frozenset(x)] for x in (key, order)] + [
                    following[x][1] for x in order[:-1]
                ]
                columns: dict[str, Column] = {
                    "variables": Ragged.of_rows([arrays[key]]),
                    "least": ints([1]),
                    "may_skip": ints([0]),
                }
                yield Block(CIRCUIT, columns, Ragged.of_rows([np.concatenate(used)]))
                break


def _permutations(model: Model) -> Iterator[tuple[Ints, Ints]]:
    """Of 1..n, with their origins."""
    for block in model.blocks_of(ALL_DIFFERENT):
        lists, origins = block.lists("variables"), block.origin_lists()
        for row in looking(np.flatnonzero(lists.lengths > 2).tolist()):
            variables = lists.row(row)
            if model.lower[variables].min() >= 1 and model.upper[variables].max() <= len(variables):
                yield variables, origins.row(row)
