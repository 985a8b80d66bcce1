"""Small schedules, as FlatZinc and by their definition."""

import itertools
import math
from dataclasses import dataclass, field
from functools import cached_property
from random import Random

import numpy as np

from tauten._structure.schedule.reader import read_schedule
from tauten_flatzinc._reader import read_bytes
from tauten_flatzinc._translation import translate


def schedule_of(text):
    return read_schedule(translate(read_bytes(text.encode())))


def flatzinc(domains, constraints, objective="cost"):
    declared = [f"var {domain}: {name} :: output_var;" for name, domain in domains.items()]
    rows = [f"constraint {each};".replace("'", "") for each in constraints]
    return "\n".join([*declared, *rows, f"solve minimize {objective};"])


def makespan(lengths, order):
    """Of a permutation flow shop."""
    ends = [0] * (len(lengths[0]) + 1)
    for job in order:
        for machine, length in enumerate(lengths[job], 1):
            ends[machine] = max(ends[machine], ends[machine - 1]) + length
    return ends[-1]


def least_makespan(lengths):
    return min(makespan(lengths, order) for order in itertools.permutations(range(len(lengths))))


@dataclass
class Shop:
    modes: list
    """For each task, its machines, lengths and prices."""
    arcs: list = field(default_factory=list)
    setups: dict = field(default_factory=dict)
    """By pair. A pair with None may overlap."""
    closed: range = range(0)
    """No task starts then."""
    deadlines: dict = field(default_factory=dict)
    waits: dict = field(default_factory=dict)
    """By pair, the most from the end of the first to the start of the second."""
    budget: int | None = None
    demands: list | None = None
    capacity: int = 0
    weights: list | None = None
    """Of the ends. Without them, the cost is the last end."""
    least_product: int = 0
    """Of the first two starts."""
    horizon: int = 11

    def pairs(self):
        return [
            (a, b)
            for a, b in itertools.combinations(range(len(self.modes)), 2)
            if self.setups.get((a, b), 0) is not None
        ]

    def judged(self, picks, starts):
        """With a column for each try: which are plans, and the values of the variables of `text`."""
        hosts, lengths, prices = np.stack(
            [np.array(own)[pick].T for own, pick in zip(self.modes, picks, strict=True)], axis=1
        )
        ends = starts + lengths
        rules = [starts >= 0, starts <= self.horizon, ~np.isin(starts, self.closed)]
        rules += [ends[a] <= starts[b] for a, b in self.arcs]
        rules += [ends[a] <= deadline for a, deadline in self.deadlines.items()]
        rules += [starts[b] - ends[a] <= wait for (a, b), wait in self.waits.items()]
        rules += [starts[0] * starts[1] >= self.least_product]
        rules += [prices.sum(axis=0) <= (math.inf if self.budget is None else self.budget)]
        for a, b in self.pairs():
            ahead, behind = (ends[i] + self.setups.get((i, j), 0) <= starts[j] for i, j in ((a, b), (b, a)))
            rules.append((hosts[a] != hosts[b]) | ahead | behind)
        if self.demands:
            rules += [self.demands @ ((starts <= time) & (time < ends)) <= self.capacity for time in starts]
        cost = self.weights @ ends if self.weights else ends.max(axis=0)
        values = np.vstack([starts, picks + 1, hosts, lengths, prices, ends, cost])
        return np.vstack(rules).all(axis=0), values

    @cached_property
    def plans(self):
        """A row for each variable, from the two constants to the cost, and a column for each plan."""
        count = len(self.modes)
        tries = np.indices([*map(len, self.modes), *[self.horizon + 1] * count]).reshape(2 * count, -1)
        is_plan, values = self.judged(tries[:count], tries[count:])
        return np.vstack([np.indices((2, is_plan.sum()))[0], values[:, is_plan]])

    @property
    def optimum(self):
        return int(self.plans[-1].min()) if self.plans.size else None

    def text(self, origin=0, unit=1, weight=1):
        """With the time `t` written as `origin + unit * t`."""
        tasks, rows = range(len(self.modes)), []
        starts, lengths, prices, ends = ([f"{name}{a}" for a in tasks] for name in "sdpe")
        last = origin + unit * (self.horizon + max(mode[1] for own in self.modes for mode in own))
        domains = dict.fromkeys(starts, f"{origin}..{origin + unit * self.horizon}")
        domains |= {f"m{a}": f"1..{len(self.modes[a])}" for a in tasks}
        for (k, name), a in itertools.product(enumerate("hdp"), tasks):
            table = [mode[k] * (unit if name == "d" else 1) for mode in self.modes[a]]
            domains[f"{name}{a}"] = f"{min(table)}..{max(table)}"
            rows.append(f"array_int_element(m{a}, {table}, {name}{a})")
        domains |= dict.fromkeys(ends, f"{origin}..{last}")
        rows += [f"int_plus(s{a}, d{a}, e{a})" for a in tasks]
        if self.weights:
            weights = [weight * each for each in self.weights]
            domains["cost"] = f"{sum(weights) * origin}..{sum(weights) * last}"
            rows.append(f"int_lin_eq({[*weights, -1]}, {[*ends, 'cost']}, 0)")
        else:
            domains["cost"] = f"{origin}..{last}"
            rows.append(f"array_int_maximum(cost, {ends})")
        rows += [f"int_le(e{a}, s{b})" for a, b in self.arcs]
        rows += [f"int_le(e{a}, {origin + unit * deadline})" for a, deadline in self.deadlines.items()]
        rows += [f"int_lin_le([1, -1], [s{b}, e{a}], {unit * wait})" for (a, b), wait in self.waits.items()]
        if self.closed:
            shut = f"{origin + unit * (self.closed.start - 1) + 1}..{origin + unit * self.closed.stop - 1}"
            rows += [f"set_in_reif({start}, {shut}, false)" for start in starts]
        if self.least_product:
            domains["product"] = f"{self.least_product}..{self.horizon**2}"
            rows.append("int_times(s0, s1, product)")
        if self.budget is not None:
            rows.append(f"int_lin_le({[1] * len(prices)}, {prices}, {self.budget})")
        if self.demands:
            rows.append(f"tauten_cumulative({starts}, {lengths}, {self.demands}, {self.capacity})")
        for a, b in self.pairs():
            ways = [f"apart{a}{b}", f"ahead{a}{b}", f"ahead{b}{a}"]
            domains |= dict.fromkeys(ways, "bool")
            rows += [f"int_ne_reif(h{a}, h{b}, {ways[0]})", f"bool_clause({ways}, [])"]
            for i, j in (a, b), (b, a):
                gap = unit * self.setups.get((i, j), 0)
                rows.append(f"int_lin_le_reif([1, -1], [e{i}, s{j}], {-gap}, ahead{i}{j})")
        return flatzinc(domains, rows)


