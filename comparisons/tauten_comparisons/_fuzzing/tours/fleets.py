"""The data of a routing problem, drawn around a plan so that most have a solution."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from math import dist

from tauten_comparisons._fuzzing.drafts import Draft
from tauten_comparisons._fuzzing.schedules.rows import ZERO, Rows, Sum


@dataclass(frozen=True)
class Quantity:
    """An arc adds its tail's `after`, its head's `before` and perhaps its length. The lists are by place."""

    name: str
    windows: list[tuple[int, int]]
    after: list[int]
    before: list[int]
    is_exact: bool = False
    travels: bool = False


class Fleet(Rows):
    """Place 0 is the depot."""

    def __init__(self, draft: Draft, misses: Collection[tuple[str, int]], most_stops: int) -> None:
        super().__init__(draft, misses)
        random = self.random
        self.vehicles = random.choice([1, 1, 2, 2, 3])
        # Copies of the depot multiply the work of a proof.
        self.places = range(random.randint(3, most_stops + 1 - self.vehicles) + 1)
        self.stops = stops = self.places[1:]
        self.distance = self._distances()
        order = random.sample(stops, len(stops))
        self._plan = [order[v :: self.vehicles] for v in range(self.vehicles)]
        self.prizes = {stop: random.randint(0, 16) for stop in stops if self.chance(0.7)}
        self.prizes = self.prizes if self.chance(0.25) else {}
        self.fees = [random.randint(0, 12) for _ in self._plan] if self.chance(0.3) else []
        self.pairs = [self._plan[0][:2]] if len(self._plan[0]) > 1 and self.chance(0.2) else []
        """Each a pickup and its delivery."""
        self.capacities: list[int] = []
        self.quantities = [self._load()] if self.chance(0.8 if self.vehicles > 1 else 0.2) else []
        self.quantities += [self._time()] if self.chance(0.4) or self.pairs else []

    def _distances(self) -> list[list[int]]:
        spots = [(self.random.randint(0, 12), self.random.randint(0, 12)) for _ in self.places]
        matrix = [[round(dist(a, b)) for b in spots] for a in spots]
        for is_missed, changes, is_mirrored in (
            (self.errs("asymmetric costs"), range(9), False),
            (self.errs("negative costs"), range(-20, 0), self.stray.random() < 0.5),
            (self.errs("no triangle inequality"), range(10, 40), True),
        ):
            for a, b in combinations(self.places, 2):
                if is_missed and self.stray.random() < 0.4:
                    a, b = self.stray.sample([a, b], 2)
                    matrix[a][b] += (change := self.stray.choice(changes))
                    matrix[b][a] += change * is_mirrored
        if self.errs("diagonal with costs"):
            for a in self.places:
                matrix[a][a] = self.stray.randint(1, 9)
        return matrix

    def _load(self) -> Quantity:
        demands, none = [0, *(self.random.randint(1, 6) for _ in self.stops)], [0] * len(self.places)
        if self.errs("zero demands"):
            for stop in self.stray.sample(self.stops, self.stray.randint(2, len(self.stops))):
                demands[stop] = 0
        if self.errs("load that falls"):
            demands[self._plan[0][-1]] = -self.stray.randint(1, 4)
        for pickup, delivery in self.pairs if self.chance(0.5) else ():
            demands[delivery] = -demands[pickup]
        needs = [sum(max(demands[s], 0) for s in route) + self.random.randint(0, 4) for route in self._plan]
        self.capacities = needs if self.chance(0.3) else [max(needs)] * self.vehicles
        is_exact, is_on_arrival, is_tight = (self.chance(0.5) for _ in range(3))
        if is_on_arrival:
            return Quantity("load", [(0, max(needs))] * len(none), demands, none, is_exact)
        return Quantity(
            "load", [(max(d, 0) * is_tight, max(needs)) for d in demands], none, demands, is_exact
        )

    def _time(self) -> Quantity:
        random, start = self.random, self.random.choice([0, 0, 0, 480, -30])
        service = [0, *(random.randint(0, 3) for _ in self.stops)]
        windows, width = [(start, start)] * len(self.places), random.choice([4, 15, 40])
        for route in self._plan:
            now = start
            for a, b in pairwise([0, *route, 0]):
                now = max(start, now + service[a] + self.distance[a][b]) + random.choice([0, 0, 5])
                closes = max(now + random.randint(0, width), windows[b][1])
                windows[b] = max(start, now - random.randint(0, width)) if b else start, closes
        return Quantity("time", windows, service, [0] * len(service), self.errs("no waiting"), travels=True)

    def level(self, low: int, high: int) -> Sum:
        """A variable for a quantity."""
        if high - low > 3 and self.errs("hole in a window"):
            cut = self.stray.randint(low + 1, high - 2)
            return self.among([*range(low, cut), *range(self.stray.randint(cut + 1, high), high + 1)])
        return self.between(low, high)

    def look_up(self, index: Sum, items: Sequence[int]) -> Sum:
        return ZERO + items[0] if len(set(items)) == 1 else self.element(index, list(items))

    def pick(self, index: Sum, items: Sequence[Sum]) -> Sum:
        """Counts from 1."""
        if not index.weights:
            return items[index.constant - 1]
        span = range(min(each.low for each in items), max(each.high for each in items) + 1)
        return Sum({self.result(span, "array_var_int_element", self.term(index), self.terms(items)): 1})

    def use_elsewhere(self, choices: Sequence[Sum]) -> list[Sum]:
        """A near miss on the variables that choose the routes. Returns what it adds to the cost."""
        if not self.errs("choice used elsewhere"):
            return []
        a, b = self.stray.sample([each for each in choices if each.weights], 2)
        match self.stray.choice(["order", "sum", "product"]):
            case "order":
                self.require(a, "le", b)
            case "sum":
                self.require(a + b, "ne", self.stray.randint((a + b).low, (a + b).high))
            case _:
                return [self.product(a, b) * self.stray.choice([-9, -1, 1, 9])]
        return []
