"""Tasks in time, and the ways to keep them apart."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from tauten_comparisons._fuzzing.drafts import Draft
from tauten_comparisons._fuzzing.schedules.rows import ONE, TRUE, ZERO, Literal, Rows, Sum, total

PAIRWISE = ("clause", "boolean", "big-m", "overlap")


@dataclass(frozen=True)
class Task:
    job: int
    start: Sum
    length: Sum
    end: Sum
    present: Literal = TRUE


class Schedule(Rows):
    def __init__(self, draft: Draft, misses: Collection[tuple[str, int]] = ()) -> None:
        super().__init__(draft, misses)
        self.origin = self.random.choice([0, 0, 0, 0, 1, -7, -100, 480])
        self.horizon = 0
        self.costs: list[Sum] = []
        """Of modes, rejections and capacities."""
        self._oddness = self.random.choice([0, 0, 0.1, 0.3])
        self._end_chance = self.random.choice([0, 0, 0.5, 1])

    def is_odd(self) -> bool:
        """Half the models are as plain as a textbook's, since a reading may ask for that."""
        return self.chance(self._oddness)

    def duration(self, most: int = 9) -> int:
        length = self.random.randint(1, most)
        if self.errs("zero duration"):
            return 0
        return -self.stray.randint(1, 4) if self.errs("negative duration") else length

    def time(self) -> Sum:
        times = list(range(self.origin, self.origin + self.horizon + 1))
        cut = self.random.randint(1, self.horizon // 3)
        released, due, fixed = times[cut:], times[:-cut], [times[cut]]
        holed = [t for t in times if (t + cut) % 7 > 1], times[: cut // 2] + times[cut:]
        return self.among(
            self.random.choice([released, released, due, fixed, *holed]) if self.is_odd() else times
        )

    def task(self, job: int, length: Sum, present: Literal = TRUE) -> Task:
        end = (start := self.time()) + length
        return Task(job, start, length, self.named(end) if self.chance(self._end_chance) else end, present)

    def within_big_m(self, left: Sum, right: Sum, escapes: Sequence[Literal]) -> None:
        """`left <= right`, unless one of the escapes holds."""
        big = max((left - right).high, 1) + self.random.choice([0, 0, 1, 1000])
        if self.errs("small M"):
            big = self.stray.randint(1, max((left - right).high // 2, 1))
        self.require(left, "le", right + total(map(self.bit, escapes)) * big)

    def apart(self, a: Task, b: Task, spelling: str, escapes: Sequence[Literal], has_setups: bool) -> None:
        forth, back = (self.random.randint(0, 4) * has_setups for _ in range(2))
        escapes = [each for each in (*escapes, ~a.present, ~b.present) if each != ~TRUE]
        if TRUE in escapes:
            return
        if self.errs("asymmetric disjunction"):
            back -= self.stray.randint(1, 6)
        if escapes and self.errs("inverted guard"):
            escapes[0] = ~escapes[0]
        if escapes and self.errs("shared guard"):
            escapes[-1] = self.any_literal()
        if self.errs("pair left out"):
            escapes.append(TRUE)
        arcs = (a.end + forth, b.start), (b.end + back, a.start)
        if spelling == "clause":
            self.clause(*escapes, *(self.holds(end, "le", start) for end, start in arcs))
        elif spelling == "overlap":
            self.clause(*escapes, *(~self.holds(start + 1, "le", end) for end, start in arcs))
        else:
            ahead = self.any_literal() if self.errs("shared order") else self.boolean()
            behind = self.boolean() if self.errs("unrelated orders") else ~ahead
            for (end, start), order in zip(arcs, (ahead, behind), strict=True):
                if spelling == "boolean":
                    self.clause(*escapes, ~order, self.holds(end, "le", start))
                else:
                    self.within_big_m(end, start, [*escapes, ~order])

    def machine(self, tasks: list[Task]) -> None:
        if len(tasks) < 2:
            return
        if self.errs("offset start"):
            first, shift = tasks[0], self.stray.choice([-5, -2, 1, 4])
            tasks = [replace(first, start=first.start + shift, end=first.end + shift), *tasks[1:]]
        spelling = self.random.choice([*PAIRWISE, "mixed", "disjunctive", "disjunctive_strict", "cumulative"])
        if spelling == "cumulative":
            demand = self.random.choice([1, 1, 3])
            capacity = 2 * demand - 1 + self.errs("room for two")
            self.resource(tasks, [ONE * demand] * len(tasks), ZERO + capacity)
        elif spelling.startswith("disjunctive"):
            lengths = [self.product(each.length, self.bit(each.present)) for each in tasks]
            self.draft.add(
                f"tauten_{spelling}", self.terms(each.start for each in tasks), self.terms(lengths)
            )
        else:
            has_setups, omits_ordered = self.chance(0.3), self.chance(0.5)
            for a, b in combinations(tasks, 2):
                if not (omits_ordered and a.job == b.job):
                    self.apart(
                        a,
                        b,
                        self.random.choice(PAIRWISE) if spelling == "mixed" else spelling,
                        [],
                        has_setups,
                    )

    def resource(self, tasks: Sequence[Task], demands: Sequence[Sum], capacity: Sum) -> None:
        needs = [
            self.product(demand, self.bit(each.present)) for each, demand in zip(tasks, demands, strict=True)
        ]
        columns = [each.start for each in tasks], [each.length for each in tasks], needs
        self.draft.add("tauten_cumulative", *map(self.terms, columns), self.term(capacity))
