"""Permutation flow shops, in which all the machines take the jobs in one order."""

from __future__ import annotations

from itertools import combinations, pairwise, permutations

from tauten_comparisons._fuzzing.schedules.rows import ZERO, Sum, total
from tauten_comparisons._fuzzing.schedules.tasks import Schedule, Task

Lengths = list[list[int]]
"""By job, then by machine."""


def flow_shop(s: Schedule) -> list[Task]:
    jobs, machines = s.random.randint(2, 5), s.random.randint(2, 4)
    s.horizon = s.random.randint(6, 7) * (jobs + machines - 1)
    lengths = [[s.duration(7) for _ in range(machines)] for _ in range(jobs)]
    spelling = s.random.choice(["places", "places", "matrix", "ranks", "booleans", "conjunctions"])
    if spelling in ("places", "matrix"):
        return _grid(s, (_looked_up if spelling == "places" else _by_matrix)(s, lengths))
    return _by_jobs(s, lengths, spelling)


def _permutation(s: Schedule, count: int) -> list[Sum]:
    """A value beyond `count` is a job that is not in the shop."""
    spare = s.errs("larger domain")
    xs = [s.between(1, count + spare) for _ in range(count)]
    distinct = [] if s.errs("no all_different") else xs[1:] if s.errs("partial all_different") else xs
    if s.chance(0.2):
        for a, b in combinations(distinct, 2):
            s.require(a, "ne", b)
    elif len(distinct) > 1:
        s.draft.add("fzn_all_different_int", s.terms(distinct))
    return xs


def _looked_up(s: Schedule, lengths: Lengths) -> list[list[Sum]]:
    order = _permutation(s, len(lengths))

    def work(job: Sum, column: list[int]) -> Sum:
        job = s.stray.choice(order) if s.errs("another index") else job
        column = s.stray.sample(column, len(column)) if s.errs("another table") else column
        return s.element(job, column + [1] * (job.high - len(column)))

    return [[work(job, list(column)) for column in zip(*lengths, strict=True)] for job in order]


def _by_matrix(s: Schedule, lengths: Lengths) -> list[list[Sum]]:
    holds = [[s.between(0, 1) for _ in lengths] for _ in lengths]
    loose = [s.errs("matrix with <= 1") for _ in range(2)]
    # One direction's equations would force the other's.
    is_all_loose = any(loose) and s.stray.random() < 0.6
    for lines, is_loose in zip((holds, zip(*holds, strict=True)), loose, strict=True):
        if not s.errs("matrix without a direction"):
            for line in lines:
                s.require(total(line), "le" if is_loose or is_all_loose else "eq", 1)
    columns = list(zip(*lengths, strict=True))
    return [
        [total(x * n for x, n in zip(place, column, strict=True)) for column in columns] for place in holds
    ]


def _arc(s: Schedule, end: Sum) -> list[Sum]:
    """What a step waits for, given the end of one before it."""
    if s.errs("arc left out"):
        return []
    return [end + s.stray.choice([-4, -2, -1, 2]) if s.errs("arc of another length") else end]


def _grid(s: Schedule, works: list[list[Sum]]) -> list[Task]:
    """Times belong to places in the order."""
    spelling = s.random.choice(["recurrence", "starts", "finishes"])
    grid: dict[tuple[int, int], Task] = {}
    for place, row in enumerate(works):
        for k, work in enumerate(row):
            before = [grid[cell] for cell in ((place - 1, k), (place, k - 1)) if cell in grid]
            waits = [end for each in before for end in _arc(s, each.end)] or [ZERO + s.origin]
            if spelling == "starts":
                task = s.task(place, work)
            else:
                finish = s.between(s.origin, s.origin + s.horizon + 7)
                task = Task(place, finish - work, work, finish)
            if spelling == "recurrence":
                s.require(
                    task.end,
                    "eq",
                    work + s.extreme("min" if len(waits) > 1 and s.errs("min for max") else "max", waits),
                )
            else:
                for wait in waits:
                    s.require(wait, "le", task.start)
            grid[place, k] = task
    return list(grid.values())


def _by_jobs(s: Schedule, lengths: Lengths, spelling: str) -> list[Task]:
    jobs = [[s.task(job, ZERO + length) for length in row] for job, row in enumerate(lengths)]
    for first, second in (pair for steps in jobs for pair in pairwise(steps)):
        for end in _arc(s, first.end):
            s.require(end, "le", second.start)
    arcs = {
        (i, j): [(end, b.start) for a, b in zip(jobs[i], jobs[j], strict=True) for end in _arc(s, a.end)]
        for i, j in permutations(range(len(jobs)), 2)
    }
    ranks = _permutation(s, len(jobs)) if spelling == "ranks" else []
    is_linear = spelling == "booleans" and s.chance(0.4)
    for i, j in combinations(range(len(jobs)), 2):
        if s.errs("pair left out"):
            continue
        ways = arcs[i, j], arcs[j, i]
        if spelling == "conjunctions":
            s.clause(*(s.all_of([s.holds(end, "le", start) for end, start in way]) for way in ways))
            continue
        if ranks:
            orders = ~s.holds(ranks[j], "le", ranks[i]), ~s.holds(ranks[i], "le", ranks[j])
        else:
            orders = (ahead := s.boolean()), ~ahead
        # With an order of its own on the later machines, a job may overtake.
        own = s.boolean() if s.errs("overtaking") else None
        for way, order, later in zip(ways, orders, (own, own and ~own), strict=True):
            for place, (end, start) in enumerate(way, 1):
                given = later if later and place > len(way) // 2 else order
                if is_linear:
                    s.within_big_m(end, start, [~given])
                else:
                    s.require(end, "le", start, given)
    return [task for steps in jobs for task in steps]
