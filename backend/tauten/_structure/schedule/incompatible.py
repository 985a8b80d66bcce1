"""Machines among a project's tasks: sets of which no two can overlap, for a resource or for a precedence.

Each task in turn grows a clique, the longest tasks first, and the heaviest cliques are kept (after Baptiste
and Le Pape, 2000). Cubic in the tasks.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from tauten._model import tuning
from tauten._model.columns import ints
from tauten._model.deadline import looking
from tauten._structure.schedule.view import NEVER, Schedule, Uses
from tauten._structure.sums import grouped


def with_hidden_machines(schedule: Schedule) -> Schedule:
    """At most as many as there are other resources."""
    uses, capacities = schedule.uses, schedule.capacities
    uses = uses.where((uses.options == 0) & (uses.durations > 0) & (uses.nodes > 0))
    firsts, tasks = grouped(-uses.durations, uses.nodes, uses.offsets)
    if (capacities == 1).all() or not 2 < len(firsts) <= tuning.MOST_TASKS_FOR_PAIRS:
        return schedule
    found, count = uses.where(firsts), len(firsts)
    demands = np.zeros((len(capacities), count), np.int64)
    demands[uses.resources, tasks] = uses.demands
    paths = np.full((len(schedule.variables), count), NEVER)
    paths[found.nodes, np.arange(count)] = -found.offsets - found.durations
    is_after = schedule.precedences.longest_paths(paths)[found.nodes] + found.offsets[:, None] >= 0
    is_clash = np.zeros((count, count), bool)
    for each, capacity in zip(demands, capacities.tolist(), strict=True):
        is_clash |= each + each[:, None] > capacity
    is_apart, cliques = (is_clash | is_after | is_after.T) & ~np.eye(count, dtype=bool), set()
    for seed in looking(range(count)):
        members, candidates = [seed], is_apart[seed].copy()
        while candidates.any():
            members.append(int(candidates.argmax()))
            candidates &= is_apart[members[-1]]
        # A chain needs no machine.
        if not (is_after | is_after.T | np.eye(count, dtype=bool))[np.ix_(members, members)].all():
            cliques.add(tuple(sorted(members)))
    heaviest = sorted(cliques, key=lambda clique: (-found.durations[list(clique)].sum(), clique))[
        : np.count_nonzero(capacities > 1)
    ]
    machines = [
        found.where(ints(clique))._replace(
            resources=np.full(len(clique), k), demands=np.ones(len(clique), np.int64)
        )
        for k, clique in enumerate(heaviest, len(capacities))
    ]
    uses = Uses(*map(np.concatenate, zip(schedule.uses, *machines, strict=True)))
    return replace(schedule, uses=uses, capacities=np.append(capacities, np.ones(len(machines), np.int64)))
