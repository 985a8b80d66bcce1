"""Routes as one circuit through copies of the depot, by successors or predecessors."""

from __future__ import annotations

from tauten_comparisons._fuzzing.schedules.rows import TRUE, ZERO, Sum
from tauten_comparisons._fuzzing.tours.fleets import Fleet, Quantity


class Circuit:
    def __init__(self, f: Fleet) -> None:
        self.f, self.base = f, f.random.choice([1, 1, 1, 0])
        self.has_returns = f.chance(0.6 if f.vehicles > 1 else 0.2)
        depots = [0] * f.vehicles * (1 + self.has_returns)
        self.places = [*f.stops, *depots] if f.chance(0.5) else [*depots, *f.stops]
        self.nodes = range(len(self.places))
        copies = [node for node in self.nodes if not self.places[node]]
        self.starts, self.ends = copies[: f.vehicles], copies[-f.vehicles :]
        turned = self.starts[1:] + self.starts[:1]
        self.closing = dict(zip(self.ends, turned, strict=True)) if self.has_returns else {}
        self.distance = [[f.distance[a][b] for b in self.places] for a in self.places]
        if f.errs("depot copy elsewhere"):
            odd = f.stray.choice(copies)
            for node in self.nodes:
                self.distance[node][odd] = self.distance[odd][node] = f.stray.randint(0, 9) * (node != odd)
        directions = f.random.choice([[True], [True], [False], [True, False], [False, True]])
        self.links = {is_forward: self._links(is_forward) for is_forward in directions}
        """The successors under True, and the predecessors under False."""
        lists = [f.terms(links) for links in self.links.values()]
        name = "tauten_subcircuit" if f.prizes or f.errs("subcircuit for circuit") else "tauten_circuit"
        if f.errs("all_different for circuit"):
            f.draft.add("fzn_all_different_int", lists[0])
        else:
            for each in lists[: f.random.randint(1, 2)]:
                f.draft.add(name, each, self.base)
        if len(lists) == 2 and not f.errs("no inverse"):
            f.draft.add("tauten_inverse", lists[0], self.base, lists[1], self.base)

    def _links(self, is_forward: bool) -> list[Sum]:
        f, links = self.f, []
        fixed = self.closing if is_forward else {start: end for end, start in self.closing.items()}
        for node, place in enumerate(self.places):
            may_loop = place in f.prizes or not f.prizes or f.errs("skip without a prize")
            others = [other for other in self.nodes if other != node or may_loop]
            if node in fixed and not f.errs("return left open"):
                others = [fixed[node]]
            elif f.errs("holes in successors"):
                others = f.stray.sample(others, max(2, len(others) // 2))
            links.append(f.among([other + self.base for other in others]))
        return links

    def _steps(self, is_forward: bool) -> list[tuple[int, Sum, Sum]]:
        """Each node, the index from 1 of its neighbour, and the length of the arc between them."""
        lines = self.distance if is_forward else list(map(list, zip(*self.distance, strict=True)))
        indices = [link + 1 - self.base for link in self.links[is_forward]]
        return [(node, index, self.f.look_up(index, lines[node])) for node, index in enumerate(indices)]

    def _carry(self, q: Quantity, firsts: list[Sum], lasts: list[Sum]) -> list[Sum]:
        """Given its values at each departure and return. Returns those at the places, from 1."""
        f, places = self.f, self.places
        own = [ZERO, *(f.level(*window) for window in q.windows[1:])]
        leaving, arriving = [own[place] for place in places], [own[place] for place in places]
        for start, end, first, last in zip(self.starts, self.ends, firsts, lasts, strict=True):
            arriving[start], leaving[end] = first, last
            leaving[start], arriving[end] = first, last
        is_forward, is_looked_up = f.random.choice(list(self.links)), f.chance(0.65)
        after, before = [q.after[place] for place in places], [q.before[place] for place in places]
        relation, is_ne = "eq" if q.is_exact else "le", f.chance(0.7)
        for node, index, leg in self._steps(is_forward):
            if node in (self.closing if is_forward else self.closing.values()) or f.errs(
                "node's row left out"
            ):
                continue
            link = self.links[is_forward][node]
            if is_looked_up:
                if is_forward:
                    tail = leaving[node] + after[node] + f.look_up(index, before)
                else:
                    tail = f.pick(index, leaving) + f.look_up(index, after) + before[node]
                head = f.pick(index, arriving) if is_forward else arriving[node]
                is_served = f.holds(link, "ne", node + self.base) if places[node] in f.prizes else TRUE
                f.require(tail + leg * q.travels, relation, head, is_served)
                continue
            for other in self.nodes:
                a, b = (node, other) if is_forward else (other, node)
                if a != b and not f.errs("arc's row left out"):
                    tail = leaving[a] + after[a] + before[b] + self.distance[a][b] * q.travels
                    value = other + self.base
                    is_taken = ~f.holds(link, "ne", value) if is_ne else f.holds(link, "eq", value)
                    f.require(tail, relation, arriving[b], is_taken)
        return own

    def _vehicles(self) -> list[Sum]:
        f, none = self.f, [0] * len(self.f.places)
        firsts = [ZERO + v + 1 for v in range(f.vehicles)]
        lasts = firsts if self.has_returns else [f.between(1, f.vehicles) for _ in firsts]
        of = self._carry(Quantity("vehicle", [(1, f.vehicles)] * len(none), none, none, True), firsts, lasts)
        a, b = f.random.sample(f.stops, 2)
        if f.chance(0.4):
            f.require(of[a], "ne", f.random.choice([of[b], firsts[0]]))
        for pickup, delivery in f.pairs:
            f.require(of[pickup], "eq", of[delivery])
        return of

    def costs(self) -> list[Sum]:
        f = self.f
        vehicles = self._vehicles() if f.vehicles > 1 and (f.pairs or f.chance(0.3)) else []
        is_forward = f.random.choice(list(self.links))
        links, costs = self.links[is_forward], [leg for _, _, leg in self._steps(is_forward)]
        for q in f.quantities:
            low, high = q.windows[0]
            is_free = q.travels and f.chance(0.5)
            firsts = [
                f.between(low, high) if is_free else ZERO + low + 3 * f.errs("depot copy that starts higher")
                for _ in self.starts
            ]
            lasts = [
                f.level(low, most) for most in (f.capacities if q.name == "load" else [high] * f.vehicles)
            ]
            own = self._carry(q, firsts, lasts)
            for stop in f.stops if vehicles and q.name == "load" and f.chance(0.5) else ():
                f.require(own[stop], "le", f.look_up(vehicles[stop], f.capacities))
            for pickup, delivery in f.pairs if q.travels else ():
                f.require(own[pickup] + 1, "le", own[delivery])
            costs += lasts if f.errs("quantity in the cost") else []
        for node, place in enumerate(self.places):
            if place in f.prizes:
                costs.append(f.bit(f.holds(links[node], "eq", node + self.base)) * f.prizes[place])
        for fee, start, end in zip(f.fees, self.starts, self.ends, strict=False):
            link = links[start if is_forward else end]
            if self.has_returns:
                costs.append(f.bit(f.holds(link, "ne", (end if is_forward else start) + self.base)) * fee)
            else:
                costs.append(f.look_up(link + 1 - self.base, [fee * bool(place) for place in self.places]))
        return costs + f.use_elsewhere(links)
