"""Small routing problems, their plans by brute force, and their models."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations_with_replacement, pairwise, permutations
from math import dist
from random import Random

import numpy as np

from tauten._structure.routes.reader import read_routes
from tauten_flatzinc._reader import read_bytes
from tauten_flatzinc._translation import translate
from tests.backend.shops import flatzinc


def routes_of(text):
    return read_routes(translate(read_bytes(text.encode())))


@dataclass
class Fleet:
    """Place 0 is the depot. A plan has each vehicle's places, and a time is a sum of costs."""

    costs: list
    vehicles: int = 1
    demands: list | None = None
    capacity: int = 0
    windows: list | None = None
    service: list | None = None
    """Only brute force reads it."""
    prizes: dict = field(default_factory=dict)
    barred: list = field(default_factory=list)
    """Places that the first vehicle may not serve."""
    apart: list = field(default_factory=list)
    before: list = field(default_factory=list)
    """Pairs on one route, in this order."""

    def allows(self, route):
        load = time = 0
        for a, b in pairwise([0, *route, 0]):
            load += self.demands[b] if self.demands else 0
            time += self.service[a] if self.service else 0
            time = max(time + self.costs[a][b], self.windows[b][0]) if self.windows else 0
            if not 0 <= load <= self.capacity or (self.windows and time > self.windows[b][1]):
                return False
        return not any({*pair} <= {*route} for pair in self.apart) and all(
            [each for each in route if each in pair] in ([], [*pair]) for pair in self.before
        )

    @cached_property
    def plans(self):
        """With their costs."""
        found, places = {}, range(1, len(self.costs))
        for size in range(len(places) - len(self.prizes), len(places) + 1):
            for order in permutations(places, size):
                skipped = set(places) - set(order)
                for cuts in combinations_with_replacement(range(size + 1), self.vehicles - 1):
                    plan = tuple(order[a:b] for a, b in pairwise([0, *cuts, size]))
                    if (
                        skipped <= self.prizes.keys()
                        and all(map(self.allows, plan))
                        and not set(plan[0]) & set(self.barred)
                    ):
                        legs = (self.costs[a][b] for route in plan for a, b in pairwise([0, *route, 0]))
                        found[plan] = sum(legs) + sum(map(self.prizes.get, skipped))
        return found

    @property
    def optimum(self):
        return min(self.plans.values(), default=None)

    def text(self, *extra):
        """A circuit through the places, the other starts, and the ends. A tour ends where it starts."""
        size, count = len(self.costs) - 1, self.vehicles
        starts, tails = [0, *range(size + 1, size + count)], range(size + count)
        links = [f"s{k}" for k in tails] + [*starts[1:], 0] * (count > 1)
        nodes = range(len(links))
        places, domains, rows = [k * (k <= size) for k in nodes], {}, [f"tauten_subcircuit({links}, 0)"]
        for k, a in zip(tails, places, strict=False):
            costs = [self.prizes.get(a, 0) if a == b else self.costs[a][b] for b in places]
            heads = {j for j in nodes if (j != k or a in self.prizes) and (count == 1 or j not in starts)}
            domains |= {f"s{k}": heads, f"i{k}": f"1..{len(nodes)}", f"c{k}": set(costs)}
            rows.append(f"int_lin_eq([1, -1], [i{k}, s{k}], 1)")
            rows.append(f"array_int_element(i{k}, {costs}, c{k})")

        def carry(name, ranges, firsts, relation, rise):
            domains.update({f"{name}{k}": "{}..{}".format(*ranges[places[k]]) for k in nodes})
            domains.update({f"{name}{k}": {first} for k, first in zip(starts, firsts, strict=True)})
            for k, j in [(a, b) for a in tails for b in domains[f"s{a}"] - {a}]:
                taken, step = f"b{k}_{j}", -rise(places[k], places[j])
                rows.append(f"int_lin_{relation}_imp([1, -1], [{name}{k}, {name}{j}], {step}, {taken})")
                if taken not in domains:
                    domains[taken] = "bool"
                    rows.append(f"int_eq_reif(s{k}, {j}, {taken})")

        if self.demands:
            carry("q", [(0, self.capacity)] * (size + 1), [0] * count, "eq", lambda _, b: self.demands[b])
        if self.windows:
            carry("t", self.windows, [0] * count, "le", lambda a, b: self.costs[a][b])
        if self.barred or self.apart or self.before:
            carry("v", [(1, count)] * (size + 1), range(1, count + 1), "eq", lambda *_: 0)
        rows += [f"int_ne(v{a}, 1)" for a in self.barred] + [f"int_ne(v{a}, v{b})" for a, b in self.apart]
        rows += [row for a, b in self.before for row in (f"int_eq(v{a}, v{b})", f"int_lt(t{a}, t{b})")]
        terms, reach = [f"c{k}" for k in tails], (int(np.abs(self.costs).max()) + 30) * len(nodes)
        rows.append(f"int_lin_eq({[1] * len(terms) + [-1]}, {[*terms, 'cost']}, 0)")
        return flatzinc(domains | {"cost": f"{-reach}..{reach}"}, [*rows, *extra])


def random_fleet(seed, features, size=5):
    draw, has = Random(f"{seed}{features}"), features.split().__contains__
    spots = [(draw.randint(0, 40), draw.randint(0, 40)) for _ in range(size + 1)]
    costs = np.array([[round(dist(a, b)) + 1 for b in spots] for a in spots])
    noise = np.array([[draw.randint(0, 30) for _ in spots] for _ in spots])
    costs += noise * has("asymmetric") + (noise * noise.T // 9) * has("detours") - 25 * has("negative")
    np.fill_diagonal(costs, 0)
    fleet = Fleet(costs.tolist(), 1 + 2 * (has("loads") or has("windows")))
    if has("loads"):
        fleet.demands, fleet.capacity = [0, *(draw.randint(2, 5) for _ in range(size))], 2 * size
        fleet.demands[1] *= -1 if has("falling") else 1
    if has("windows"):
        opens = (draw.randint(0, 60) + max(each, 0) for each in fleet.costs[0][1:])
        fleet.windows = [(0, 300), *((each, each + draw.randint(15, 50)) for each in opens)]
    fleet.prizes = {place: draw.randint(5, 30) for place in (1, 2, 3) if has("prizes")}
    fleet.barred, fleet.apart = [1, 2, 4] * has("barred"), [(1, 2), (3, 4)] * has("apart")
    if has("before"):
        fleet.before, fleet.windows[5] = [(1, 5)], (0, 250)
    return fleet
