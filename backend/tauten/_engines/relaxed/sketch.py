"""A copy of the relaxation for heuristics, and the ways of choosing a part of it.

Each way ranks the columns, with those that are to stay open first.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from tauten._engines.kernel.completion import Proposal
from tauten._engines.kernel.shared import SharedKernel
from tauten._model import tuning
from tauten._model.columns import LARGEST, Ints, ints
from tauten._model.reals import Reals
from tauten._structure.relaxation.rows import ColumnKind


class Sketch:
    def __init__(self, kernel: SharedKernel, random: np.random.Generator) -> None:
        assert kernel.relaxation
        self._program, self._random = kernel.relaxation.program, random
        self._model = kernel.problem.model
        self.optima = kernel.root_optima()
        self.native = kernel.sketch()
        self.ticks = 5 * self.native.size()
        """What drawing it costs, or ranking its columns."""
        self.lower, self.upper, _, whole = self.native.columns().reshape(-1, 4).T
        self.is_whole, self.is_open = whole == 1, self.lower < self.upper
        self.relaxed, self.reduced_costs = self.native.root_solution(), self.native.reduced_costs()
        """At the root's optimum. Empty before there is one."""
        self.is_all_whole = bool((self.is_whole | ~self.is_open).all())
        self.step = 0 if self._model.has_real_objective else 1 - 1e-4
        """By which a better solution is at least cheaper."""
        variables, kinds = self._program.columns.T[:2]
        is_sum = (kinds == ColumnKind.INTEGER) & kernel.problem.definitions.is_defined[variables]
        self.is_fixable = self.is_open & ~np.isnan(kernel.columns_at(kernel.problem.presolved.model.lower))
        """A wide variable that others define must follow them."""
        self.is_fixable[: len(kinds)] &= ~(is_sum & (self.upper - self.lower > 1)[: len(kinds)])

    def own_cost(self, cost: int) -> float:
        if self._model.has_real_objective:
            return self._model.measure(cost)
        return (cost - self._program.constant) / (self._program.scale or 1)

    def least_gain(self, cost: float) -> float:
        """On a solution of this cost. A smaller one would be lost in the simplex's tolerances."""
        return max(self.step, 2e-6 * max(1, abs(cost)))

    def proposal(self, point: Reals, cost: float) -> Proposal:
        variables, kinds, compared, _ = self._program.columns.T
        values = ints(np.clip(point[: len(kinds)], -LARGEST / 2, LARGEST / 2))
        is_told = (kinds == ColumnKind.INTEGER) | ((kinds == ColumnKind.EQUAL) & (values == 1))
        values = np.where(kinds == ColumnKind.EQUAL, compared, values)
        is_decision = (self.is_fixable | ~self.is_open)[: len(kinds)]
        told = np.flatnonzero(is_told & is_decision)
        told = told[np.argsort(values[told] == 0, kind="stable")]
        promised = cost + self.least_gain(cost) / 2
        if not self._model.has_real_objective:
            promised = (
                promised * self._program.scale + self._program.constant if self._program.scale else np.inf
            )
        return Proposal(variables[told], values[told], len(told), ints([]), promised)

    def outside_core(self, point: Reals) -> Ints:
        """Where columns far outnumber rows, the unused ones with the worst reduced costs only slow a part."""
        unused = np.flatnonzero(self.is_fixable & self.is_whole & (point == self.lower) & (self.lower == 0))
        core = tuning.CORE_COLUMNS_PER_ROW * self.native.height()
        if len(unused) <= core:
            return unused[:0]
        return unused[np.argpartition(self.reduced_costs[unused], core)[core:]]

    def by_disagreement(self, columns: Ints, point: Reals) -> Ints:
        """With the root's optimum, and then by reduced cost."""
        disagreement = np.minimum(np.abs(self.relaxed - point), 1)[columns]
        dearness = np.argsort(np.argsort(np.abs(self.reduced_costs[columns]))) / max(len(columns), 1)
        noise = self._random.random((2, len(columns)))
        doubt = (disagreement > 1e-6) * (1 + disagreement + noise[0]) - dearness + noise[1] / 2
        return columns[np.argsort(-doubt)]

    def at_random(self, columns: Ints, point: Reals) -> Ints:
        return self._random.permutation(columns)

    def in_runs(self, columns: Ints, point: Reals) -> Ints:
        """A model lists together the columns of one product, or one day."""
        runs = self._random.integers(1, 2 * tuning.MOST_FREED_RUNS)
        distances = np.abs(np.arange(len(columns)) - self._random.integers(len(columns), size=(runs, 1)))
        return columns[np.argsort(distances.min(axis=0))]

    def by_heat(self, columns: Ints, point: Reals) -> Ints:
        """Heat spreads from a few columns through the rows. A long row shares it out, and so passes on
        less."""
        (rows, cells), random = self._pattern, self._random
        lengths = np.maximum(np.bincount(rows), 1)
        conductance = random.exponential(size=len(lengths)) / lengths ** random.uniform(0, 2)
        heat = np.zeros(len(point))
        heat[random.choice(columns, random.integers(1, tuning.MOST_FREED_RUNS + 1))] = 1
        degrees = np.bincount(cells, conductance[rows], len(heat)) + 1e-300
        for _ in range(max(2, min(tuning.MOST_ROUNDS, 2 * tuning.STEP_TICKS // self.native.size()))):
            in_rows = np.bincount(rows, heat[cells], len(lengths)) * conductance / lengths
            heat += np.bincount(cells, in_rows[rows], len(heat)) / degrees
        return columns[np.lexsort((random.random(len(columns)), -heat[columns]))]

    @cached_property
    def _pattern(self) -> tuple[Ints, Ints]:
        return self.native.pattern()
