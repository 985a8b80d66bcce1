"""Finds the all_different and at-most-one constraints that a model states pair by pair.

Greedy: each edge that no clique covers yet grows into a maximal one. With neighbours as bit sets, a clique
costs one AND for each of its members. A disequality may be a row, or follow from a relation, on all values
or outside some range. The kernel counts the values of the larger cliques by matching, and says of a
permutation that every value is taken. An at-most-one replaces its clauses.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from tauten._model import tuning
from tauten._model.columns import Column, Ints, Mask, Ragged, ints, spread, starts_of
from tauten._model.deadline import look
from tauten._model.kinds import CLIQUE, DISJUNCTION, LINEAR, NEGATIVE_TABLE, PARTIAL_CLIQUE, TABLE, Relation
from tauten._model.model import Block, Model
from tauten._presolve.views import Views


def disequality_cliques(model: Model, views: Views, recovered: list[Block] | None) -> Iterator[Block]:
    """Without `recovered` tables, only the rows are read, and nothing is matched."""
    edges, origins = _disequalities(model)
    exempt, is_hidden = np.repeat([[1], [0]], len(origins), axis=1), np.zeros(len(origins), bool)
    for block in [] if recovered is None else [*model.blocks_of(TABLE, NEGATIVE_TABLE), *recovered]:
        from tauten._presolve.relations.meanings import implied_disequalities

        rows, ends, ranges = implied_disequalities(block, model.lower, model.upper)
        edges, exempt = np.hstack([edges, ends]), np.hstack([exempt, ranges])
        is_hidden = np.append(is_hidden, np.full(len(rows), block.kind.is_implied))
        origins = Ragged.joined([origins, block.origin_lists()[rows]])
    edges = np.where((views.sign[edges] == 1) & (views.offset[edges] == 0), views.base[edges], edges)
    is_open = (model.lower < model.upper)[edges].all(axis=0)
    total = np.flatnonzero(is_open & (exempt[0] > exempt[1]))
    cliques, covered = _cliques(edges[:, total], 3)
    if len(cliques):
        columns: dict[str, Column] = {
            "variables": cliques,
            "is_matched": ints(_are_largest(cliques) & (recovered is not None)),
            "is_hidden": ints(covered.count_where(is_hidden[total][covered.values]) > 0),
        }
        yield Block(CLIQUE, columns, origins[total].gathered(covered))
    partial = np.flatnonzero(is_open & (exempt[0] <= exempt[1]))
    if len(partial) >= tuning.SMALLEST_CLIQUE:
        ranges, counts = np.unique(exempt[:, partial], axis=1, return_counts=True)
        commonest = ranges[:, counts.argmax()]
        partial = partial[(exempt[0, partial] >= commonest[0]) & (exempt[1, partial] <= commonest[1])]
        cliques, covered = _cliques(edges[:, partial], tuning.SMALLEST_CLIQUE)
        if len(cliques):
            columns = {"variables": cliques, "ends": Ragged.repeating(commonest.tolist(), len(cliques))}
            yield Block(PARTIAL_CLIQUE, columns, origins[partial].gathered(covered))[_are_largest(cliques)]


def _are_largest(cliques: Ragged) -> Mask:
    chosen = np.zeros(len(cliques), bool)
    chosen[np.argsort(-cliques.lengths, kind="stable")[: tuning.MOST_MATCHED_CLIQUES]] = True
    return chosen & (cliques.lengths >= tuning.SMALLEST_CLIQUE)


def gather_at_most_ones(model: Model) -> int:
    """Returns how many were found."""
    places = [index for index, block in enumerate(model.blocks) if block.kind is DISJUNCTION]
    pairs = [_exclusions(model, model.blocks[index]) for index in places]
    edges = np.hstack([np.zeros((2, 0), np.int64), *(ends for _, ends in pairs)])
    literals, covered = _cliques(edges, tuning.SMALLEST_CLIQUE)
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
    # The matrix has a byte for each pair, so eight take the room of one value.
    if not 0 < len(nodes) ** 2 <= 8 * tuning.MOST_PASS_VALUES:
        return Ragged.of_rows([]), Ragged.of_rows([])
    left, right = np.sort(ends.reshape(2, -1), axis=0)
    matrix = np.zeros((len(nodes),) * 2, bool)
    matrix[left, right] = matrix[right, left] = True
    cliques = Ragged.of_rows(each for each in covering_cliques(matrix, matrix) if len(each) >= smallest)
    pair_counts = cliques.lengths * (cliques.lengths - 1) // 2
    cliques = cliques[np.cumsum(pair_counts) <= tuning.MOST_PASS_VALUES].packed()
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


def covering_cliques(edges: Mask, wanted: Mask) -> Iterator[list[int]]:
    """Maximal ones of the first matrix that cover the second, as far as the budget goes."""
    neighbours, uncovered = (
        [int.from_bytes(row, "little") for row in np.packbits(matrix, axis=1, bitorder="little")]
        for matrix in (edges, wanted)
    )
    steps = 0
    for first in range(len(neighbours)):
        while uncovered[first] and steps < tuning.MOST_PASS_STEPS:
            look()
            members, candidates, pool = [first], neighbours[first], uncovered[first]
            while candidates:
                members.append(((candidates & pool) or candidates).bit_length() - 1)
                candidates &= neighbours[members[-1]]
            covered = sum(1 << member for member in members)
            for member in members:
                uncovered[member] &= ~covered
            steps += len(members)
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
