"""A whole schedule: its tasks, its objective and its near misses."""

from __future__ import annotations

from collections.abc import Callable, Collection
from math import inf
from random import Random

from tauten_comparisons._fuzzing.drafts import Draft, Numbers
from tauten_comparisons._fuzzing.schedules.permutations import flow_shop
from tauten_comparisons._fuzzing.schedules.rows import TRUE, ZERO, Sum, total
from tauten_comparisons._fuzzing.schedules.shops import shop
from tauten_comparisons._fuzzing.schedules.tasks import Schedule, Task
from tauten_comparisons._terms import Term
from tauten_flatzinc._document import Goal

SCHEDULES: dict[str, Callable[[Schedule], list[Task]]] = {
    "schedule-shop": lambda s: shop(s, flexibility=0, resources=int(s.chance(0.1))),
    "schedule-flexible": lambda s: shop(s, flexibility=0.75, resources=int(s.chance(0.1))),
    "schedule-project": lambda s: shop(s, s.random.choice([0, 0, 0.5]), s.random.randint(1, 2)),
    "schedule-permutation": flow_shop,
}


def drawn(
    seed: int, name: str, predicates: Collection[tuple[str, int]], misses: Collection[tuple[str, int]]
) -> tuple[Schedule, Goal, Term]:
    s = Schedule(Draft(Random(seed), predicates, Numbers.SMALL, room=inf), misses)
    tasks = SCHEDULES[name](s)
    spent = total(s.costs)
    if spent.weights and s.chance(0.2):
        s.require(spent, "le", s.random.randint(spent.high // 3, spent.high * 2 // 3))
    cost = _cost(s, tasks, spent)
    if s.errs("start used elsewhere"):
        cost += _use_of_start(s, tasks)
    factor = s.random.choice([1] * 6 + [3, -1, -2])
    objective = s.term(cost * factor + s.random.choice([0, 0, 0, -s.origin, 17, -40]))
    is_reversed = s.chance(0.04)
    goal = Goal.MAXIMIZE if (factor < 0) != is_reversed else Goal.MINIMIZE
    return s, Goal.SATISFY if s.chance(0.03) else goal, objective


def _cost(s: Schedule, tasks: list[Task], spent: Sum) -> Sum:
    lasts = list({task.job: task for task in tasks}.values())
    has_options = any(task.present != TRUE for task in tasks)
    cost = spent if s.chance(0.8 if has_options else 0.2) else ZERO
    kind = s.random.choice(["makespan"] * 5 + ["completion", "tardiness", "all"])
    if kind in ("makespan", "all"):
        cost += _makespan(s, s.random.choice([tasks, lasts]))
    if kind != "makespan":
        for task in lasts:
            part = task.end
            if kind == "tardiness" or (kind == "all" and s.chance(0.5)):
                part = _latest(s, [part - s.origin - s.random.randint(0, s.horizon // 2), ZERO])
            if task.present != TRUE and s.chance(0.5):
                part = s.product(part, s.bit(task.present))
            cost += part * (-1 if s.chance(0.08) else s.random.randint(1, 4))
    return cost


def _makespan(s: Schedule, tasks: list[Task]) -> Sum:
    if s.errs("end left out"):
        tasks = s.stray.sample(tasks, len(tasks) - 1)
    ends = [task.start if s.errs("start for end") else task.end for task in tasks]
    if all(task.present == TRUE for task in tasks) or s.chance(0.3):
        if s.errs("min for max"):
            return s.extreme("min", ends)
        # A flow shop by places ends with its last step.
        return ends[-1] if s.chance(0.15) else _latest(s, ends)
    last = s.between(s.origin, max(end.high for end in ends))
    for task, end in zip(tasks, ends, strict=True):
        s.require(end, "le", last, task.present)
    return last


def _latest(s: Schedule, times: list[Sum]) -> Sum:
    if s.chance(0.5):
        return s.extreme("max", times)
    last = s.between(max(each.low for each in times), max(each.high for each in times))
    for each in times:
        s.require(each, "le", last)
    return last


def _use_of_start(s: Schedule, tasks: list[Task]) -> Sum:
    """Makes it matter that a task starts later than it could. Returns what that adds to the cost."""
    a, b = s.stray.sample(tasks, 2)
    elapsed = a.start - a.start.low
    match s.stray.choice(["product", "element", "parity", "machine"]):
        case "product":
            s.require(ZERO + s.stray.randint(1, 30), "le", s.product(elapsed, b.start - b.start.low))
        case "element":
            return s.element(elapsed + 1, [s.stray.randint(0, 9) for _ in range(elapsed.high + 1)])
        case "parity":
            s.require(a.start, "eq", s.between(a.start.low // 2, a.start.high // 2) * 2 + 1)
        case _:
            s.machine([Task(-1, a.start + 3, a.length, a.end + 3), b])
    return ZERO