def random_shop(seed, *features):
    """Four tasks, with a plan. Three of them can run on the first machine."""
    random = Random(seed)
    while True:
        draw = random.randint
        machines = [[0], [0, 1], [0, 1], [1]] if "modes" in features else [[0], [0], [0], [1]]
        modes = [[(k, draw(1, 4), draw(0, 4)) for k in own] for own in machines]
        shop = Shop(modes, random.choice([[(0, 3)], [(3, 1)], [(0, 3), (3, 2)]]))
        pairs = list(itertools.permutations(range(4), 2))
        if "project" in features:
            shop.setups = dict.fromkeys(pairs)
            shop.demands, shop.capacity = [draw(2, 3), draw(2, 3), draw(1, 3), draw(1, 2)], 4
        if "set-ups" in features:
            shop.setups = {pair: draw(1, 2) for pair in pairs}
        if "closed" in features:
            shop.closed = range(first := draw(1, 4), first + draw(1, 3))
        if "deadlines" in features:
            shop.deadlines = {2: draw(3, 7), 1: draw(4, 9)}
        if "waits" in features:
            shop.waits = {arc: draw(0, 1) for arc in shop.arcs}
        if "budget" in features:
            shop.budget = sum(min(mode[2] for mode in own) for own in modes) + draw(0, 2)
        if "weights" in features:
            shop.weights = [draw(1, 5) for _ in modes]
        if shop.plans.size:
            return shop
