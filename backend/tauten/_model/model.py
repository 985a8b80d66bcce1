"""A constraint problem: variables, and constraints held as columns, grouped by kind."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tauten._model.columns import Column, Ints, Mask, Ragged, ints, is_same, picked, same, stored_once
from tauten._model.kinds import (
    CONJUNCTION,
    LINEAR,
    REAL_KINDS,
    REAL_LINEAR,
    Control,
    Kind,
    Precision,
    RealRelation,
    Relation,
    Strength,
)
from tauten._model.original import Original
from tauten._model.reals import key_of, keys_of, number_of

FALSE, TRUE = 0, 1
"""The first two variables of every model are these constants."""

NO_ORIGIN = -1
"""Of a row that states a declared domain, or that the solver made up."""


class Goal(NamedTuple):
    variable: int
    maximise: bool

    @property
    def sign(self) -> int:
        return -1 if self.maximise else 1


@dataclass(frozen=True)
class Block:
    """Constraints of one kind."""

    kind: Kind
    columns: dict[str, Column]
    origins: Column
    """For each row, the number of the user's constraint that it came from, or a list of those. With the
    declared domains, and the equations that merge variables, they imply it."""
    requested: Strength = Strength.DEFAULT
    """Set if the modeller asked for domain consistency or more on all of them."""

    def __len__(self) -> int:
        return len(self.columns[self.kind.columns[0]])

    def __getitem__(self, rows: Ints | Mask | slice) -> Block:
        def part(column: Column) -> Column:
            return column[rows] if isinstance(column, Ragged) else picked(column, rows)

        columns = {name: part(column) for name, column in self.columns.items()}
        return Block(self.kind, columns, part(self.origins), self.requested)

    def pieces(self, most_rows: int) -> list[Block]:
        """Work on one piece at a time needs smaller temporary arrays."""
        if len(self) <= most_rows:
            return [self]
        parts = (self[first : first + most_rows] for first in range(0, len(self), most_rows))
        lists = self.kind.list_columns
        return [part.with_columns(**{name: part.lists(name).trimmed() for name in lists}) for part in parts]

    def with_columns(self, **columns: Column) -> Block:
        return Block(self.kind, self.columns | columns, self.origins, self.requested)

    def scalars(self, name: str) -> Ints:
        column = self.columns[name]
        assert not isinstance(column, Ragged)
        return column

    def lists(self, name: str) -> Ragged:
        column = self.columns[name]
        assert isinstance(column, Ragged)
        return column

    def origin_lists(self) -> Ragged:
        return self.origins if isinstance(self.origins, Ragged) else Ragged.of_columns(self.origins)

    def for_kernel(self) -> list[tuple[Ints, Ints, Ints, bool]]:
        """Each column's values, starts and lengths (empty for scalars), and whether it holds variables. What
        is the same for all the rows may be given once."""

        def by_row(column: Ints) -> Ints:
            return ints(column[:1] if is_same(column) else column)

        arrays = []
        for name in self.kind.columns:
            column, is_variable = self.columns[name], name in self.kind.variable_columns
            if isinstance(column, Ragged):
                arrays.append(
                    (ints(column.values), by_row(column.starts), by_row(column.lengths), is_variable)
                )
            else:
                arrays.append((by_row(column), ints([]), ints([]), is_variable))
        return arrays

    def variables(self) -> Ints:
        """Of all the constraints, with repeats."""
        columns = (self.columns[name] for name in self.kind.variable_columns)
        return ints(
            np.concatenate([column.flat() if isinstance(column, Ragged) else column for column in columns])
        )

    def touching(self, variables: Mask) -> Mask:
        """Which constraints are on any of these variables."""
        found = np.zeros(len(self), bool)
        for name in self.kind.variable_columns:
            column = self.columns[name]
            found |= (
                column.count_where(variables[column.values]) > 0
                if isinstance(column, Ragged)
                else variables[column]
            )
        return found

    def rows(self) -> Iterator[dict[str, Any]]:
        """Each constraint as plain integers and lists. Slow: for the few rows that need exact arithmetic."""
        for index in range(len(self)):
            yield {
                name: column.row(index).tolist() if isinstance(column, Ragged) else int(column[index])
                for name, column in self.columns.items()
            }


@dataclass
class Model:
    """Booleans are variables over 0..1, and constants are fixed variables."""

    lower: Ints = field(default_factory=lambda: ints([FALSE, TRUE]))
    upper: Ints = field(default_factory=lambda: ints([FALSE, TRUE]))
    blocks: list[Block] = field(default_factory=list)
    unbounded: Ints = field(default_factory=lambda: ints([]))
    """Variables that range over all the integers, whatever `lower` and `upper` say."""
    reals: Ints = field(default_factory=lambda: ints([]))
    """Variables whose bounds and values are keys."""
    auxiliary: Ints = field(default_factory=lambda: ints([]))
    """Variables that a compiler introduced. The search prefers the others."""
    outputs: Ints = field(default_factory=lambda: ints([]))
    """What a solution consists of."""
    arrays: list[Ints] = field(default_factory=list)
    """Of variables, in the shapes that the modeller gave them."""
    stated_sets: tuple[Block, ...] = ()
    """For the check alone: the set constraints that some blocks stand for. Drop them with any of those."""
    objective: int | None = None
    maximise: bool = False
    later_goals: tuple[Goal, ...] = ()
    """They break the objective's ties, in this order. The engines see one goal at a time."""
    original: Original | None = None
    """Set once its floats have been lowered. Solutions are checked against that model."""
    name_origin: Callable[[int], str] | None = None
    """Names one of the user's constraints, for a message."""

    def __getstate__(self) -> dict[str, Any]:
        """The names stay where the model was read."""
        return vars(self) | {"name_origin": None}

    @property
    def sign(self) -> int:
        """The *cost* of a solution, which is minimised, is its objective times this."""
        return -1 if self.maximise else 1

    @property
    def goals(self) -> tuple[Goal, ...]:
        return () if self.objective is None else (Goal(self.objective, self.maximise), *self.later_goals)

    def aimed_at(self, *goals: Goal) -> Model:
        """In place of its own goals. The two models share all else."""
        objective, maximise = goals[0] if goals else (None, False)
        return replace(self, objective=objective, maximise=maximise, later_goals=goals[1:])

    @property
    def has_reals(self) -> bool:
        return bool(len(self.reals) or self.blocks_of(*REAL_KINDS))

    @property
    def has_real_objective(self) -> bool:
        return self.objective is not None and self.objective in self.reals

    def measure(self, cost: int) -> float:
        """The number that a cost, or a value of the objective, stands for."""
        return number_of(cost) if self.has_real_objective else cost

    def given_cost(self, cost: int) -> int:
        """As the model that the user gave has it."""
        if self.original is None or self.objective is None:
            return cost
        return self.sign * self.original.value(self.objective, self.sign * cost)

    @property
    def is_open_integer(self) -> Mask:
        return (self.lower < self.upper) & ~self.mask_of(self.reals)

    @property
    def discrete_outputs(self) -> Ints:
        """What tells two solutions apart."""
        return self.outputs[~self.mask_of(self.reals)[self.outputs]]

    def describe(self, block: Block, row: int) -> str:
        origins = [origin for origin in block.origin_lists().row(row).tolist() if origin != NO_ORIGIN]
        if self.name_origin is None or not origins:
            return f"a constraint of kind {block.kind.name}"
        return self.name_origin(origins[0]) + f" and {len(origins) - 1} more" * (len(origins) > 1)

    @property
    def variable_count(self) -> int:
        return len(self.lower)

    def copy(self) -> Model:
        return replace(self, lower=self.lower.copy(), upper=self.upper.copy(), blocks=list(self.blocks))

    def add_variables(self, lower: ArrayLike, upper: ArrayLike) -> Ints:
        first = self.variable_count
        self.lower = np.concatenate([self.lower, ints(lower)])
        self.upper = np.concatenate([self.upper, ints(upper)])
        return np.arange(first, self.variable_count)

    def add_reals(self, lower: ArrayLike, upper: ArrayLike) -> Ints:
        added = self.add_variables(keys_of(lower), keys_of(upper))
        self.reals = np.concatenate([self.reals, added])
        return added

    def hide(self, variables: Ints) -> Ints:
        """Makes them auxiliary, and returns them."""
        self.auxiliary = np.concatenate([self.auxiliary, variables])
        return variables

    def add_constants(self, values: Ints) -> Ints:
        distinct, which = np.unique(values, return_inverse=True)
        return self.add_variables(distinct, distinct)[which]

    def add(self, kind: Kind, origins: Column | None = None, **columns: Column | int) -> None:
        """Add constraints. A plain integer stands for a column of that value."""
        count = next(len(column) for column in columns.values() if not isinstance(column, int))
        filled: dict[str, Column] = {}
        starts = ints([])
        for name in kind.columns:
            column = columns[name]
            if isinstance(column, Ragged):
                starts = starts if np.array_equal(starts, column.starts) else stored_once(column.starts)
                filled[name] = Ragged(column.values, starts, stored_once(column.lengths))
            else:
                filled[name] = same(column, count) if isinstance(column, int) else stored_once(column)
        if count:
            self.blocks.append(Block(kind, filled, same(NO_ORIGIN, count) if origins is None else origins))

    def add_sums(
        self,
        variables: Ragged,
        coefficients: Ragged,
        relation: Relation,
        bound: Ints | int,
        origins: Column | None = None,
    ) -> None:
        """Add linear constraints that always hold."""
        self.add(
            LINEAR,
            origins,
            variables=variables,
            coefficients=coefficients,
            bound=bound,
            relation=relation,
            control=TRUE,
            mode=Control.IMPLIES,
            strength=Strength.DEFAULT,
        )

    def add_real_sums(
        self,
        variables: Ragged,
        factors: ArrayLike,
        relation: RealRelation,
        bound: ArrayLike,
        control: Ints | int = TRUE,
        mode: Control = Control.IMPLIES,
        precision: Precision = Precision.USUAL,
    ) -> None:
        """The factors are parallel to `variables.flat()`."""
        packed = variables.packed()
        self.add(
            REAL_LINEAR,
            variables=packed,
            coefficients=packed.with_values(keys_of(factors)),
            bound=keys_of(np.broadcast_to(bound, len(packed))),
            relation=relation,
            control=control,
            mode=mode,
            unit=key_of(1),
            precision=precision,
        )

    def require_all(self, booleans: Ints) -> None:
        positive, negative = Ragged.of_rows([booleans]), Ragged.of_rows([[]])
        self.add(CONJUNCTION, positive=positive, negative=negative, control=TRUE, mode=Control.IMPLIES)

    def demand_better_than(self, cost: int) -> None:
        assert self.objective is not None
        if self.has_real_objective:
            self.add_real_sums(
                Ragged.of_rows([[self.objective]]), [self.sign], RealRelation.LESS, number_of(cost)
            )
            return
        variables, coefficients = Ragged.of_rows([[self.objective, TRUE]]), Ragged.of_rows([[self.sign, 1]])
        self.add_sums(variables, coefficients, Relation.AT_MOST, cost)

    def primary_variables(self) -> Ints:
        """The open integers that the modeller declared, less the objective."""
        is_primary = self.is_open_integer & (~self.mask_of(self.auxiliary) | self.mask_of(self.outputs))
        if self.objective is not None:
            is_primary[self.objective] = False
        return np.flatnonzero(is_primary)

    def drop_rows(self, rows: Mapping[int, Ints]) -> None:
        """By the place of their block. Blocks that are left empty go too."""
        for place, dropped in rows.items():
            if len(dropped):
                is_kept = np.ones(len(self.blocks[place]), bool)
                is_kept[dropped] = False
                self.blocks[place] = self.blocks[place][is_kept]
        self.blocks = [block for block in self.blocks if len(block)]

    def blocks_of(self, *kinds: Kind) -> list[Block]:
        return [block for block in self.blocks if block.kind in kinds]

    def mask_of(self, variables: Ints) -> Mask:
        mask = np.zeros(self.variable_count, bool)
        mask[variables] = True
        return mask

    def unconditional(self, block: Block) -> Mask:
        """Which of the constraints hold whatever the search does."""
        if "control" not in block.columns:
            return np.ones(len(block), bool)
        return np.asarray(self.lower[block.scalars("control")] == TRUE)

    def equations(self, block: Block) -> Mask:
        """Which of these sums are equations that always hold."""
        return np.asarray(self.unconditional(block) & (block.scalars("relation") == Relation.EQUAL))
