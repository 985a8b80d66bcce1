"""Finds the all_different constraints that a model states as binary disequalities.

Greedy: each edge that no clique covers yet grows into a maximal one. With neighbours as bit sets, a clique
costs one AND for each of its members. The kernel uses those that are permutations, in which every value must
be taken, which the disequalities do not say.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from tauten._columns import Ints, Ragged, ints
from tauten._kinds import CLIQUE, LINEAR, Relation
from tauten._model import Block, Model

_MOST_VARIABLES = 5000
_MOST_CLIQUES = 5000


def disequality_cliques(model: Model) -> Iterator[Block]:
    variables, ends = np.unique(_disequalities(model), return_inverse=True)
    if not 0 < len(variables) <= _MOST_VARIABLES:
        return
    left, right = ends.reshape(2, -1)
    matrix = np.zeros((len(variables),) * 2, bool)
    matrix[left, right] = matrix[right, left] = left != right
    neighbours = [int.from_bytes(row, "little") for row in np.packbits(matrix, axis=1, bitorder="little")]
    uncovered = list(neighbours)
    cliques: list[Ints] = []
    for first in range(len(variables)):
        while uncovered[first] and len(cliques) < _MOST_CLIQUES:
            members, candidates, pool = [first], neighbours[first], uncovered[first]
            while candidates:
                members.append(((candidates & pool) or candidates).bit_length() - 1)
                candidates &= neighbours[members[-1]]
            covered = sum(1 << member for member in members)
            for member in members:
                uncovered[member] &= ~covered
            cliques.append(variables[members])
    if large := [clique for clique in cliques if len(clique) > 2]:
        yield Block(CLIQUE, {"variables": Ragged.of_rows(large)})


def _disequalities(model: Model) -> Ints:
    """Two rows: the variables of each `x != y`."""
    found = [np.zeros((2, 0), np.int64)]
    for block in model.blocks_of(LINEAR):
        differs = (block.scalars("relation") == Relation.DIFFERS) & (block.scalars("bound") == 0)
        pairs = block[differs & model.unconditional(block) & (block.lists("variables").lengths == 2)]
        coefficients, variables = pairs.lists("coefficients"), pairs.lists("variables")
        is_plain = (coefficients.at(0) == -coefficients.at(1)) & (coefficients.at(0) != 0)
        ends = np.stack([variables.at(0), variables.at(1)])[:, is_plain]
        found.append(ends[:, (model.lower < model.upper)[ends].all(axis=0)])
    return ints(np.concatenate(found, axis=1))
