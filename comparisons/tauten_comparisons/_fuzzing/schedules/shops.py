"""Job shops, flexible shops and projects: tasks with modes, precedences, machines and resources."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations

from tauten_comparisons._fuzzing.schedules.rows import ONE, TRUE, ZERO, Literal, Sum, total
from tauten_comparisons._fuzzing.schedules.tasks import PAIRWISE, Schedule, Task

_MODE_SPELLINGS = ("host", "host", "sum", "implied", "own starts", "big-m")
Modes = dict[int, Task]
"""What a task would be on each machine that can take it. Machines count from 1."""


def shop(s: Schedule, flexibility: float, resources: int) -> list[Task]:
    """`flexibility` is the chance that a task has several modes."""
    random, count = s.random, s.random.randint(3, 7)
    s.horizon = random.randint(5 * count, 8 * count + 4)
    machines = range(1, random.randint(2 if flexibility else 1, 3) + 1)
    spellings = random.sample(_MODE_SPELLINGS, random.choice([1, 1, 3]))
    optional, jobs = random.choice([0, 0, 0, 0.4]), random.randint(2, count)
    drawn = []
    for job in sorted(each % jobs for each in range(count)):
        able = random.sample(machines, random.randint(2, len(machines)) if s.chance(flexibility) else 1)
        present = s.boolean() if s.chance(optional) else TRUE
        s.costs.append(s.bit(~present) * random.randint(2, 15))
        drawn.append(_with_modes(s, job, {k: s.duration() for k in able}, present, random.choice(spellings)))
    tasks = [task for task, _, _ in drawn]
    _precedences(s, tasks, random.choice([0, 0.3] if resources else [0, 0, 0.1]))
    for _ in range(resources):
        _resource(s, random.sample(tasks, random.randint(count - 1, count)))
    if resources and s.chance(0.7):
        return tasks
    if s.chance(0.4 if flexibility else 0.15):
        _on_hosts(s, [(task, host) for task, host, _ in drawn])
    else:
        for k in machines:
            s.machine([modes[k] for _, _, modes in drawn if k in modes])
    if s.chance(0.1):
        s.machine(random.sample(tasks, 3))
    return tasks


def _with_modes(
    s: Schedule, job: int, lengths: dict[int, int], present: Literal, spelling: str
) -> tuple[Task, Sum, Modes]:
    """The task, its machine's number and its modes."""
    shortest, longest = min(lengths.values()), max(lengths.values())
    if len(lengths) == 1:
        task = s.task(job, s.between(shortest, shortest + 3 * s.is_odd()), present)
        return task, ZERO + min(lengths), {min(lengths): task}
    if spelling == "host":
        host = s.among(lengths)
        task = s.task(job, s.element(host, [lengths.get(k, 0) for k in range(1, max(lengths) + 1)]), present)
        takes = {k: s.holds(host, "eq", k) for k in lengths}
        takes = {k: each if present == TRUE else s.all_of([each, present]) for k, each in takes.items()}
    else:
        takes = {k: s.boolean() for k in lengths}
        _one_of(s, [*takes.values(), ~present])
        host = total(s.bit(each) * k for k, each in takes.items())
        length = total(s.bit(each) * lengths[k] for k, each in takes.items())
        task = s.task(
            job, s.named(length) if spelling == "sum" else s.between(min(shortest, 0), longest), present
        )
    modes, is_own_length = {}, s.chance(0.6)
    for k, taken in takes.items():
        start = s.between(s.origin, s.origin + s.horizon) if spelling == "own starts" else task.start
        mode = Task(job, start, ZERO + lengths[k], start + lengths[k], taken)
        modes[k] = mode if is_own_length or spelling == "own starts" else replace(task, present=taken)
        if spelling == "big-m":
            s.within_big_m(mode.length, task.length, [~taken])
        elif spelling in ("implied", "own starts"):
            s.require(mode.length, "eq", task.length, ~TRUE if s.errs("mode without a duration") else taken)
        if spelling == "own starts":
            s.require(task.start, "le" if s.errs("loose mode") else "eq", start, taken)
    s.costs.append(total(s.bit(each) * s.random.randint(0, 6) for each in takes.values()))
    return task, host, modes


def _one_of(s: Schedule, choices: list[Literal]) -> None:
    is_sum = s.chance(0.75)
    if s.errs("no mode"):
        s.require(total(map(s.bit, choices)), "le", 1)
    elif s.errs("two modes") or not is_sum:
        s.clause(*choices)
    else:
        s.require(total(map(s.bit, choices)), "eq", 1)


def _precedences(s: Schedule, tasks: list[Task], across_jobs: float) -> None:
    """Each job is a chain."""
    for place, task in enumerate(tasks[1:], 1):
        earlier = [each for each in tasks[:place] if each.job == task.job][-1:]
        earlier += [each for each in tasks[:place] if each.job != task.job and s.chance(across_jobs)]
        if len(earlier) > 1 and s.chance(0.5):
            # After the first of them is no precedence.
            which = "min" if s.errs("min for max") else "max"
            s.require(s.extreme(which, [each.end for each in earlier]), "le", task.start)
            continue
        for each in earlier:
            lag = s.random.randint(-3, 5) * s.is_odd()
            successor = s.extreme("min", [task.start, tasks[-1].start]) if s.is_odd() else task.start
            given = each.present if s.chance(0.5) else TRUE
            given = s.any_literal() if s.errs("conditional precedence") else given
            s.require((each.start if s.is_odd() else each.end) + lag, "le", successor, given)
            if s.is_odd():
                s.require(task.start, "le", each.end + max(lag, 0) + s.random.randint(0, 4))


def _resource(s: Schedule, tasks: list[Task]) -> None:
    limit = s.random.randint(2, 6)
    demands = [ZERO + s.random.randint(1, limit) for _ in tasks]
    for place, task in enumerate(tasks):
        if s.is_odd() or (task.length.weights and s.chance(0.5)):
            demands[place] = s.between(s.random.randint(0, 1), limit)
            # The faster it is done, the more it needs.
            s.require(ZERO + min(task.length.high + 1, limit + 2), "le", demands[place] + task.length)
    capacity = s.between(limit - 1, limit + 2) if s.chance(0.25) else ZERO + limit
    s.costs.append((capacity - capacity.low) * s.random.randint(1, 4))
    s.resource(tasks, demands, capacity)


def _on_hosts(s: Schedule, placed: list[tuple[Task, Sum]]) -> None:
    """All the machines at once: tasks are apart unless their hosts differ."""
    tasks, hosts = [task for task, _ in placed], [s.named(host) for _, host in placed]
    are_boxes, has_setups, spelling = s.chance(0.5), s.chance(0.2), s.random.choice(PAIRWISE)
    if are_boxes and s.chance(0.2):
        heights = [s.bit(each.present) for each in tasks]
        columns = [each.start for each in tasks], hosts, [each.length for each in tasks], heights
        s.draft.add("tauten_diffn", *map(s.terms, columns))
        return
    for (a, low), (b, high) in combinations(zip(tasks, hosts, strict=True), 2):
        if are_boxes:
            height = 0 if s.errs("flat box") else 1
            sides = [s.holds(low + height, "le", high), s.holds(high + 1, "le", low)]
            s.apart(a, b, "clause", sides, has_setups)
        else:
            s.apart(a, b, spelling, [s.holds(low, "ne", high + s.errs("offset host"))], has_setups)
    if are_boxes and s.chance(0.5):
        # The shadow that our library adds to `diffn`.
        rows = max(each.high for each in hosts) - min(each.low for each in hosts) + 1
        s.resource(tasks, [ONE] * len(tasks), ZERO + rows)
