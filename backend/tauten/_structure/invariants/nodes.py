"""Collects the nodes of `kernel/local_search/network.hpp`. The first ones are the model's variables."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from tauten._model.columns import LARGEST, Ints, Mask, Ragged, concatenated, ints, starts_of
from tauten._model.deadline import look
from tauten._model.model import FALSE, Model
from tauten._presolve.views import Views

WIDEST = 2**56


class Op(IntEnum):
    """Matches its namesake in `kernel/local_search/network.hpp`."""

    DECISION = 0
    SUM = 1
    PRODUCT = 2
    QUOTIENT = 3
    REMAINDER = 4
    POWER = 5
    ABSOLUTE = 6
    MAXIMUM = 7
    ELEMENT = 8
    VARIABLE_ELEMENT = 9
    ARG_MAXIMUM = 10
    DISTINCT_VALUES = 11
    OUTSIDE = 12
    PARITY = 13
    REPEATS = 14
    LEX = 15
    PRECEDENCE = 16
    CIRCUIT = 17
    CUMULATIVE = 18
    DISJUNCTIVE = 19
    TABLE = 20
    NEGATIVE_TABLE = 21
    REACHABLE = 22
    ACYCLIC = 23


@dataclass(frozen=True)
class Functions:
    """One for each row of `variables`. The arrays after it are parallel to its flat values."""

    op: Op
    variables: Ragged
    factors: ArrayLike = 1
    shifts: Ints | Mask | int = 0
    """Added to each product."""
    tested: Ints | None = None
    """If given, a term is its factor where the variable has this value, and otherwise zero."""
    constants: Ragged | None = None
    sign: ArrayLike = 1
    offset: ArrayLike = 0
    """The result is the sign times the function, or times its test, plus this."""
    test: tuple[ArrayLike, ArrayLike] | None = None


class Nodes:
    def __init__(self, model: Model, views: Views, lower: Ints, upper: Ints) -> None:
        """Decisions keep to the bounds that are given. What is defined has the declared ones."""
        self._views = views
        self._own = np.zeros((model.variable_count, 12), np.int64)
        self._own[:, 1:4] = np.column_stack([lower, upper, np.ones_like(lower)])
        self._added: list[Ints] = []
        self._operands: list[Ints] = []
        self._constants: dict[int, tuple[int, Ints]] = {}
        self._groups: list[tuple[int, int, bool]] = []
        self.operand_count = 0

    @property
    def is_decision(self) -> Mask:
        """By variable, as things stand."""
        return np.asarray(self._own[self._views.base, 0] == Op.DECISION)

    def require(self, functions: Functions, low: ArrayLike = 0, high: ArrayLike = 0) -> None:
        self._append(self._rows(functions, low, high))

    def equate(
        self, functions: Functions, results: Ints, defines: Mask, is_implied: ArrayLike = False
    ) -> None:
        """Each result is its function, by definition or as a constraint. An implied one may also be less."""
        views, rows = self._views, self._rows(functions, -WIDEST, WIDEST)
        # A row can name one variable twice.
        places = np.flatnonzero(defines & self.is_decision[results])
        places = places[np.unique(views.base[results[places]], return_index=True)[1]]
        defined, variables = rows[places], results[places]
        bases, signs = views.base[variables], views.sign[variables]
        defined[:, 1], defined[:, 2] = views.lower[bases], views.upper[bases]
        defined[:, 3], defined[:, 4] = (
            signs * defined[:, 3],
            signs * (defined[:, 4] - views.offset[variables]),
        )
        self._own[bases] = defined
        is_left = np.ones(len(rows), bool)
        is_left[places] = False
        count = int(is_left.sum())
        differences = self._rows(
            Functions(Op.SUM, Ragged.of_columns(results[is_left], np.full(count, FALSE))),
            np.where(np.broadcast_to(is_implied, len(rows))[is_left], -WIDEST, 0),
            0,
        )
        self._operands[-1][1::2, 0], self._operands[-1][1::2, 2] = self._append(rows[is_left]), -1
        self._append(differences)

    def restrict(self, variables: Ints, ends: Ragged) -> None:
        """Moves keep those that are decisions within these ranges."""
        is_usable = (self._own[variables, 0] == Op.DECISION) & (self._views.base[variables] == variables)
        self._own[variables[is_usable], 10:] = self._stored(ends)[is_usable]

    def group(self, variables: Ints, least: int, is_tour: bool) -> None:
        self._groups.append((self.operand_count, len(variables), is_tour))
        self._rows(Functions(Op.REPEATS, Ragged.of_rows([variables]), shifts=-least), 0, 0)

    def operand(self, variable: int, factor: int) -> int:
        self._rows(Functions(Op.MAXIMUM, Ragged.of_rows([[variable]]), factor), 0, 0)
        return self.operand_count - 1

    def for_kernel(self) -> tuple[Ints, Ints, Ints, Ints]:
        return (
            np.concatenate([self._own, *self._added]),
            np.concatenate([np.zeros((0, 4), np.int64), *self._operands]),
            concatenated([values for _, values in self._constants.values()]),
            ints(self._groups).reshape(-1, 3),
        )

    def _append(self, rows: Ints) -> Ints:
        first = len(self._own) + sum(map(len, self._added))
        self._added.append(rows)
        return np.arange(first, first + len(rows))

    def _stored(self, lists: Ragged) -> Ints:
        """The start and the length of each."""
        end = sum(len(values) for _, values in self._constants.values())
        start, _ = self._constants.setdefault(id(lists.values), (end, lists.values))
        return np.column_stack([start + lists.starts, lists.lengths])

    def _rows(self, functions: Functions, low: ArrayLike, high: ArrayLike) -> Ints:
        look()
        views, lengths, variables = self._views, functions.variables.lengths, functions.variables.flat()
        signs, offsets = views.sign[variables], views.offset[variables]
        factors = ints(np.broadcast_to(functions.factors, len(variables)))
        if functions.tested is None:
            terms = np.zeros_like(signs), factors * signs, factors * offsets + functions.shifts
        else:
            terms = np.ones_like(signs), factors, signs * (functions.tested - offsets)
        operands = np.column_stack([views.base[variables], *terms])
        if functions.op is Op.SUM and not factors.all():
            lengths = np.bincount(functions.variables.row_of_each()[factors != 0], minlength=len(lengths))
            operands = operands[factors != 0]
        rows = np.zeros((len(lengths), 12), np.int64)
        test = functions.test or (-LARGEST, LARGEST)
        columns = functions.op, low, high, functions.sign, functions.offset, functions.test is not None, *test
        for place, column in enumerate((*columns, self.operand_count + starts_of(lengths), lengths)):
            rows[:, place] = column
        if functions.constants is not None:
            rows[:, 10:] = self._stored(functions.constants)
        self._operands.append(operands)
        self.operand_count += len(operands)
        return rows
