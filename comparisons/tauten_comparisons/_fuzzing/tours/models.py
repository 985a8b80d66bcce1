"""A whole routing model, and its spellings by arcs and by an order of visits."""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import partial
from itertools import combinations, pairwise, permutations
from math import inf
from random import Random

from tauten_comparisons._fuzzing.drafts import Draft, Numbers
from tauten_comparisons._fuzzing.schedules.rows import ONE, TRUE, ZERO, Sum, total
from tauten_comparisons._fuzzing.tours.fleets import Fleet, Quantity
from tauten_comparisons._fuzzing.tours.successors import Circuit
from tauten_comparisons._terms import Term
from tauten_flatzinc._document import Goal

Arcs = dict[tuple[int, int], Sum]


def _touching(arcs: Arcs, place: int, end: int) -> Sum:
    """The arcs out of the place at end 0, and into it at end 1."""
    return total(x for pair, x in arcs.items() if pair[end] == place)


def _degree(f: Fleet, arcs: Sum, wanted: Sum) -> None:
    if not f.errs("degree row left out"):
        f.require(arcs, "le" if f.errs("degree of at most 1") else "eq", wanted)


def _by_arcs(f: Fleet, has_layers: bool) -> list[Sum]:
    """With layers, each vehicle has arcs of its own."""
    is_boolean, density = f.chance(0.5), f.random.choice([1, 1, 1, 0.85])
    pairs = [(a, b) for a, b in permutations(f.places, 2) if not (a and b) or f.chance(density)]
    layers = [
        {pair: f.bit(f.boolean()) if is_boolean else f.between(0, 1) for pair in pairs}
        for _ in range(f.vehicles if has_layers else 1)
    ]
    arcs = {pair: total(layer[pair] for layer in layers) for pair in pairs}
    served = {stop: f.between(0, 1) if stop in f.prizes else ONE for stop in f.stops}
    is_flow = f.chance(0.3)
    for stop in f.stops:
        _degree(f, _touching(arcs, stop, 0), served[stop])
        for layer in layers:
            wanted = _touching(layer, stop, 0) if is_flow or has_layers else served[stop]
            _degree(f, _touching(layer, stop, 1), wanted)
    relation, most = f.random.choice(["le", "eq"]), 1 if has_layers else f.vehicles
    for layer in layers:
        for end in range(f.random.randint(1, 2)):
            f.require(_touching(layer, 0, end), relation, most)
    quantities, none = list(f.quantities), [0] * len(f.places)
    if has_layers and f.capacities:
        load = quantities.pop(0)
        for layer, capacity in zip(layers, f.capacities, strict=True):
            f.require(
                total(x * (load.after[a] + load.before[a]) for (a, _), x in layer.items()), "le", capacity
            )
    if not quantities or f.chance(0.2):
        quantities.append(Quantity("order", [(1, len(f.stops))] * len(none), none, [0] + [1] * len(f.stops)))
    for q in quantities:
        own = _ordered(f, q, [arcs] if has_layers and f.chance(0.5) else layers)
        for pickup, delivery in f.pairs if q.travels else ():
            f.require(own[pickup] + 1, "le", own[delivery])
            for layer in layers if has_layers else ():
                f.require(_touching(layer, pickup, 0), "eq", _touching(layer, delivery, 0))
    costs = [x * f.distance[a][b] for (a, b), x in arcs.items()]
    costs += [(ONE - served[stop]) * prize for stop, prize in f.prizes.items()]
    costs += [_touching(layer, 0, 0) * fee for layer, fee in zip(layers, f.fees, strict=False)]
    return costs + f.use_elsewhere(list(layers[0].values()))


def _ordered(f: Fleet, q: Quantity, layers: list[Arcs]) -> list[Sum]:
    """The rows of Miller, Tucker and Zemlin. Returns the quantity at each place."""
    own = [ZERO + q.windows[0][0] * q.travels, *(f.level(*window) for window in q.windows[1:])]
    spelling, spare = (
        f.random.choice(["big-m", "big-m", "lifted", "implied"]),
        f.random.choice([0, 0, 1, 1000]),
    )
    # Then a miss in M is in every row, as when a modeller chooses it.
    cap = f.stray.randint(1, max(1, q.windows[0][1] - q.windows[0][0])) if f.errs("small M") else None
    for arcs in layers:
        for (a, b), x in arcs.items():
            head = own[b] if b else ZERO + q.windows[0][1]
            gap = own[a] + q.after[a] + q.before[b] + f.distance[a][b] * q.travels - head
            if gap.high <= 0 or f.errs("arc's row left out"):
                continue
            if spelling == "implied":
                f.require(gap, "eq" if q.is_exact and b else "le", 0, f.holds(x, "eq", 1))
            elif spelling == "lifted" and q.name == "order" and a and b:
                # Desrochers and Laporte: the reverse arc fixes the difference too.
                f.require(gap + arcs.get((b, a), ZERO) * (gap.high - 2), "le", (ONE - x) * gap.high)
            else:
                f.require(gap, "le", (ONE - x) * (cap or gap.high + spare))
    return own


