"""Finds the all_different and at-most-one constraints that a model states pair by pair.

Greedy: each edge that no clique covers yet grows into a maximal one. With neighbours as bit sets, a clique
costs one AND for each of its members. Of the all_different ones the kernel uses those that are permutations,
in which every value must be taken, which the disequalities do not say. An at-most-one replaces its clauses.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from tauten._model import tuning
from tauten._model.columns import Ints, Ragged, ints, spread, starts_of
from tauten._model.kinds import CLIQUE, DISJUNCTION, LINEAR, Relation
from tauten._model.model import Block, Model


def disequality_cliques(model: Model) -> Iterator[Block]:
    edges, origins = _disequalities(model)
    cliques, covered = _cliques(edges, 3)
    if len(cliques):
        yield Block(CLIQUE, {"variables": cliques}, origins.gathered(covered))


def gather_at_most_ones(model: Model) -> int:
    """Returns how many were found."""
    places = [index for index, block in enumerate(model.blocks) if block.kind is DISJUNCTION]
    pairs = [_exclusions(model, model.blocks[index]) for index in places]
    edges = np.hstack([np.zeros((2, 0), np.int64), *(ends for _, ends in pairs)])
    literals, covered = _cliques(edges, tuning.SMALLEST_AT_MOST_ONE)
    if not len(literals):
        return 0
    rows = {index: rows for index, (rows, _) in zip(places, pairs, strict=True)}
    origins = Ragged.joined([model.blocks[index].origin_lists()[rows[index]] for index in places])
    is_covered = np.zeros(edges.shape[1], bool)
    is_covered[covered.values] = True
    parts = np.split(is_covered, np.cumsum([len(each) for each in rows.values()])[:-1])
    model.drop_rows({index: rows[index][part] for index, part in zip(places, parts, strict=True)})
    variables, is_negated = np.divmod(literals.values, 2)
    model.add_sums(
        literals.with_values(variables),
        literals.with_values(1 - 2 * is_negated),
        Relation.AT_MOST,
        1 - literals.count_where(is_negated == 1),
        origins.gathered(covered),
    )
    return len(literals)


def _cliques(edges: Ints, smallest: int) -> tuple[Ragged, Ragged]:
    """Cliques of at least this size, and the edges in each."""
    useful = np.flatnonzero(
        (np.bincount(edges.ravel())[edges] >= smallest - 1).all(axis=0) & (edges[0] != edges[1])
    )
    nodes, ends = np.unique(edges[:, useful], return_inverse=True)
    if not 0 < len(nodes) <= tuning.MOST_CLIQUE_NODES:
        return Ragged.of_rows([]), Ragged.of_rows([])
    left, right = np.sort(ends.reshape(2, -1), axis=0)
    matrix = np.zeros((len(nodes),) * 2, bool)
    matrix[left, right] = matrix[right, left] = True
    neighbours = [int.from_bytes(row, "little") for row in np.packbits(matrix, axis=1, bitorder="little")]
    grown = itertools.islice(_grown(neighbours), tuning.MOST_CLIQUES)
    cliques = Ragged.of_rows(clique for clique in grown if len(clique) >= smallest)
    pair_counts = cliques.lengths * (cliques.lengths - 1) // 2
    cliques = cliques[np.cumsum(pair_counts) <= tuning.MOST_CLIQUE_PAIRS].packed()
    # Each member is paired with those after it, and a pair may be stated by several edges.
    place = np.arange(len(cliques.values))
    later = (cliques.starts + cliques.lengths)[cliques.row_of_each()] - place - 1
    first, second = np.repeat(cliques.values, later), cliques.values[spread(place + 1, later)]
    pair_keys = np.minimum(first, second) * len(nodes) + np.maximum(first, second)
    order = np.argsort(keys := left * len(nodes) + right)
    starts, stops = (np.searchsorted(keys[order], pair_keys, side) for side in ("left", "right"))
    owners = np.repeat(np.repeat(cliques.row_of_each(), later), stops - starts)
    lengths = np.bincount(owners, minlength=len(cliques))
    covered = Ragged(useful[order[spread(starts, stops - starts)]], starts_of(lengths), lengths)
    return cliques.with_values(nodes[cliques.values]), covered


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


def _disequalities(model: Model) -> tuple[Ints, Ragged]:
    """The variables of each `x != y`, as two rows, and its origins."""
    found, origins = [np.zeros((2, 0), np.int64)], []
    for block in model.blocks_of(LINEAR):
        differs = (block.scalars("relation") == Relation.DIFFERS) & (block.scalars("bound") == 0)
        pairs = block[differs & model.unconditional(block) & (block.lists("variables").lengths == 2)]
        coefficients, variables = pairs.lists("coefficients"), pairs.lists("variables")
        is_plain = (coefficients.at(0) == -coefficients.at(1)) & (coefficients.at(0) != 0)
        ends = np.stack([variables.at(0), variables.at(1)])
        is_plain &= (model.lower < model.upper)[ends].all(axis=0)
        found.append(ends[:, is_plain])
        origins.append(pairs.origin_lists()[is_plain])
    return ints(np.concatenate(found, axis=1)), Ragged.joined(origins)
