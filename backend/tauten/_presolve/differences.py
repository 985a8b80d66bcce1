"""Counting arguments about Booleans that say that two variables differ, which nogoods learn case by case.

A model without such Booleans costs one pass over its sums' lengths, and one with them a few sorts.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from tauten._model import kinds, tuning
from tauten._model.columns import Column, Ints, Ragged, components, distinct_values, ints
from tauten._model.deadline import looking
from tauten._model.kinds import Control, Relation
from tauten._model.model import FALSE, Block, Model
from tauten._presolve.gates import literals_of
from tauten._presolve.relations.terms import distinct_rows
from tauten._presolve.terms import LinearTerms
from tauten._presolve.views import Views

# It keeps the sum of all the weights exact in a double.
_LARGEST_WEIGHT = 2**20


def counted_differences(model: Model, views: Views) -> Iterator[Block]:
    found = [each for each in (*_comparisons(model), *_gaps(model)) if len(each[1])]
    if found:
        table, origins = np.hstack([each[0] for each in found]), Ragged.joined([each[1] for each in found])
        differences = _Differences(model, views, table, origins)
        yield from differences.crowds()
        yield from differences.near_pairs()


def _comparisons(model: Model) -> Iterator[tuple[Ints, Ragged]]:
    """Rows of two variables, a Boolean, and 1 if they differ when that is false, not true. Then origins."""
    for whole in model.blocks_of(kinds.LINEAR):
        is_pair = (whole.lists("variables").lengths == 2) & (whole.scalars("relation") != Relation.AT_MOST)
        if not (is_pair := is_pair & ~model.unconditional(whole)).any():
            continue
        block = whole[is_pair]
        (x, y), (a, b) = (block.lists(name).flat().reshape(-1, 2).T for name in ("variables", "coefficients"))
        bound, is_equal = block.scalars("bound"), block.scalars("relation") == Relation.EQUAL
        is_xor = is_equal & (a == 1) & (b == 1) & (bound == 1)
        is_plain = (a == -b) & (bound == 0) & (~is_equal | (block.scalars("mode") == Control.EQUIVALENT))
        table = ints([x, y, block.scalars("control"), is_equal & is_plain])
        yield table[:, is_plain | is_xor], block.origin_lists()[is_plain | is_xor]


def _gaps(model: Model) -> Iterator[tuple[Ints, Ragged]]:
    """The same for each `abs(x - y)` that is 0 or 1."""
    for whole in model.blocks_of(kinds.ABSOLUTE):
        results = whole.scalars("result")
        gaps = whole[(model.lower[results] == 0) & (model.upper[results] == 1)]
        gap_of = np.full(model.variable_count, -1)
        gap_of[gaps.scalars("x")] = np.arange(len(gaps))
        for sums in model.blocks_of(kinds.LINEAR) if len(gaps) else ():
            is_short = (sums.lists("variables").lengths == 3) & (sums.scalars("bound") == 0)
            block = sums[is_short & model.equations(sums)]
            terms, factors = (
                block.lists(name).flat().reshape(-1, 3) for name in ("variables", "coefficients")
            )
            is_gap = (np.roll(factors, 1, axis=1) == -np.roll(factors, 2, axis=1)) & (factors != 0)
            row, place = np.nonzero(is_gap & (gap_of[terms] >= 0))
            own = gap_of[terms[row, place]]
            origins = Ragged.joined([block.origin_lists(), gaps.origin_lists()])
            yield (
                ints([terms[row, place - 1], terms[row, place - 2], gaps.scalars("result")[own], 0 * row]),
                origins.gathered(Ragged.of_columns(row, len(block) + own)),
            )


class _Differences:
    def __init__(self, model: Model, views: Views, table: Ints, origins: Ragged) -> None:
        self._model, self._origins = model, origins
        every, is_turned = np.arange(model.variable_count), views.sign < 0
        self._pairs = np.sort(np.where(~is_turned & (views.offset == 0), views.base, every)[table[:2].T])
        is_open = (model.lower < model.upper)[table[:3]].all(axis=0)
        usable = np.flatnonzero(is_open & (self._pairs[:, 0] != self._pairs[:, 1]))
        names = np.where(views.offset == is_turned, 2 * views.base + is_turned, 2 * every)
        pair_of = np.full(2 * len(every), -1)
        pair_of[names[table[2, usable]] ^ table[3, usable]] = usable
        self._pair_of = pair_of[np.column_stack([names, names ^ 1]).ravel()]
        """For each literal, 2x for x and 2x + 1 for not x: a pair that differs if it is true, or -1."""
        self._heads = self._terms = np.zeros((3, 0), np.int64)
        self._stated: list[Ragged] = []
        is_literal = self._pair_of.reshape(-1, 2).max(axis=1) >= 0
        for whole in looking(model.blocks_of(kinds.LINEAR)):
            lists, relation = whole.lists("variables"), whole.scalars("relation")
            is_read = (lists.count_where(is_literal[lists.values]) > 1) & model.unconditional(whole)
            for sign, has_side in ((1, relation != Relation.DIFFERS), (-1, relation == Relation.EQUAL)):
                if (is_read & has_side).any():
                    self._add_distances(whole[is_read & has_side], sign)

    def _add_distances(self, block: Block, sign: int) -> None:
        """A *distance* is a sum of those literals. This reads the rows that, times the sign, say
        `factor * variable <= bound + distance`. A head has those three; a term has a row, pair and weight."""
        terms = LinearTerms(self._model, block)
        factors, is_open = sign * terms.coefficients, (terms.lower < terms.upper) & (terms.coefficients != 0)
        pairs = self._pair_of[2 * terms.variables + (factors > 0)]
        is_counted = is_open & (pairs >= 0) & (np.abs(factors) <= _LARGEST_WEIGHT)
        is_other = is_open & ~is_counted
        is_read = terms.is_moderate & (terms.sums(is_other) <= 1) & (terms.sums(is_counted) > 1)
        constants = terms.sums(factors * np.where(is_open, is_counted & (factors > 0), terms.lower))
        heads = ints(np.broadcast_arrays(FALSE, 1, sign * terms.bound - constants))
        heads[:2, terms.row[is_other]] = terms.variables[is_other], factors[is_other]
        parts = ints([(self._heads.shape[1] + np.cumsum(is_read) - 1)[terms.row], pairs, np.abs(factors)])
        self._heads = np.hstack([self._heads, heads[:, is_read]])
        self._terms = np.hstack([self._terms, parts[:, is_counted & is_read[terms.row]]])
        self._stated.append(block.origin_lists()[is_read])

    def _clauses(self) -> Iterator[tuple[Ragged, Ragged]]:
        """Lists of pairs of which one differs, and their origins."""
        for whole in self._model.blocks_of(kinds.DISJUNCTION):
            is_read = self._model.unconditional(whole)
            for side, lists in enumerate((whole.lists("positive"), whole.lists("negative"))):
                is_read &= lists.count_where(self._pair_of[2 * lists.values + side] < 0) == 0
            if is_read.any():
                literals = literals_of(whole[is_read])
                yield literals.with_values(self._pair_of[literals.values]), whole.origin_lists()[is_read]
        if not self._stated:
            return
        # That a variable equals only a few others may be one sum, or have been gathered into one.
        (variables, _, bounds), (row, pair, weight) = self._heads, self._terms
        pairs = Ragged.of_pairs(row, pair, len(bounds))
        sizes = np.bincount(row, weight, len(bounds)).astype(np.int64) + bounds + 1
        is_tree = Ragged.of_columns(*self._pairs.T).gathered(pairs).lengths == pairs.lengths + 1
        room, stated = tuning.MOST_PASS_STEPS, Ragged.joined(self._stated)
        is_short = (sizes > 1) & (sizes < tuning.SMALLEST_CLIQUE)
        for each in looking(np.flatnonzero((variables == FALSE) & is_tree & is_short).tolist()):
            if (room := room - 1 - math.comb(pairs.lengths[each], sizes[each])) < 0:
                return
            subsets = ints(list(combinations(pairs.row(each).tolist(), sizes[each]))).reshape(-1, sizes[each])
            yield Ragged.of_columns(*subsets.T), stated[np.full(len(subsets), each)]

    def crowds(self) -> Iterator[Block]:
        """A clause says that its variables are not all alike. If that is said of every k + 1 variables of a
        set, each value has room for k of them."""
        if not (clauses := list(self._clauses())):
            return
        pairs, stated = (Ragged.joined([each[part] for each in clauses]) for part in (0, 1))
        scopes = Ragged.of_columns(*self._pairs.T).gathered(pairs)
        for size in distinct_values(scopes.lengths[scopes.lengths > 2]).tolist():
            rows = np.flatnonzero(scopes.lengths == size)
            if not size < len(rows) <= tuning.MOST_PASS_VALUES // size**2:
                continue
            rows = rows[distinct_rows(scopes[rows].flat().reshape(-1, size))[0]]
            for members, inside in _complete_sets(scopes[rows].flat().reshape(-1, size)):
                origins = self._used(stated[rows[inside]], pairs[rows[inside]].flat())
                yield Block(
                    kinds.CROWD, {"variables": Ragged.of_rows([members]), "most": ints([size - 1])}, origins
                )

    def _used(self, stated: Ragged, pairs: Ints) -> Ragged:
        return Ragged.of_rows([np.union1d(stated.flat(), self._origins[pairs].flat())])

    def near_pairs(self) -> Iterator[Block]:
        """Few values let only so many pairs differ, so one distance is at most the greatest mean of them all
        (Plotkin, 1960). That bounds the variable in its row."""
        model, (variables, factors, bounds), (row, pair, weight) = self._model, self._heads, self._terms
        if not len(row):
            return
        ends = self._pairs[pair]
        column = components(model.variable_count, *ends.T)[ends[:, 0]]
        group = components(len(bounds) + model.variable_count, row, len(bounds) + column)[row]
        groups, stated = Ragged.of_pairs(group, np.arange(len(row)), len(bounds)), Ragged.joined(self._stated)
        largest = np.argsort(-groups.lengths, kind="stable")[: tuning.MOST_MATCHED_CLIQUES]
        for own in map(groups.row, looking(largest[groups.lengths[largest] > 2].tolist())):
            rows = distinct_values(row[own])
            least = _least_distance(model, row[own], column[own], ends[own], weight[own])
            x, signs = variables[rows], np.sign(factors[rows])
            limits = (bounds[rows] + least) // np.abs(factors[rows])
            if (np.where(signs > 0, model.upper[x], -model.lower[x]) > limits).all():
                lists = Ragged.of_rows([x])
                columns: dict[str, Column] = {
                    "variables": lists,
                    "signs": lists.with_values(signs),
                    "bounds": lists.with_values(limits),
                }
                yield Block(kinds.BOUND_CLAUSE, columns, self._used(stated[rows], pair[own]))


def _complete_sets(scopes: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Sets of which every subset of this size is among the distinct, sorted scopes; and which scopes those
    are. A *face* is a scope less one variable, and the guess is a face with all that complete it."""
    size = scopes.shape[1]
    faces = np.concatenate([np.delete(scopes, place, axis=1) for place in range(size)])
    firsts, face_of = distinct_rows(faces)
    rests = Ragged.of_pairs(face_of, scopes.T.ravel(), len(firsts))
    # A set that two values have room for is no harder to count than its clauses.
    is_open = rests.lengths > size - 1
    face_of = face_of.reshape(size, -1)
    for _ in looking(range(min(tuning.MOST_MATCHED_CLIQUES, tuning.MOST_PASS_VALUES // scopes.size))):
        if not is_open.any():
            return
        face = int(np.argmax(rests.lengths * is_open))
        members = np.union1d(faces[firsts[face]], rests.row(face))
        inside = np.flatnonzero(np.isin(scopes, members).all(axis=1))
        if len(inside) == math.comb(len(members), size):
            is_open[face_of[:, inside]] = False
            yield members, inside
        else:
            # The faces that are as full as this one would mostly make the same guess.
            own = face_of[:, inside].ravel()
            is_open[own[rests.lengths[own] == rests.lengths[face]]] = False


def _least_distance(model: Model, row: Ints, column: Ints, ends: Ints, weight: Ints) -> int:
    """A number that one of the rows' distances does not exceed. Each term has its row, its two variables and
    its weight. A *column* is the variables that terms connect."""
    row, column = (np.unique(each, return_inverse=True)[1] for each in (row, column))
    variables, firsts = np.unique(ends, return_index=True)
    members = Ragged.of_pairs(column[firsts // 2], variables, int(column.max()) + 1)
    sizes = members.lengths
    low = np.minimum.reduceat(model.lower[members.values], members.starts)
    high = np.maximum.reduceat(model.upper[members.values], members.starts)
    values = np.where((low <= high) & (high < low + sizes), high - low + 1, sizes)
    # The most pairs differ when the values are shared evenly (Turán, 1941).
    each, more = np.divmod(sizes, values)
    differing = (sizes**2 - values * each**2 - more * (2 * each + 1)) // 2
    pair_firsts, pair = distinct_rows(ends)
    heaviest = np.zeros(len(sizes))
    np.maximum.at(heaviest, column[pair_firsts], np.bincount(pair, weight))
    least = int(np.minimum(heaviest * differing, np.bincount(column, weight)).sum()) // (int(row.max()) + 1)
    k, n = int(sizes[0]), len(sizes)
    if least % 2 and (values == 2).all() and (weight == 1).all() and _is_code(row, column, ends, k):
        # A parity bit for each word makes every odd distance one greater.
        least -= (least + 1) * math.comb(k, 2) > (n + 1) * (k * k // 4)
    return least


def _is_code(row: Ints, column: Ints, ends: Ints, k: int) -> bool:
    """Whether the variables form k words, with one letter in each column, so that each row compares letters
    of two words once, and each two words have a row."""
    _, firsts, letters = np.unique(ends.ravel(), return_index=True, return_inverse=True)
    rows = Ragged.of_pairs(letters, np.repeat(row, 2), len(firsts))
    # Any guess at the words is safe, since it is checked.
    word = distinct_rows(np.column_stack([rows.at(0), rows.values[rows.starts + rows.lengths - 1]]))[1]
    words = np.sort(word[letters].reshape(-1, 2))

    def count(*columns: Ints) -> int:
        return len(distinct_rows(np.column_stack(columns))[0])

    return (
        count(word) == k
        and count(word, column[firsts // 2]) == len(firsts)
        and count(row, column) == len(row)
        and count(row, words) == count(row)
        and count(words) == math.comb(k, 2)
    )
