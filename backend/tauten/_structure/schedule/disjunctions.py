"""Pairs of opposite arcs of which one must hold, and the options under which that is so.

Two literals of a clause each imply an arc. The clause may be `b or not b`, which is how a big M reads. Its
other literals, and the arcs' other guards, are *excuses*. An excuse must be refuted by one task's option, or
compare two amounts that the two options make equal, such as the tasks' machines.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tauten._model.columns import Ints, Mask, Ragged, ints, mixed
from tauten._presolve.views import Views
from tauten._structure.choices import Choices
from tauten._structure.clauses import Clauses
from tauten._structure.schedule.times import ORIGIN, Arcs
from tauten._structure.sums import Rows, Sums, best_of, grouped, matches


@dataclass(frozen=True)
class Conflicts:
    """Under both options, one time is at least the other's gap after it. All but the last have two rows."""

    times: Ints
    options: Ints
    gaps: Ints
    literals: Ints
    """That put each first."""
    clauses: Ints
    """Of those two literals."""

    @property
    def is_exclusive(self) -> Mask:
        """Whether it rules out some difference of the two times."""
        return np.asarray(self.gaps.sum(axis=0) > 1)

    def __getitem__(self, rows: Ints | Mask) -> Conflicts:
        pairs = (each[:, rows] for each in (self.times, self.options, self.gaps, self.literals))
        return Conflicts(*pairs, clauses=self.clauses[rows])  # type: ignore[misc]


