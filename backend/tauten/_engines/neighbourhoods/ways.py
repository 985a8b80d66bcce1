"""Ways of choosing what to free. Each gives about `count` of a layer's variables that belong together."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from tauten._engines.neighbourhoods.walk import Walk
from tauten._model import kinds, tuning
from tauten._model.columns import Ints, distinct_values, ints
from tauten._model.deadline import look
from tauten._structure.objective import Depth, read_objective
from tauten._structure.problem import Problem

Way: TypeAlias = Callable[[Ints, int, Walk], Ints]


class Ways:
    def __init__(self, problem: Problem, random: np.random.Generator) -> None:
        model, views = problem.presolved.model, problem.presolved.views
        self._problem = problem
        self._random = random
        self._count = model.variable_count
        terms = read_objective(model, views, Depth.ALL).total.weights
        terms = {x: weight for x, weight in terms.items() if weight and x < problem.model.variable_count}
        self.costly = ints(list(terms))
        """The objective's terms."""
        self._weights = np.array(list(terms.values()), float)
        self._cheapest = np.where(self._weights > 0, views.lower[self.costly], views.upper[self.costly])
        self._arrays = [views.base[array] for array in model.arrays if array.ndim > 1 or len(array) > 2]
        self._tours = [
            (block.lists("variables").row(row), int(block.scalars("least")[row]))
            for block in model.blocks_of(kinds.CIRCUIT) * (not problem.reduction)
            for row in range(len(block))
        ]

    def available(self) -> list[Way]:
        return [
            self.at_random,
            self.in_runs,
            self.by_value,
            self.region,
            self.between_solutions,
            *[self.in_slices] * (len(self._arrays) > 1 or any(array.ndim > 1 for array in self._arrays)),
            *[self.near_costs] * (len(self.costly) > 1),
            *[self.along_a_tour] * bool(self._tours),
        ]

    def at_random(self, variables: Ints, count: int, walk: Walk) -> Ints:
        return self._random.permutation(variables)[:count]

    def in_runs(self, variables: Ints, count: int, walk: Walk) -> Ints:
        """Neighbours in this order. A few runs, so that one can trade with another."""
        runs = min(int(self._random.integers(tuning.MOST_FREED_RUNS)) + 1, count)
        starts = self._random.integers(len(variables), size=(runs, 1))
        return ints(variables[(starts + np.arange(-(-count // runs))).ravel() % len(variables)])

    def by_value(self, variables: Ints, count: int, walk: Walk) -> Ints:
        """A window of time, or the contents of a few bins."""
        order = np.lexsort((self._random.random(len(variables)), walk.current.values[variables]))
        return self.in_runs(variables[order], count, walk)

    def between_solutions(self, variables: Ints, count: int, walk: Walk) -> Ints:
        """Where another good solution differs."""
        other = walk.pool[self._random.integers(len(walk.pool))]
        differing = self.in_runs(variables, 4 * count, walk)
        differing = differing[other.values[differing] != walk.current.values[differing]]
        return self._filled(differing[:count], variables, count)

    def in_slices(self, variables: Ints, count: int, walk: Walk) -> Ints:
        """The same rows, columns or box of all the arrays. Axes of one length count as one."""
        is_wanted = self._mask(variables)
        arrays = [array for array in self._arrays if is_wanted[array].any()]
        if not arrays:
            return self.in_runs(variables, count, walk)
        shape = arrays[self._random.integers(len(arrays))].shape
        axes = self._random.permutation(len(shape))[: self._random.integers(1, 3)].tolist()
        # A variable comes when the last of its chosen indices has.
        turns = {axis: self._turns(shape[axis]) for axis in axes}
        turn = np.full(self._count, 2.0)
        for array in arrays:
            own = (
                turns
                if array.shape == shape
                else {
                    array.shape.index(len(each)): each for each in turns.values() if len(each) in array.shape
                }
            )
            latest = np.full(array.shape, 0.0 if own else 2.0)
            for axis, each in own.items():
                latest = np.maximum(latest, np.expand_dims(each, [k for k in range(array.ndim) if k != axis]))
            turn[array] = np.minimum(turn[array], latest)
        noise = self._random.random(len(variables))
        return variables[np.lexsort((noise, turn[variables]))[:count]]

    def along_a_tour(self, variables: Ints, count: int, walk: Walk) -> Ints:
        """Segments of a route, with what else the model has for those stops."""
        successors, least = self._tours[self._random.integers(len(self._tours))]
        following = (walk.current.values[successors] - least).tolist()
        stops = [int(self._random.integers(len(following)))]
        while following[stops[-1]] != stops[0]:
            stops.append(following[stops[-1]])
        chosen = self.in_runs(ints(stops), -(-count * len(following) // len(variables)), walk)
        arrays = [array for array in self._arrays if array.shape == successors.shape]
        bases = self._problem.presolved.views.base[successors]
        found = np.concatenate([each[chosen] for each in (bases, *arrays)])
        return self._filled(found[self._mask(variables)[found]], variables, count)

    def region(self, variables: Ints, count: int, walk: Walk) -> Ints:
        return self._grown(self._random.choice(variables, self._random.integers(1, 3)), variables, count)

    def near_costs(self, variables: Ints, count: int, walk: Walk) -> Ints:
        """Regions round the terms that cost most."""
        excess = self._weights * (walk.current.values[self.costly].astype(float) - self._cheapest)
        keys = self._random.exponential(size=len(excess)) / np.maximum(excess, 1e-9)
        return self._grown(self.costly[np.argsort(keys)[: self._random.integers(1, 4)]], variables, count)

    def _turns(self, length: int) -> np.typing.NDArray[np.float64]:
        """From 0 to 1, for each index: outwards from one of them, or at random."""
        if self._random.random() < 0.5:
            return self._random.permutation(length) / length
        return np.asarray((np.arange(length) - self._random.integers(length)) % length / length)

    def _grown(self, seeds: Ints, variables: Ints, count: int) -> Ints:
        """Breadth first. A long constraint ties its variables less, so it gives only a few of them."""
        graph, random = self._problem.incidence, self._random
        is_wanted, is_reached = self._mask(variables), self._mask(seeds)
        found, frontier = seeds[is_wanted[seeds]], seeds
        for _ in range(tuning.MOST_ROUNDS):
            look()
            if len(found) >= count or not len(frontier):
                break
            rows = graph.constraints[frontier].flat()
            rows = random.choice(rows, min(len(rows), tuning.REGION_BREADTH * count), replace=False)
            scopes = graph.scopes[distinct_values(rows)]
            chances = np.repeat((tuning.SHORT_SCOPE / scopes.lengths) ** 1.5, scopes.lengths)
            frontier = scopes.flat()[random.random(len(chances)) < chances]
            frontier = distinct_values(frontier[~is_reached[frontier]])
            is_reached[frontier] = True
            found = np.concatenate([found, random.permutation(frontier[is_wanted[frontier]])])
        return self._filled(found[:count], variables, count)

    def _filled(self, found: Ints, variables: Ints, count: int) -> Ints:
        missing = max(count - len(found), 0)
        return np.concatenate([found, self._random.choice(variables, missing)]) if missing else found

    def _mask(self, variables: Ints) -> np.typing.NDArray[np.bool_]:
        return self._problem.presolved.model.mask_of(variables)
