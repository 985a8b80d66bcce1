"""A schedule as a model of its own, the same for every spelling, with the rows of `loads.py`.

Its first variables are the nodes, after the two constants, and then the place of each choice's option.
"""

from __future__ import annotations

from itertools import combinations

import numpy as np

from tauten._model import kinds, tuning
from tauten._model.columns import Ints, ints
from tauten._model.deadline import looking
from tauten._model.draft import Draft
from tauten._model.kinds import Control, Relation
from tauten._model.model import TRUE, Model
from tauten._structure.schedule.loads import Loads, Row
from tauten._structure.schedule.view import NEVER, Schedule, Uses

FIRST_NODE = 2


class Textbook:
    def __init__(self, schedule: Schedule, loads: Loads) -> None:
        self._schedule, self._draft, choices = schedule, Draft(Model()), schedule.choices
        draft = self._draft
        for low, high in zip(loads.earliest.tolist(), schedule.latest.tolist(), strict=True):
            draft.add_variable(low, max(low, high))
        self._places = [draft.add_variable(1, size) for size in choices.sizes.tolist()]
        draft.outputs = list(range(FIRST_NODE, self._places[-1] + 1))
        self._flags = ints([TRUE, *(self._flag(option) for option in looking(range(1, len(choices.choice))))])
        self._made: dict[tuple[int, ...], int] = {}
        for first, size in zip(choices.firsts[1:].tolist(), choices.sizes[1:].tolist(), strict=True):
            draft.add_sum(self._flags[first : first + size].tolist(), [1] * size, Relation.EQUAL, 1)
        self._add_precedences()
        self._add_closures()
        for resource, own in schedule.by_resource():
            self._add_resource(
                schedule.uses.where(own), int(schedule.capacities[resource]), schedule.setups.get(resource)
            )
        budgets = schedule.budgets
        limits = enumerate(budgets.limits.tolist())
        for row in looking(
            [
                *loads.rows,
                *(Row(limit, *(each[budgets.budgets == k] for each in budgets[1:3])) for k, limit in limits),
            ]
        ):
            variables = [*self._flags[row.options].tolist(), *(FIRST_NODE + row.nodes).tolist()]
            draft.add_sum(
                variables, [*row.amounts.tolist(), *row.factors.tolist()], Relation.AT_MOST, row.bound
            )
        self.objective = draft.objective = self._add_objective(loads)
        self.model = draft.model()
        self.model.hide(np.arange(self._places[-1] + 1, self.model.variable_count))

    def values_of(self, options: Ints, times: Ints) -> Ints:
        """Of the first variables."""
        return np.concatenate([[0, 1], times, options - self._schedule.choices.firsts + 1])

    def plan_of(self, values: Ints) -> tuple[Ints, Ints]:
        return values[self._places] - 1 + self._schedule.choices.firsts, values[FIRST_NODE : self._places[0]]

    def _flag(self, option: int) -> int:
        choices, flag = self._schedule.choices, self._draft.add_variable(0, 1)
        place = int(option - choices.firsts[choices.choice[option]]) + 1
        self._draft.add(
            kinds.MEMBER,
            x=self._places[choices.choice[option]],
            ends=[place, place],
            control=flag,
            mode=Control.EQUIVALENT,
        )
        return flag

    def _amount(self, choice: int, table: list[int]) -> int:
        """A variable with the value for the choice's option."""
        key = (choice, *table) if len(set(table)) > 1 else (0, table[0])
        if key not in self._made:
            self._made[key] = amount = self._draft.add_variable(min(table), max(table))
            if key[0]:
                self._draft.add(kinds.ELEMENT, index=self._places[choice], entries=table, result=amount)
        return self._made[key]

    def _if_taken(self, option: int, value: int) -> int:
        """A variable with this value or, without the option, zero."""
        if not option or not value:
            return self._amount(0, [value])
        if value == 1:
            return int(self._flags[option])
        if (-1, option, value) not in self._made:
            self._made[-1, option, value] = amount = self._draft.add_variable(0, value)
            self._draft.add(
                kinds.MEMBER, x=amount, ends=[0, 0, value, value], control=TRUE, mode=Control.IMPLIES
            )
            self._draft.add(
                kinds.MEMBER,
                x=amount,
                ends=[value, value],
                control=int(self._flags[option]),
                mode=Control.EQUIVALENT,
            )
        return self._made[-1, option, value]

    def _start(self, node: int, offset: int) -> int:
        if offset and (-2, node, offset) not in self._made:
            low, high = (
                int(each[node]) + offset for each in (self._schedule.earliest, self._schedule.latest)
            )
            self._made[-2, node, offset] = start = self._draft.add_variable(low, max(low, high))
            self._draft.add_sum([start, FIRST_NODE + node], [1, -1], Relation.EQUAL, offset)
        return self._made[-2, node, offset] if offset else FIRST_NODE + node

    def _add_precedences(self) -> None:
        schedule, arcs = self._schedule, self._schedule.precedences
        for arc, (tail, head, choice) in looking(
            enumerate(np.column_stack([arcs.tails, arcs.heads, arcs.choices]).tolist())
        ):
            ends, lags = [FIRST_NODE + tail, FIRST_NODE + head], arcs.lags.row(arc).tolist()
            if len(set(lags)) == 1:
                self._draft.add_sum(ends, [1, -1], Relation.AT_MOST, -lags[0])
            elif NEVER not in lags:
                self._draft.add_sum([*ends, self._amount(choice, lags)], [1, -1, 1], Relation.AT_MOST, 0)
            else:
                for option, lag in enumerate(lags, schedule.choices.firsts[choice]):
                    if lag > NEVER:
                        self._draft.add_sum(ends, [1, -1], Relation.AT_MOST, -lag, int(self._flags[option]))

    def _add_closures(self) -> None:
        """One row for each node and option."""
        closures, schedule = np.column_stack(self._schedule.closures), self._schedule
        open_times: dict[tuple[int, int], list[int]] = {}
        for node, option, first, last in looking(sorted(closures.tolist())):
            ends = open_times.setdefault((node, option), [int(schedule.earliest[node])])
            if first > ends[-1]:
                ends += [first - 1, last + 1]
            ends[-1] = max(ends[-1], last + 1)
        for (node, option), ends in open_times.items():
            ends.append(max(ends[-1], int(schedule.latest[node])))
            self._draft.add(
                kinds.MEMBER,
                x=FIRST_NODE + node,
                ends=ends,
                control=int(self._flags[option]),
                mode=Control.IMPLIES,
            )

    def _add_resource(self, uses: Uses, capacity: int, setups: Ints | None) -> None:
        rows = np.column_stack(uses[1:]).tolist()
        starts = [self._start(node, offset) for node, _, offset, _, _ in rows]
        if capacity == 1 and (uses.demands == 1).all():
            durations = [self._if_taken(option, duration) for _, option, _, duration, _ in rows]
            self._draft.add(kinds.DISJUNCTIVE, starts=starts, durations=durations, is_strict=0)
        else:
            durations = [self._if_taken(0, duration) for *_, duration, _ in rows]
            demands = [self._if_taken(option, demand) for _, option, _, _, demand in rows]
            self._draft.add(
                kinds.CUMULATIVE,
                starts=starts,
                durations=durations,
                demands=demands,
                capacity=self._if_taken(0, capacity),
            )
        if setups is None or len(rows) > tuning.MOST_TASKS_FOR_PAIRS:
            return
        for pair in looking(combinations(range(len(rows)), 2)):
            if setups[pair] or setups[pair[::-1]]:
                orders = [self._draft.add_variable(0, 1) for _ in pair]
                for (i, j), order in zip((pair, pair[::-1]), orders, strict=True):
                    self._draft.add_sum(
                        [starts[i], starts[j]],
                        [1, -1],
                        Relation.AT_MOST,
                        -int(uses.durations[i] + setups[i, j]),
                        order,
                    )
                taken = self._flags[uses.options[list(pair)]].tolist()
                self._draft.add(
                    kinds.DISJUNCTION, positive=orders, negative=taken, control=TRUE, mode=Control.IMPLIES
                )

    def _add_objective(self, loads: Loads) -> int:
        """The goal's time, or else the whole cost."""
        schedule, draft = self._schedule, self._draft
        if schedule.goal is not None:
            return FIRST_NODE + schedule.goal
        nodes, options = np.flatnonzero(schedule.weights), np.flatnonzero(schedule.costs)
        most = (
            schedule.constant
            + int(schedule.weights @ np.maximum(schedule.latest, loads.earliest))
            + int(np.maximum.reduceat(schedule.costs, schedule.choices.firsts).sum())
        )
        cost = draft.add_variable(loads.least_cost, most)
        variables = [*(FIRST_NODE + nodes).tolist(), *self._flags[options].tolist(), cost]
        draft.add_sum(
            variables,
            [*schedule.weights[nodes].tolist(), *schedule.costs[options].tolist(), -1],
            Relation.EQUAL,
            -schedule.constant,
        )
        return cost
