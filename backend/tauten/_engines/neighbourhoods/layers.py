"""Which variables a neighbourhood speaks of, and how it keeps those that it does not free.

Keeping a variable that follows from others pins those too, and a model seldom says which are its real
decisions. So there are several layers of them, and the search finds out which pay.
"""

from __future__ import annotations

import numpy as np

from tauten._model import kinds, tuning
from tauten._model.columns import Ints, Mask, Ragged, distinct_values, ints
from tauten._model.kinds import Relation
from tauten._model.model import TRUE, Block
from tauten._structure.problem import Problem

_NOTHING = ints([])


class Layer:
    """Keeps values."""

    def __init__(self, variables: Ints) -> None:
        self.variables = variables

    def kept(self, is_freed: Mask, values: Ints) -> tuple[Ints, Ints]:
        """The variables that keep their values, and a row for each two tasks that keep their order."""
        return self.variables[~is_freed[self.variables]], _NOTHING


class LooseLayer(Layer):
    """Times and amounts float. They keep only their order on resources, and the inequalities that held."""

    def __init__(self, problem: Problem, variables: Ints, is_floating: Mask) -> None:
        super().__init__(variables)
        model, views = problem.presolved.model, problem.presolved.views
        self._base = views.base
        self._incidence = problem.incidence
        self._rigid = variables[~is_floating[variables]]
        is_moved = self._incidence.downstream(is_floating, tuning.DOWNSTREAM_STEPS)
        is_moved = (is_moved & (is_floating | (views.upper > views.lower + 1)))[views.base]
        conditions = [
            block[~model.unconditional(block) & (block.scalars("relation") == Relation.AT_MOST)]
            for block in model.blocks_of(kinds.LINEAR)
        ]
        conditions = [block[block.touching(is_moved)] for block in conditions]
        self._controls = np.concatenate([_NOTHING, *(block.scalars("control") for block in conditions)])
        self._terms = Ragged.joined([block.lists("variables") for block in conditions])
        resources = model.blocks_of(kinds.CUMULATIVE, kinds.DISJUNCTIVE)
        self._resources = [_resource(block, row) for block in resources for row in range(len(block))]
        times = (tasks[:2].ravel() for tasks, _ in self._resources)
        self.timed = distinct_values(np.concatenate([_NOTHING, *times]))

    def kept(self, is_freed: Mask, values: Ints) -> tuple[Ints, Ints]:
        is_loose = self._incidence.downstream(is_freed, tuning.DOWNSTREAM_STEPS)[self._base]
        holds = (self._terms.count_where(is_loose[self._terms.values]) == 0) & (values[self._controls] == 1)
        orders = [
            chained(tasks[:, ~is_loose[tasks].any(axis=0)], int(values[capacity]), values)
            for tasks, capacity in self._resources
        ]
        sequences = np.concatenate([np.zeros((0, 3), np.int64), *orders])
        sequences = sequences[np.argsort(values[sequences[:, 0]], kind="stable")]
        return np.concatenate([self._rigid[~is_freed[self._rigid]], self._controls[holds]]), sequences


def _resource(block: Block, row: int) -> tuple[Ints, int]:
    """The starts, durations and demands as three rows, and the capacity."""
    starts, durations = block.lists("starts").row(row), block.lists("durations").row(row)
    if block.kind is kinds.DISJUNCTIVE:
        return ints([starts, durations, np.full(len(starts), TRUE)]), TRUE
    return ints([starts, durations, block.lists("demands").row(row)]), int(block.scalars("capacity")[row])


def chained(tasks: Ints, capacity: int, values: Ints) -> Ints:
    """Each task takes the units that have been idle longest, and so follows the tasks that gave them back."""
    tasks = tasks[:, (values[tasks[1:]] > 0).all(axis=0)]
    starts, durations, demands = values[tasks]
    takers, givers = np.argsort(starts, kind="stable"), np.argsort(starts + durations, kind="stable")
    taken, given = np.cumsum(demands[takers]), capacity + np.cumsum(demands[givers])
    ends = np.union1d(taken, given)
    ends = ends[(ends > capacity) & (ends <= demands.sum())]
    before, after = givers[np.searchsorted(given, ends)], takers[np.searchsorted(taken, ends)]
    return np.column_stack([tasks[0, before], tasks[1, before], tasks[0, after]])


def layers_of(problem: Problem, costly: Ints) -> list[Layer]:
    """The first has the model's decisions, as far as they are known."""
    model, views = problem.presolved.model, problem.presolved.views
    assert model.objective is not None
    is_usable = (views.lower < views.upper) & ~model.mask_of(model.reals)
    is_usable[problem.model.variable_count :] = False
    is_usable[views.base[model.objective]] = False

    def among(variables: Ints) -> Ints:
        bases = views.base[variables]
        bases = bases[is_usable[bases]]
        return bases[np.sort(np.unique(bases, return_index=True)[1])]

    phases = [among(phase.variables) for phase in problem.stated.phases]
    stated, primary = among(np.concatenate([_NOTHING, *phases])), among(model.primary_variables())
    undefined = primary[~problem.definitions.is_defined[primary]]
    candidates = [stated, undefined[~np.isin(undefined, costly)], *phases[:1]]
    candidates += [undefined] * (2 * len(candidates[1]) < len(undefined))
    distinct = {np.sort(each).tobytes(): each for each in candidates if len(each) > 1}
    layers = [Layer(each) for each in distinct.values() or [primary][: len(primary)]]
    is_floating = views.upper.astype(float) - views.lower > tuning.FLOATING_WIDTH
    for block in model.blocks_of(kinds.CUMULATIVE, kinds.DISJUNCTIVE):
        is_floating[views.base[block.lists("starts").flat()]] = True
    is_floating &= is_usable
    if is_floating[undefined].any() and not problem.reduction:
        layers.append(LooseLayer(problem, undefined, is_floating))
    return layers
