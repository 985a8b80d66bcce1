"""Routes that a `circuit` states, on successors, with any predecessors that mirror them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from tauten._model import kinds
from tauten._model.columns import Ints, ints
from tauten._model.deadline import looking
from tauten._model.kinds import Control
from tauten._model.model import FALSE, Model
from tauten._presolve.views import Views
from tauten._structure.clauses import Clauses
from tauten._structure.routes.chains import Chains
from tauten._structure.routes.conditions import Triggers, conditional_tracks, find_steps
from tauten._structure.routes.lookups import Lookups, unary_rows
from tauten._structure.routes.network import Network, Track, require_room
from tauten._structure.routes.view import UNBOUND
from tauten._structure.sums import ALWAYS, MODERATE, Rows, Sums, literals_of, matches


class Successors:
    """The pointers are the successors, and then any predecessors."""

    def __init__(self, model: Model, views: Views, rows: Rows) -> None:
        circuits = [row for block in model.blocks_of(kinds.CIRCUIT) for row in block.rows()]
        circuit = max(circuits, key=lambda row: len(row["variables"]))
        self._model, self._views, self._rows = model, views, rows
        # Equal constants may be different variables, and arrays are compared.
        self._same, fixed = np.arange(model.variable_count), np.flatnonzero(model.lower == model.upper)
        _, firsts, groups = np.unique(model.lower[fixed], return_index=True, return_inverse=True)
        self._same[fixed] = fixed[firsts[groups]]
        self._next, self._least = self._same[circuit["variables"]], circuit["least"]
        self._count = count = len(self._next)
        require_room(count)
        pointers, leasts = self._next, np.full(count, self._least)
        if mirror := self._predecessors():
            pointers, leasts = np.append(pointers, mirror[0]), np.append(leasts, np.full(count, mirror[1]))
        self._lookups = Lookups(model, views, rows, pointers, leasts[:, None] + np.arange(count))
        # A predecessor that the model does not have rules nothing out.
        self._lookups.allowed[count:][pointers[count:] == FALSE] = True
        self._pointers, self._leasts, self._may_skip = pointers, leasts, bool(circuit["may_skip"])
        self._triggers = self._find_triggers()

    def network(self, cost: Sums) -> Network:
        count, lookups, views = self._count, self._lookups, self._views
        allowed = lookups.allowed[:count] & (
            lookups.allowed[count:].T if len(self._pointers) > count else True
        )
        allowed &= self._may_skip | ~np.eye(count, dtype=bool)
        costs, is_known = np.zeros((count, count), np.int64), lookups.is_known[cost.variables]
        for variable, weight in looking(
            zip(cost.variables[is_known].tolist(), cost.coefficients[is_known].tolist(), strict=True)
        ):
            place, table = lookups.tables[variable]
            self._side(costs, place)[:] += weight * table
        rest = cost.only(~is_known)
        # The rest is at its cheapest, except that an arc pays for the Booleans that it decides.
        constant = int(rest.least(views.lower, views.upper).sum() - cost.bounds[0])
        unpaid = rest.only(~np.isin(rest.variables, self._triggers.literals >> 1))
        weights = dict(zip(unpaid.variables.tolist(), unpaid.coefficients.tolist(), strict=True))
        self._add_booleans(costs, rest)
        is_trigger = np.zeros(2 * len(views.base), bool)
        is_trigger[self._triggers.literals] = True
        is_amount = (
            (views.upper - 1.0 > views.lower) & ~lookups.is_known & ~self._model.mask_of(self._model.reals)
        )
        steps = find_steps(views, self._rows, is_amount, is_trigger)
        tracks = [*self._element_tracks(), *conditional_tracks(views, steps, self._triggers, count)]
        return Network(
            allowed,
            costs,
            constant,
            lambda tails, heads: (self._next[tails], heads + self._least),
            tracks,
            weights,
        )

    def _side(self, matrix: Ints, place: int) -> Ints:
        """The arcs that a pointer chooses among."""
        return matrix[place] if place < self._count else matrix[:, place - self._count]

    def _add_booleans(self, costs: Ints, cost: Sums) -> None:
        """Each is paid for by the arcs of one pointer only."""
        triggers = self._triggers
        places, found = matches(2 * cost.variables + (cost.coefficients < 0), triggers.literals)
        pointer = triggers.nodes[found] + self._count * triggers.is_backward[found]
        is_first = pointer == pointer[np.searchsorted(places, places)]
        own = Triggers(places[is_first], *(column[found[is_first]] for column in triggers[1:]))
        terms, tails, heads = own.arcs(np.arange(len(cost.variables)))
        firsts = np.unique((terms * self._count + tails) * self._count + heads, return_index=True)[1]
        np.add.at(costs, (tails[firsts], heads[firsts]), np.abs(cost.coefficients[terms[firsts]]))

    def _predecessors(self) -> tuple[Ints, int] | None:
        """From an `inverse`, or from `next[previous[i]] = i`."""
        model = self._model
        for row in (row for block in model.blocks_of(kinds.INVERSE) for row in block.rows()):
            for own, other in (("forward", "backward"), ("backward", "forward")):
                if (
                    np.array_equal(self._same[row[own]], self._next)
                    and row[f"{other}_least"] == self._least
                    and len(row[other]) == self._count
                ):
                    return ints(row[other]), row[f"{own}_least"]
        previous = np.zeros(self._count, np.int64)
        for array, indices, results in self._arrays():
            nodes = model.lower[results] - self._least
            is_node = (model.lower[results] == model.upper[results]) & (nodes >= 0) & (nodes < self._count)
            if np.array_equal(array, self._next):
                previous[nodes[is_node]] = indices[is_node]
        return (previous, 1) if 2 * np.count_nonzero(previous) > self._count else None

    def _arrays(self) -> Iterator[tuple[Ints, Ints, Ints]]:
        """Each array with an entry for each node, and the indices and results of its lookups."""
        found: dict[bytes, list[tuple[int, int]]] = defaultdict(list)
        for block in self._model.blocks_of(kinds.VARIABLE_ELEMENT):
            arrays, indices, results = (
                block.lists("variables"),
                block.scalars("index"),
                block.scalars("result"),
            )
            for row in looking(np.flatnonzero(arrays.lengths == self._count).tolist()):
                found[self._same[arrays.row(row)].tobytes()].append((indices[row], results[row]))
        for array, lookups in found.items():
            indices, results = ints(lookups).T
            yield np.frombuffer(array, np.int64), indices, results

    def _find_triggers(self) -> Triggers:
        """A literal that implies something of a pointer is false wherever that is."""
        views, count, lookups = self._views, self._count, self._lookups
        bases, firsts = np.unique(views.base[self._pointers], return_index=True)
        is_plain = (views.sign[self._pointers[firsts]] == 1) & lookups.is_known[bases]
        place, zero = np.full(len(views.base), -1), np.zeros(len(views.base), np.int64)
        place[bases[is_plain]], zero[bases] = (
            firsts[is_plain],
            (self._leasts - views.offset[self._pointers])[firsts],
        )
        found = [np.zeros((4, 0), np.int64)]

        def add(literals: Ints, variables: Ints, lows: Ints, highs: Ints) -> None:
            ranges = np.maximum(lows - zero[variables], 0), np.minimum(highs - zero[variables], count - 1)
            found.append(
                np.stack([literals, place[variables], *ranges])[
                    :, (literals > ALWAYS) & (ranges[0] <= ranges[1])
                ]
            )

        for sums, conditions, holds in unary_rows(self._rows, place >= 0):
            sums, conditions = (
                sums[np.abs(sums.coefficients) == 1],
                conditions[np.abs(sums.coefficients) == 1],
            )
            edge, is_upper = sums.bounds * sums.coefficients, sums.coefficients > 0
            ends = (
                (edge, edge)
                if holds is np.not_equal
                else (np.where(is_upper, edge + 1, -MODERATE), np.where(is_upper, MODERATE, edge - 1))
            )
            add(conditions ^ 1, sums.variables, *ends)
        for block in self._model.blocks_of(kinds.MEMBER):
            x = block.scalars("x")
            block = block[
                (block.scalars("mode") == Control.EQUIVALENT)
                & (place[views.base[x]] >= 0)
                & (views.sign[x] == 1)
            ]
            ranges = block.lists("ends")
            owners, (lows, highs) = (
                ranges.row_of_each()[::2],
                np.clip(ranges.flat(), -MODERATE, MODERATE).reshape(-1, 2).T,
            )
            x, literals = block.scalars("x")[owners], literals_of(views, block.scalars("control"))[owners]
            add(literals, views.base[x], lows - views.offset[x], highs - views.offset[x])
            is_single = ranges.lengths[owners] == 2
            for outside in ((0 * lows - MODERATE, lows - 1), (highs + 1, 0 * lows + MODERATE)):
                add(
                    np.where(is_single, literals ^ 1, 0),
                    views.base[x],
                    *(each - views.offset[x] for each in outside),
                )
        triggers = np.hstack(found)
        # Contraposition: what a trigger implies is the negation of a cause of its negation.
        places, causes = Clauses(self._model, views, self._rows).causes(triggers[0] ^ 1)
        _, pointers, lows, highs = triggers[:, places]
        return Triggers(causes ^ 1, pointers % count, lows, highs, pointers >= count)

    def _element_tracks(self) -> Iterator[Track]:
        """From rows that compare `quantity[next[i]]` with `quantity[i]`, in either direction."""
        views, count, lookups = self._views, self._count, self._lookups
        arrays = [each for each in self._arrays() if not lookups.is_known[views.base[each[0]]].any()]
        if not arrays:
            return
        chains = Chains(views, self._rows, lookups, self._triggers, count)
        for array, indices, results in arrays:
            variables, signs, offsets = views.base[array], views.sign[array], views.offset[array]
            if (
                max(np.abs(self._model.lower[array]).max(), np.abs(self._model.upper[array]).max())
                >= MODERATE
            ):
                continue
            is_fixed = views.lower[variables] >= views.upper[variables]
            ends = signs * views.lower[variables] + offsets, signs * views.upper[variables] + offsets
            for sign in (1, -1):
                lows, highs = (
                    (np.minimum(*ends), np.maximum(*ends))
                    if sign > 0
                    else (-np.maximum(*ends), -np.minimum(*ends))
                )
                relative, absolute = np.full((2, count, count), UNBOUND)
                for index, result in looking(zip(indices.tolist(), results.tolist(), strict=True)):
                    if (
                        int(views.base[index]) not in lookups.tables
                        or max(abs(int(self._model.lower[result])), abs(int(self._model.upper[result])))
                        >= MODERATE
                    ):
                        continue
                    place, table = lookups.of(index)
                    if not (table == np.arange(1, count + 1))[lookups.allowed[place]].all():
                        continue
                    node, way = place % count, sign if place < count else -sign
                    anchor = (0, 0) if is_fixed[node] else (int(variables[node]), way * int(signs[node]))
                    carried, alone = chains.least(
                        int(views.base[result]), way * int(views.sign[result]), anchor, place
                    )
                    shift = way * int(views.offset[result])
                    own = (
                        (alone + shift - way * int(ends[0][node]))
                        if is_fixed[node]
                        else carried + shift - way * int(offsets[node])
                    )
                    np.maximum(self._side(relative, place), own, out=self._side(relative, place))
                    if place < count:
                        np.maximum(absolute[node], alone + shift, out=absolute[node])
                relative[relative < UNBOUND // 2] = UNBOUND
                carries = (relative > UNBOUND).any(axis=1)
                rises = np.where(
                    carries[:, None],
                    relative,
                    np.where((absolute > lows) & (absolute > UNBOUND // 2), absolute, UNBOUND),
                )
                yield Track(variables * ~is_fixed, lows, highs, rises, carries, sign * signs, sign * offsets)