class Disjunctions:
    def __init__(
        self, views: Views, rows: Rows, arcs: Arcs, clauses: Clauses, is_time: Mask, has_machines: bool
    ) -> None:
        """With stated machines, it also keeps those that only say which of two starts first."""
        self._arcs = arcs
        lags = (
            -arcs.amounts.total(arcs.amounts.negated().least(views.lower, views.upper)) - arcs.amounts.bounds
        )
        is_unary = (arcs.tails == ORIGIN) | (arcs.heads == ORIGIN)
        guarded = arcs.guards.row_of_each()
        pivots = np.flatnonzero(((lags >= 0) | is_unary)[guarded])
        places, causes = clauses.causes(arcs.guards.values[pivots])
        both = np.intersect1d(causes[causes & 1 == 0], causes ^ 1)
        lists = Ragged.joined([clauses.plain, Ragged.of_columns(both, both ^ 1)])
        members, found = matches(lists.values, causes)
        clause, literal, pivot = lists.row_of_each()[members], causes[found], pivots[places[found]]
        arc = guarded[pivot]
        tails, heads = arcs.tails[arc], arcs.heads[arc]
        pair = grouped(clause, np.minimum(tails, heads), np.maximum(tails, heads))[1]
        forwards, backwards = np.flatnonzero(tails < heads), np.flatnonzero(tails > heads)
        first, second = matches(pair[forwards], pair[backwards])
        sides = np.stack([forwards[first], backwards[second]])
        is_weak_enough = ints(has_machines & ~is_unary[arc[sides[0]]])
        sides = sides[
            :, (lags[arc[sides]].sum(axis=0) > 1 - is_weak_enough) & (literal[sides[0]] != literal[sides[1]])
        ]
        self.pairs, self._literals, self._clauses = arc[sides], literal[sides], clause[sides[0]]
        others = lists[self._clauses].packed()
        owners = [others.row_of_each()]
        owners[0] = owners[0][is_other := (others.values != self._literals[:, owners[0]]).all(axis=0)]
        excuses = [others.values[is_other]]
        for side in sides:
            guards = arcs.guards[arc[side]].packed()
            is_other = guards.values != arcs.guards.values[pivot[side]][guards.row_of_each()]
            owners.append(guards.row_of_each()[is_other])
            excuses.append(guards.values[is_other] ^ 1)
        self._excuses = Ragged.of_pairs(np.concatenate(owners), np.concatenate(excuses), sides.shape[1])
        self.orders = np.concatenate([self._literals, arcs.guards.values[pivot[sides]]]).ravel() >> 1
        """The Booleans that only say which task is first."""
        self._find_comparisons(rows, is_time)

    def _find_comparisons(self, rows: Rows, is_time: Mask) -> None:
        """For each excuse that implies one on two amounts: a sum, and whether it only differs from its
        bound."""
        sums = Sums.joined([rows.disequalities, rows.inequalities])
        conditions = np.concatenate([rows.disequality_conditions, rows.conditions])
        is_unit = (np.abs(sums.coefficients) == 1) & ~is_time[sums.variables]
        usable = np.flatnonzero((sums.lengths == 2) & (sums.count(is_unit) == 2))
        places, found = matches(self._excuses.values, conditions[usable])
        self._comparing, firsts = np.unique(places, return_index=True)
        self._comparisons, self._differs = (
            sums[usable[found[firsts]]],
            usable[found[firsts]] < len(rows.disequalities),
        )

    @property
    def needed(self) -> Ints:
        """The amounts whose options decide whether they bind, and how."""
        simple = np.delete(self._excuses.values, self._comparing) >> 1
        return np.concatenate(
            [simple, self._comparisons.variables, self._arcs.amounts[self.pairs.ravel()].variables]
        )

    def conflicts(self, choices: Choices) -> Conflicts:
        arcs = self._arcs
        times = arcs.tails[self.pairs]
        own = self._choices_of_times(choices, times)[times]
        owners, simple = (
            self._excuses.row_of_each(),
            np.delete(np.arange(len(self._excuses.values)), self._comparing),
        )
        excuses, excused = self._excuses.values[simple], owners[simple]
        side = ints(choices.owner[excuses >> 1] != own[0, excused])
        # The first comparison is met with equal keys. Then all of them are checked.
        keyed, firsts = np.unique(owners[self._comparing], return_index=True)
        key_sums = self._comparisons[firsts]
        is_second = choices.owner[key_sums.variables] != own[0, keyed][key_sums.rows]
        candidates, keys = [], []
        for k in (0, 1):
            rows, options = choices.options_of(own[k])
            places, found = matches(rows, excused[side == k])
            is_refuted = choices.holds(excuses[side == k][found] ^ 1, options[places])
            is_bound = np.bincount(places[~is_refuted], minlength=len(rows)) == 0
            rows, options = rows[is_bound], options[is_bound]
            places, found = matches(rows, keyed)
            terms, key = key_sums.only(is_second == k)[found], np.zeros(len(rows), np.int64)
            key[places] = terms.total(choices.least_terms(terms, options[places]))
            key[places] = (terms.bounds + ~self._differs[firsts][found]) - key[places] if k else key[places]
            candidates.append(np.stack([rows, options]))
            keys.append(mixed(mixed(key) + rows))
        first, second = matches(*keys)
        is_same = candidates[0][0, first] == candidates[1][0, second]
        rows = candidates[0][0, first[is_same]]
        options = np.stack([candidates[0][1, first[is_same]], candidates[1][1, second[is_same]]])
        places, found = matches(rows, owners[self._comparing])
        sums, under = self._comparisons[found], options[:, places]
        least, most = choices.excess(sums, *under), -choices.excess(sums.negated(), *under)
        is_refuted = np.where(self._differs[found], (least == 0) & (most == 0), least > 0)
        is_bound = np.bincount(places[~is_refuted], minlength=len(rows)) == 0
        is_bound &= (own[0, rows] != own[1, rows]) | (options[0] == options[1])
        rows, options = rows[is_bound], options[:, is_bound]
        gaps = np.stack([choices.excess(arcs.amounts[each[rows]], *options) for each in self.pairs])
        return Conflicts(times[:, rows], options, gaps, self._literals[:, rows], self._clauses[rows])

    def _choices_of_times(self, choices: Choices, times: Ints) -> Ints:
        """A task's own choice bears on all its disjunctions, and another task's on few."""
        owners = self._excuses.row_of_each()
        simple = np.delete(np.arange(len(owners)), self._comparing)
        rows = np.concatenate([owners[simple], owners[self._comparing][self._comparisons.rows]])
        variables = np.concatenate([self._excuses.values[simple] >> 1, self._comparisons.variables])
        amounts = self._arcs.amounts[self.pairs.ravel()]
        voters = np.concatenate([times[:, rows].ravel(), times.ravel()[amounts.rows]])
        votes = choices.owner[np.concatenate([variables, variables, amounts.variables])]
        voters, votes = voters[(votes > 0) & (voters != ORIGIN)], votes[(votes > 0) & (voters != ORIGIN)]
        firsts, groups = grouped(voters, votes)
        counts, most = np.bincount(groups), np.zeros(len(choices.sizes), np.int64)
        np.maximum.at(most, votes[firsts], counts)
        degrees = np.bincount(times.ravel())[voters[firsts]]
        is_own = (2 * counts > most[votes[firsts]]) | ((counts >= degrees) & (degrees > 2))
        firsts, counts = firsts[is_own], counts[is_own]
        best = firsts[best_of(voters[firsts], counts)]
        found = np.zeros(len(choices.owner), np.int64)
        found[voters[best]] = votes[best]
        return found