def _by_order(f: Fleet) -> list[Sum]:
    """With prizes, the order is too short for all the stops."""
    places = [0] * f.vehicles + list(f.stops)
    count, is_closed, is_rooted = len(places), f.chance(0.7), f.chance(0.7) or bool(f.quantities)
    visits = [ONE if is_rooted and not p else f.between(1, count) for p in range(count - bool(f.prizes))]
    distinct = (
        [] if f.errs("no all_different") else visits[:-1] if f.errs("partial all_different") else visits
    )
    if f.chance(0.2):
        for a, b in combinations(distinct, 2):
            f.require(a, "ne", b)
    elif distinct:
        f.draft.add("fzn_all_different_int", f.terms(distinct))
    flat, legs = [f.distance[a][b] for a in places for b in places], []
    for a, b in pairwise(visits + visits[:1] * is_closed):
        a = f.stray.choice(visits) if f.errs("leg from another visit") else a
        matrix = f.stray.sample(flat, len(flat)) if f.errs("leg with another matrix") else flat
        legs.append(f.look_up(a * count + b - count, matrix))

    def at(visit: Sum, by_place: list[int]) -> Sum:
        return f.look_up(visit, [by_place[place] for place in places])

    for q in f.quantities:
        opens, closes = map(list, zip(*q.windows, strict=True))
        levels = [ZERO + opens[0], *(f.level(min(opens), max(closes)) for _ in visits[1:])]
        for p, (a, b) in enumerate(pairwise(visits), 1):
            reached = levels[p - 1] + at(a, q.after) + at(b, q.before) + legs[p - 1] * q.travels
            # The next vehicle starts afresh at a copy of the depot.
            is_stop = f.holds(ZERO + f.vehicles + 1, "le", b) if f.vehicles > 1 else TRUE
            if not f.errs("node's row left out"):
                f.require(reached, "eq" if q.is_exact else "le", levels[p], is_stop)
            f.require(reached, "le", closes[0], ~is_stop)
            if q.travels:
                f.require(at(b, opens), "le", levels[p])
                f.require(levels[p], "le", at(b, closes))
    if f.pairs and not f.prizes:
        ranks = [f.between(1, count) for _ in places]
        f.draft.add("tauten_inverse", f.terms(visits), 1, f.terms(ranks), 1)
        for pickup, delivery in f.pairs:
            f.require(ranks[places.index(pickup)] + 1, "le", ranks[places.index(delivery)])
    prizes = [at(visit, [-f.prizes.get(place, 0) for place in f.places]) for visit in visits]
    return legs + prizes + f.use_elsewhere(visits)


TOURS: dict[str, tuple[Callable[[Fleet], list[Sum]], int]] = {
    "route-circuit": (lambda f: Circuit(f).costs(), 7),
    "route-arcs": (partial(_by_arcs, has_layers=False), 7),
    "route-layers": (partial(_by_arcs, has_layers=True), 5),
    "route-order": (_by_order, 6),
}
"""Each posts its rows and returns the terms of the cost. Beside it, the most stops that stay quick."""


def drawn(
    seed: int, name: str, predicates: Collection[tuple[str, int]], misses: Collection[tuple[str, int]]
) -> tuple[Fleet, Goal, Term]:
    spell, most_stops = TOURS[name]
    f = Fleet(Draft(Random(seed), predicates, Numbers.SMALL, room=inf), misses, most_stops)
    cost = total(
        term * (0 if f.errs("cost left out") else 2 if f.errs("cost doubled") else 1) for term in spell(f)
    )
    if f.chance(0.2):
        cost = f.named(cost)
    factor = f.random.choice([1] * 6 + [3, -1, -2])
    objective = f.term(cost * factor + f.random.choice([0, 0, 0, 17, -40]))
    return f, Goal.MAXIMIZE if (factor < 0) != f.errs("longest route") else Goal.MINIMIZE, objective
