"""Permutation flow shops. Either times belong to places, whose lags depend on the job that is chosen there,
or they belong to jobs, and one literal puts a job ahead of another on every machine.

The shop is first guessed, and then shown to bound the cost, since proofs rest on it.
"""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from tauten._model.columns import Ints, ints, mixed
from tauten._model.deadline import looking
from tauten._structure.schedule.disjunctions import Conflicts
from tauten._structure.schedule.times import Arcs
from tauten._structure.schedule.view import NEVER, FlowShop, Schedule
from tauten._structure.sums import Sums, best_of, grouped, matches, totals


def flow_shop_on_jobs(schedule: Schedule, conflicts: Conflicts, goal: int) -> FlowShop | None:
    uses, precedences, machines = schedule.uses, schedule.precedences, len(schedule.capacities)
    jobs, count = len(uses.nodes) // machines, len(schedule.variables)
    is_plain = (schedule.capacities == 1).all() and not uses.options.any() and uses.nodes.all()
    if not is_plain or machines < 2 or (np.bincount(uses.resources) != jobs).any():
        return None
    if len(np.unique(uses.nodes)) < len(uses.nodes):
        return None
    # Each node's length is the least of its lags to the next machine, or else to the goal.
    machine, job, offset = np.full(count, -1), np.full(count, -1), np.zeros(count, np.int64)
    machine[uses.nodes], offset[uses.nodes] = uses.resources, uses.offsets
    to_goal = precedences.longest_paths(np.where(np.arange(count) == goal, 0, NEVER), is_backward=True)
    nodes = np.zeros((jobs, machines), np.int64)
    route = np.argsort(
        -totals(uses.resources, np.maximum(to_goal[uses.nodes], -1) - uses.offsets, machines), kind="stable"
    )
    nodes[:, 0] = uses.nodes[uses.resources == route[0]]
    lengths, duration = np.zeros_like(nodes), np.zeros(count, np.int64)
    duration[uses.nodes] = uses.durations
    for k in range(machines - 1):
        arcs = np.flatnonzero((machine[precedences.heads] == route[k + 1]) & (precedences.least > NEVER))
        rows, found = matches(nodes[:, k], precedences.tails[arcs])
        if not np.array_equal(rows, np.arange(jobs)):
            return None
        nodes[:, k + 1] = precedences.heads[arcs[found]]
        lengths[:, k] = precedences.least[arcs[found]] + offset[nodes[:, k + 1]] - offset[nodes[:, k]]
    if len(np.unique(nodes)) < nodes.size or (to_goal[nodes[:, -1]] < NEVER // 2).any():
        return None
    slack = to_goal[nodes[:, -1]] - offset[nodes[:, -1]] - duration[nodes[:, -1]]
    lengths[:, -1] = duration[nodes[:, -1]]
    lengths = np.minimum(lengths, duration[nodes])
    job[nodes], duration[nodes] = np.arange(jobs)[:, None], lengths
    times = conflicts.times
    is_firm = (conflicts.gaps >= offset[times] + duration[times] - offset[times[::-1]]).all(axis=0)
    # On a machine, a task that cannot end before the other starts comes after it.
    leads = conflicts.gaps + offset[times[::-1]] - offset[times]
    is_firm |= ((leads > -duration[times[::-1]]) & (duration[times] > 0)).all(axis=0)
    is_firm &= (
        (machine[times[0]] == machine[times[1]]) & (machine[times[0]] >= 0) & ~conflicts.options.any(axis=0)
    )
    conflicts = conflicts[is_firm]
    pair, literals = job[conflicts.times], conflicts.literals
    literals = np.where(pair[0] < pair[1], literals, literals[::-1])
    firsts, groups = grouped(*np.sort(pair, axis=0), conflicts.clauses, *literals)
    covered = np.bincount(groups[grouped(groups, machine[conflicts.times[0]])[0]], minlength=len(firsts))
    tied = grouped(*np.sort(pair, axis=0)[:, firsts[covered == machines]])[0]
    if len(tied) < jobs * (jobs - 1) // 2 or (lengths < 0).any():
        return None
    release = (schedule.earliest + offset)[nodes[:, 0]].min()
    return FlowShop(lengths, int(release + slack.min()), nodes=nodes)


def flow_shop_on_places(schedule: Schedule, arcs: Arcs, goal: int) -> FlowShop | None:
    """The arcs are on nodes, have no guards, and lead forward."""
    choices = schedule.choices
    amounts, places = arcs.amounts, choices.owner[arcs.amounts.variables]
    options = _options_by_job(schedule, np.unique(places[places > 0]))
    if options is None:
        return None
    # A part is what one lookup, or one choice's Booleans, add to a lag. The first also has the constants.
    is_boolean = choices.upper[amounts.variables] - choices.lower[amounts.variables] <= 1
    owned = amounts.only(places > 0)
    firsts, groups = grouped(owned.rows, places[places > 0], (amounts.variables * ~is_boolean)[places > 0])
    order = np.argsort(groups, kind="stable")
    parts = Sums(groups[order], owned.variables[order], owned.coefficients[order], 0 * firsts)
    part_arcs, place = (
        owned.rows[firsts],
        np.searchsorted(np.unique(places[places > 0]), places[places > 0][firsts]),
    )
    constants = amounts.total(amounts.least(choices.lower, choices.upper) * (places == 0)) - amounts.bounds
    rows, taken, excess = choices.tables(parts, places[places > 0][firsts])
    job, tables = np.zeros(len(choices.choice), np.int64), np.zeros((len(parts), len(options)), np.int64)
    job[options] = np.arange(len(options))
    tables[rows, job[taken]] = excess
    is_alone = np.bincount(part_arcs, minlength=len(arcs)) == 1
    tables += (constants * is_alone)[part_arcs, None]
    is_allowed = options[place] > 0
    is_usable = (is_alone | (constants >= 0)) & (
        np.bincount(part_arcs[((tables < 0) & is_allowed).any(axis=1)], minlength=len(arcs)) == 0
    )
    kind = np.unique(
        (mixed(tables + 1) * mixed(np.arange(len(options)) + 1))[:, (options > 0).all(axis=0)].sum(axis=1),
        return_inverse=True,
    )[1]
    is_common = 2 * np.bincount(kind[grouped(kind, place)[0]]) > len(options)
    kept = np.flatnonzero(is_usable[part_arcs] & is_common[kind])
    if not len(kept):
        return None
    part_arcs, place, tables, is_allowed = part_arcs[kept], place[kept], tables[kept], is_allowed[kept]
    kind = np.unique(kind[kept], return_inverse=True)[1]
    depths = [0] * len(schedule.variables)
    steps, order = np.bincount(part_arcs, minlength=len(arcs)), np.argsort(arcs.tails, kind="stable")
    order = order[is_usable[order]]
    for tail, head, step in np.column_stack([arcs.tails, arcs.heads, steps])[order].tolist():
        depths[head] = max(depths[head], depths[tail] + step)
    depth = ints(depths)[arcs.tails[part_arcs]]
    ranks = [_ranks(each, depth) for each in (place, kind)]
    if len(ranks[0]) < len(options):
        return None
    place, machine = ranks[0][place], ranks[1][kind]
    lengths = np.full((len(ranks[1]), len(options)), -NEVER)
    np.minimum.at(lengths, machine, np.where(is_allowed, tables, -NEVER))
    cells: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for arc, p, k in sorted(zip(part_arcs.tolist(), place.tolist(), machine.tolist(), strict=True)):
        cells[arc].append((p, k))
    walk = [
        (tail, head, cells[arc])
        for arc, tail, head in np.column_stack([order, arcs.tails[order], arcs.heads[order]]).tolist()
    ]
    if lengths.max() == -NEVER or _reaches(walk, len(lengths))[goal][-1] < len(options) - 1:
        return None
    release = schedule.earliest[arcs.tails[part_arcs]].min()
    return FlowShop(ints(lengths.T), int(release), options=options[np.argsort(ranks[0])])


def _ranks(groups: Ints, depths: Ints) -> Ints:
    """By the middle of each group's depths."""
    ends = [depths[best_of(groups, sign * depths)] for sign in (1, -1)]
    return np.argsort(np.argsort(ends[0] + ends[1], kind="stable"))


def _options_by_job(schedule: Schedule, places: Ints) -> Ints | None:
    """A job is a budget that lets only one of these choices take one of its options."""
    choices, (budgets, options, amounts, limits) = schedule.choices, schedule.budgets
    is_job = (amounts == 1) & (limits[budgets] == 1) & np.isin(choices.choice[options], places)
    budgets, options = budgets[is_job], options[is_job]
    largest = best_of(options, np.bincount(budgets)[budgets])
    jobs, options = np.unique(budgets[largest], return_inverse=True)[1], options[largest]
    if len(places) < 2 or len(options) < choices.sizes[places].sum() or jobs.max() + 1 != len(places):
        return None
    table = np.zeros((len(places),) * 2, np.int64)
    table[np.searchsorted(places, choices.choice[options]), jobs] = options
    return table if np.count_nonzero(table) == len(options) else None


def _reaches(arcs: list[tuple[int, int, list[tuple[int, int]]]], machines: int) -> dict[int, Ints]:
    """For each node and machine, the last place whose end there is shown to be no later than the node.

    An end is its length after the later of two: that of the place before, and that on the machine before."""
    reaches: dict[int, Ints] = defaultdict(lambda: np.full(machines, -1))
    shown: dict[tuple[int, int, int], int] = defaultdict(int)
    for tail, head, cells in looking(arcs):
        reach = reaches[tail].copy()
        for place, machine in cells:
            ways = int(reach[machine] >= place - 1) + 2 * int(machine == 0 or reach[machine - 1] >= place)
            shown[head, place, machine] |= ways
            for each, is_shown in ((reach, ways == 3), (reaches[head], shown[head, place, machine] == 3)):
                if is_shown:
                    each[: machine + 1] = np.maximum(each[: machine + 1], place)
        np.maximum(reaches[head], reach, out=reaches[head])
    return reaches
