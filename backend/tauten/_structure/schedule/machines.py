"""Machines from conflicts between pairs: each is a clique of tasks, under options, that cannot overlap.

A model may leave out a pair that precedences, windows, a stated machine or a choice keep apart, so those
count as edges too. A task holds its machine for the least of its gaps to the others, and the rest is set-up
time. Quadratic in the tasks that conflicts connect.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tauten._model import tuning
from tauten._model.columns import Ints, Mask, Ragged, components, ints
from tauten._model.deadline import looking
from tauten._presolve.cliques import covering_cliques
from tauten._structure.schedule.disjunctions import Conflicts
from tauten._structure.schedule.view import NEVER, Schedule, Uses
from tauten._structure.sums import best_of, grouped, matches

_ANY = 2**50
"""The gap after a task that cannot come first. Any would be true."""


@dataclass(frozen=True)
class Machine:
    uses: Uses
    setups: Ints


def find_machines(schedule: Schedule, conflicts: Conflicts) -> Iterator[Machine]:
    """The conflicts are on nodes other than the origin."""
    firsts, ends = grouped(conflicts.times.ravel(), conflicts.options.ravel())
    nodes, options, ends = (
        conflicts.times.ravel()[firsts],
        conflicts.options.ravel()[firsts],
        ends.reshape(2, -1),
    )
    widest = best_of(grouped(*np.sort(ends, axis=0))[1], conflicts.gaps.sum(axis=0))
    ends, gaps = ends[:, widest], conflicts.gaps[:, widest]
    labels = np.unique(components(len(nodes), *ends), return_inverse=True)[1]
    count, room = labels.max(initial=-1) + 1, 2 * tuning.MOST_PASS_VALUES + 4 * gaps.size
    vertices = Ragged.of_pairs(labels, np.arange(len(labels)), count)
    edges = Ragged.of_pairs(labels[ends[0]], np.arange(ends.shape[1]), count)
    paths = _Paths(schedule, nodes, options)
    for component in looking(range(count)):
        members, own = vertices.row(component), edges.row(component)
        if (room := room - len(members) ** 2) < 0:
            return
        left, right = np.searchsorted(members, ends[:, own])
        matrix = np.full((len(members),) * 2, NEVER)
        matrix[left, right], matrix[right, left] = gaps[:, own]
        is_stated = matrix > NEVER
        cliques = [np.arange(len(members))]
        if is_stated.sum() < len(members) * (len(members) - 1):
            is_apart = _complete(matrix, schedule, nodes[members], options[members], paths.between(members))
            cliques = [np.sort(each) for each in covering_cliques(is_apart, is_stated)]
        for clique in cliques:
            pairs, tasks = np.ix_(clique, clique), members[clique]
            yield _machine(matrix[pairs], is_stated[pairs], nodes[tasks], options[tasks])


class _Paths:
    """The longest from each vertex, whose option decides the first lag, to each other."""

    def __init__(self, schedule: Schedule, nodes: Ints, options: Ints) -> None:
        self._schedule, self._nodes, self._options = schedule, nodes, options
        self._lengths: Ints | None = None

    def between(self, members: Ints) -> Ints:
        schedule, nodes = self._schedule, self._nodes[members]
        by_windows = schedule.earliest[nodes] - schedule.latest[nodes][:, None]
        if len(schedule.variables) * len(self._nodes) > 2 * tuning.MOST_PASS_VALUES:
            return ints(by_windows)
        if self._lengths is None:
            precedences = schedule.precedences
            arcs, options, lags = precedences.entries(schedule.choices)
            vertices, found = matches(self._nodes, precedences.tails[arcs])
            is_held = (options[found] == 0) | (options[found] == self._options[vertices])
            lengths = np.full((len(schedule.variables), len(self._nodes)), NEVER)
            lengths[self._nodes, np.arange(len(self._nodes))] = 0
            np.maximum.at(
                lengths, (precedences.heads[arcs[found[is_held]]], vertices[is_held]), lags[found[is_held]]
            )
            self._lengths = precedences.longest_paths(lengths)
        return ints(np.maximum(by_windows, self._lengths[np.ix_(nodes, members)].T))


def _complete(gaps: Ints, schedule: Schedule, nodes: Ints, options: Ints, paths: Ints) -> Mask:
    """Fills in the pairs that are apart for another reason, and returns all that are."""
    is_stated = gaps > NEVER
    needed = np.where(is_stated, gaps, -NEVER).min(axis=1)[:, None]
    implied = np.full(gaps.shape, NEVER)
    uses = schedule.uses.where(schedule.capacities[schedule.uses.resources] == 1)
    vertices, found = matches(nodes, uses.nodes)
    is_held = (uses.options[found] == 0) | (uses.options[found] == options[vertices])
    vertices, uses = vertices[is_held], uses.where(found[is_held])
    first, second = matches(uses.resources, uses.resources)
    is_last = best_of(grouped(vertices[first], vertices[second])[1], uses.resources[first])
    first, second = first[is_last], second[is_last]
    lasting = uses.offsets[first] + uses.durations[first] - uses.offsets[second]
    implied[vertices[first], vertices[second]] = np.where(
        nodes[vertices[first]] != nodes[vertices[second]], lasting, NEVER
    )
    implied[~((implied >= needed) & (implied >= needed).T)] = NEVER
    is_before, choice = paths >= needed, schedule.choices.choice[options]
    implied = np.where(is_before, paths, np.where(is_before.T, _ANY, implied))
    implied[(choice == choice[:, None]) & (options != options[:, None])] = _ANY
    gaps[~is_stated] = implied[~is_stated]
    np.fill_diagonal(gaps, NEVER)
    return np.asarray(gaps > NEVER)


def _machine(gaps: Ints, is_stated: Mask, nodes: Ints, options: Ints) -> Machine:
    """A gap may be the first task's length, or the second's where times are ends."""
    np.fill_diagonal(gaps, _ANY)
    gaps = np.minimum(gaps, gaps[is_stated].max())
    readings = []
    for is_by_ends in (False, True):
        matrix = gaps.T if is_by_ends else gaps
        own = matrix.min(axis=1)
        other = (matrix - own[:, None]).min(axis=0)
        readings.append((other, own) if is_by_ends else (own, other))
    after, before = max(readings, key=lambda reading: reading[0].sum() + reading[1].sum())
    setups = (gaps - after[:, None] - before) * is_stated
    kept = np.flatnonzero(after + before >= 0)
    uses = Uses(0 * nodes, nodes, options, -before, after + before, np.ones_like(nodes))
    return Machine(uses.where(kept), setups[np.ix_(kept, kept)])
