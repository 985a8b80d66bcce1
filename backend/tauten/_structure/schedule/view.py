"""A schedule: nodes with times, lags between them, and uses of resources, each under an option of a choice.

It is a relaxation of the model. Every solution gives each node a time and each choice an option, which
satisfy all of this at no more than the solution's cost. So a bound on it is a bound on the model, while a
plan for it is only a proposal.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tauten._model.columns import Ints, Mask, Ragged, starts_of
from tauten._model.deadline import looking
from tauten._structure.choices import Choices

NEVER = -(2**60)
"""The lag under an option for which there is none. Matches `kNever` in `kernel/schedules/instance.hpp`."""


class Uses(NamedTuple):
    """Under its option, each takes its demand of the resource from its node's time plus its offset."""

    resources: Ints
    nodes: Ints
    options: Ints
    offsets: Ints
    durations: Ints
    demands: Ints

    def where(self, rows: Ints | Mask | slice) -> Uses:
        return Uses(*(column[rows] for column in self))


class Closures(NamedTuple):
    """Under its option, each keeps its node's time out of a range."""

    nodes: Ints
    options: Ints
    firsts: Ints
    lasts: Ints


class Budgets(NamedTuple):
    """The amounts of the options that are taken add up to at most each limit."""

    budgets: Ints
    options: Ints
    amounts: Ints
    limits: Ints


@dataclass(frozen=True)
class Precedences:
    """Each head is at least the lag after its tail. There is a lag for each option of the choice."""

    tails: Ints
    heads: Ints
    choices: Ints
    lags: Ragged

    @cached_property
    def least(self) -> Ints:
        return np.minimum.reduceat(self.lags.values, self.lags.starts)

    def longest_paths(self, lengths: Ints, is_backward: bool = False) -> Ints:
        """Extends these, which have a row for each node, in place. Back arcs are left out."""
        is_used = (self.tails < self.heads) & (self.least > NEVER) & (self.tails > 0)
        arcs = np.column_stack([self.tails, self.heads, self.least])[is_used]
        arcs = arcs[np.argsort(arcs[:, 0], kind="stable")]
        for source, target, lag in looking((arcs[::-1][:, [1, 0, 2]] if is_backward else arcs).tolist()):
            lengths[target] = np.maximum(lengths[target], lengths[source] + lag)
        return lengths

    def entries(self, choices: Choices) -> tuple[Ints, Ints, Ints]:
        """The arc, the option and the lag of each that there is."""
        arcs, options = choices.options_of(self.choices)
        is_held = self.lags.values > NEVER
        return arcs[is_held], options[is_held], self.lags.values[is_held]


@dataclass(frozen=True)
class FlowShop:
    """The cost's node is at least the offset plus the makespan of some order of these jobs."""

    lengths: Ints
    """By job and machine."""
    offset: int
    nodes: Ints | None = None
    """By job and machine, if times belong to jobs."""
    options: Ints | None = None
    """By place and job, if they belong to places. It is 0 where the model does not allow that."""


@dataclass
class Schedule:
    """Node 0 is time zero. The nodes are in an order in which few arcs, if any, lead back."""

    variables: Ints
    """By node. The node that only stands for the cost has the origin's."""
    earliest: Ints
    latest: Ints
    weights: Ints
    """The cost is the constant, these times the nodes' times, and the costs of the options."""
    constant: int
    costs: Ints
    choices: Choices
    precedences: Precedences
    closures: Closures
    budgets: Budgets
    uses: Uses
    """By resource."""
    capacities: Ints
    """A machine is a resource with 1."""
    setups: dict[int, Ints] = field(default_factory=dict)
    """For some machines, the least time from the end of each use to the start of any later one."""
    flow_shop: FlowShop | None = None

    @property
    def goal(self) -> int | None:
        """The node whose time alone makes the cost."""
        weighted = np.flatnonzero(self.weights)
        return int(weighted[0]) if len(weighted) == 1 and not self.costs.any() else None

    @cached_property
    def is_deciding(self) -> Mask:
        """By option: whether its choice bears on the schedule. The others are left to the kernel."""
        choice, options = (
            self.choices.choice,
            [self.uses.options, self.closures.options, self.budgets.options],
        )
        used = choice[np.concatenate([*options, np.flatnonzero(self.costs)])]
        return np.isin(choice, np.append(used, self.precedences.choices)) & (choice > 0)

    def cost_at(self, time: int) -> int:
        """With the goal at this time."""
        return self.constant + int(self.weights.sum()) * time

    def time_below(self, cost: int) -> int:
        """The latest for the goal that costs less."""
        return (cost - 1 - self.constant) // int(self.weights.sum())

    def by_resource(self) -> Iterator[tuple[int, slice]]:
        sizes = np.bincount(self.uses.resources, minlength=len(self.capacities))
        for resource, (first, size) in looking(
            enumerate(zip(starts_of(sizes).tolist(), sizes.tolist(), strict=True))
        ):
            yield resource, slice(first, first + size)
