"""A constraint problem: integer variables, and constraints held as columns, grouped by kind."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tauten._columns import Column, Ints, Mask, Ragged, ints
from tauten._kinds import LINEAR, Control, Kind, Relation, Strength

FALSE, TRUE = 0, 1
"""The first two variables of every model are these constants."""


@dataclass(frozen=True)
class Block:
    """Constraints of one kind."""

    kind: Kind
    columns: dict[str, Column]
    wish: Strength = Strength.DEFAULT
    """Set if the modeller asked for domain consistency or more on all of them."""

    def __len__(self) -> int:
        return len(self.columns[self.kind.columns[0]])

    def __getitem__(self, rows: Ints | Mask) -> Block:
        return self.with_columns(**{name: column[rows] for name, column in self.columns.items()})

    def with_columns(self, **columns: Column) -> Block:
        return Block(self.kind, self.columns | columns, self.wish)

    def scalars(self, name: str) -> Ints:
        column = self.columns[name]
        assert not isinstance(column, Ragged)
        return column

    def lists(self, name: str) -> Ragged:
        column = self.columns[name]
        assert isinstance(column, Ragged)
        return column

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
    auxiliary: Ints = field(default_factory=lambda: ints([]))
    """Variables that a compiler introduced. The search prefers the others."""
    outputs: Ints = field(default_factory=lambda: ints([]))
    """What a solution consists of."""
    objective: int | None = None
    maximise: bool = False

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

    def add_constants(self, values: Ints) -> Ints:
        distinct, which = np.unique(values, return_inverse=True)
        return self.add_variables(distinct, distinct)[which]

    def add(self, kind: Kind, **columns: Column | int) -> None:
        """Add constraints. A plain integer stands for a column of that value."""
        count = next(len(column) for column in columns.values() if not isinstance(column, int))
        filled: dict[str, Column] = {}
        for name in kind.columns:
            column = columns[name]
            filled[name] = np.full(count, int(column)) if isinstance(column, int) else column
        if count:
            self.blocks.append(Block(kind, filled))

    def add_sums(
        self, variables: Ragged, coefficients: Ragged, relation: Relation, bound: Ints | int
    ) -> None:
        """Add linear constraints that always hold."""
        self.add(
            LINEAR,
            variables=variables,
            coefficients=coefficients,
            bound=bound,
            relation=relation,
            control=TRUE,
            mode=Control.IMPLIES,
            strength=Strength.DEFAULT,
        )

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
