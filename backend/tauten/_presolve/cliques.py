"""Finds the all_different and at-most-one constraints that a model states pair by pair.

Greedy: each edge that no clique covers yet grows into a maximal one. With neighbours as bit sets, a clique
costs one AND for each of its members. Of the all_different ones the kernel uses those that are permutations,
in which every value must be taken, which the disequalities do not say. An at-most-one replaces its clauses.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from tauten._columns import Ints, Mask, Ragged, ints
from tauten._kinds import CLIQUE, DISJUNCTION, LINEAR, Relation
from tauten._model import Block, Model

_MOST_NODES = 5000
_MOST_CLIQUES = 5000
# Below this, the clauses propagate faster.
_SMALLEST_AT_MOST_ONE = 8


def disequality_cliques(model: Model) -> Iterator[Block]:
    if cliques := _cliques(_disequalities(model), 3)[0]:
        yield Block(CLIQUE, {"variables": Ragged.of_rows(cliques)})


def gather_at_most_ones(model: Model) -> int:
    """Returns how many were found."""
    places = [index for index, block in enumerate(model.blocks) if block.kind is DISJUNCTION]
    pairs = [_exclusions(model, model.blocks[index]) for index in places]
    edges = np.hstack([np.zeros((2, 0), np.int64), *(ends for _, ends in pairs)])
    cliques, is_covered = _cliques(edges, _SMALLEST_AT_MOST_ONE)
    if not cliques:
        return 0
    covered = np.split(is_covered, np.cumsum([len(rows) for rows, _ in pairs])[:-1])
    model.drop_rows({i: rows[c] for i, (rows, _), c in zip(places, pairs, covered, strict=True)})
    literals = Ragged.of_rows(cliques)
    variables, is_negated = np.divmod(literals.values, 2)
    bounds = 1 - literals.count_where(is_negated == 1)
    model.add_sums(
        literals.with_values(variables), literals.with_values(1 - 2 * is_negated), Relation.AT_MOST, bounds
    )
    return len(cliques)


def _cliques(edges: Ints, smallest: int) -> tuple[list[Ints], Mask]:
    """Cliques of at least this size, and which of the edges lie in them."""
    is_covered = np.zeros(edges.shape[1], bool)
    useful = np.flatnonzero(
        (np.bincount(edges.ravel())[edges] >= smallest - 1).all(axis=0) & (edges[0] != edges[1])
    )
    nodes, ends = np.unique(edges[:, useful], return_inverse=True)
    if not 0 < len(nodes) <= _MOST_NODES:
        return [], is_covered
    left, right = ends.reshape(2, -1)
    matrix = np.zeros((len(nodes),) * 2, bool)
    matrix[left, right] = matrix[right, left] = True
    neighbours = [int.from_bytes(row, "little") for row in np.packbits(matrix, axis=1, bitorder="little")]
    cliques = [
        clique for clique in itertools.islice(_grown(neighbours), _MOST_CLIQUES) if len(clique) >= smallest
    ]
    for clique in cliques:
        matrix[np.ix_(clique, clique)] = False
    is_covered[useful] = ~matrix[left, right]
    return [nodes[clique] for clique in cliques], is_covered


def _grown(neighbours: list[int]) -> Iterator[list[int]]:
    uncovered = list(neighbours)
    for first in range(len(neighbours)):
        while uncovered[first]:
            members, candidates, pool = [first], neighbours[first], uncovered[first]
            while candidates:
                members.append(((candidates & pool) or candidates).bit_length() - 1)
                candidates &= neighbours[members[-1]]
            covered = sum(1 << member for member in members)
            for member in members:
                uncovered[member] &= ~covered
            yield members


def _exclusions(model: Model, block: Block) -> tuple[Ints, Ints]:
    """The binary clauses' rows, and the literals that each keeps apart: 2x for x, and 2x + 1 for not x."""
    positive, negative = block.lists("positive"), block.lists("negative")
    rows = np.flatnonzero(model.unconditional(block) & (positive.lengths + negative.lengths == 2))
    literals = np.concatenate([2 * positive[rows].flat() + 1, 2 * negative[rows].flat()])
    owners = np.concatenate(
        [np.repeat(rows, positive.lengths[rows]), np.repeat(rows, negative.lengths[rows])]
    )
    return rows, literals[np.argsort(owners, kind="stable")].reshape(-1, 2).T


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
