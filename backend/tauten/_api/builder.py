"""All that a public model holds: its rows, its variables' names, and enough of its statements to print it."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar, cast

from numpy.typing import NDArray

from tauten._api.bulk import BulkDraft
from tauten._api.expressions import Condition, Expression, owned_nodes, shaped, wrap
from tauten._api.lowering import Lowering
from tauten._api.nodes import Declaration, Node, Variable
from tauten._api.ownership import Owner
from tauten._api.real_operations import require_whole
from tauten._model import model as flat
from tauten._model.annotations import StatedSearch
from tauten._model.columns import Ints, ints
from tauten._model.draft import Cell
from tauten._model.kinds import Kind
from tauten._model.reals import number_of

_Made = TypeVar("_Made", bound=Expression)
_MOST_STATEMENTS_KEPT = 40
_KEPT_OF_A_LONG_CALL = 3


class NamedOutput(NamedTuple):
    columns: slice
    """Of a solution."""
    shape: tuple[int, ...]
    is_boolean: bool


class Call(NamedTuple):
    """Of a global constraint, with the arguments that show which it was."""

    name: str
    arguments: dict[str, Expression | Ints]


@dataclass
class Builder:
    draft: BulkDraft
    lowering: Lowering
    stated: StatedSearch = field(default_factory=StatedSearch)
    owner: Owner = field(default_factory=Owner)
    is_owner_shared: bool = False
    declared: list[tuple[Declaration, Expression]] = field(default_factory=list)
    names: dict[str, Expression] = field(default_factory=dict)
    statements: list[Node | Call | int] = field(default_factory=list)
    """Only the first few, since nodes take more memory than rows. A number stands for so many left out."""
    statement_count: int = 0
    objective: Node | None = None

    @staticmethod
    def on(base: flat.Model) -> Builder:
        draft = BulkDraft(base)
        return Builder(draft, Lowering(draft), statement_count=sum(map(len, base.blocks)))

    def copy(self) -> Builder:
        self.is_owner_shared = True
        other = copy.copy(self)
        other.draft = cast("BulkDraft", self.draft.copy())
        other.lowering = self.lowering.continued_in(other.draft)
        other.declared, other.names = list(self.declared), dict(self.names)
        other.statements = list(self.statements)
        return other

    def nodes(self, expression: Expression) -> list[Node]:
        return owned_nodes(expression, self.owner)

    def declare(self, made: type[_Made], lower: NDArray[Any], upper: NDArray[Any], name: str | None) -> _Made:
        """The bounds have the variables' shape."""
        self._require_new(name)
        if self.is_owner_shared:
            self.owner, self.is_owner_shared = Owner(self.owner), False
        draft, nodes = self.draft, []
        declaration = Declaration(name or self._spare_name(), lower.shape, len(draft.outputs))
        add = draft.add_real if lower.dtype.kind == "f" else draft.add_variable
        with self.lowering.all_or_nothing():
            for least, most in zip(lower.ravel().tolist(), upper.ravel().tolist(), strict=True):
                nodes.append(Variable(least, most, (), add(least, most), len(draft.outputs), declaration))
                draft.outputs.append(nodes[-1].index)
        if lower.ndim:
            draft.arrays.append(ints([node.index for node in nodes]).reshape(lower.shape))
        variables = wrap(made, shaped(nodes, lower.shape), self.owner)
        self.declared.append((declaration, variables))
        if name:
            self.names[name] = variables
        return variables

    def require(self, conditions: list[Node]) -> None:
        with self.lowering.all_or_nothing():
            for node in conditions:
                self.lowering.require(node)
        self._note(conditions)

    @contextmanager
    def stating(self, name: str, /, **shown: Expression | Ints) -> Iterator[None]:
        """For the rows of one global constraint."""
        for expression in shown.values():
            if isinstance(expression, Expression):
                require_whole(self.nodes(expression), "the arguments of a global constraint")
        with self.lowering.all_or_nothing():
            yield
        self._note([Call(name, shown)])

    def hold(self, conditions: Condition) -> None:
        """As a part of a global constraint."""
        for node in self.nodes(conditions):
            self.lowering.require(node)

    def equate_if(self, conditions: Condition, each: Expression, common: Expression) -> None:
        """As a part of a global constraint."""
        (other,) = self.nodes(common)
        for condition, node in zip(self.nodes(conditions), self.nodes(each), strict=True):
            self.lowering.equate_if(condition, node, other)

    def post(self, kind: Kind, **columns: Expression | Cell) -> None:
        """As a part of a global constraint."""
        cells = {
            name: self.variables(given) if isinstance(given, Expression) else given
            for name, given in columns.items()
        }
        self.draft.add(kind, **cells)

    def variables(self, expression: Expression) -> int | list[int]:
        variables = self.lowering.variables(self.nodes(expression))
        return variables if expression.shape else variables[0]

    def aim(self, objective: Expression, maximise: bool) -> None:
        nodes = self.nodes(objective)
        with self.lowering.all_or_nothing():
            variable = self.lowering.variables(nodes)[0]
        self.draft.objective, self.draft.maximise = variable, maximise
        self.objective = nodes[0]

    def _note(self, statements: list[Node] | list[Call]) -> None:
        if len(self.statements) < _MOST_STATEMENTS_KEPT:
            is_long = len(statements) > 2 * _KEPT_OF_A_LONG_CALL
            self.statements += statements[:_KEPT_OF_A_LONG_CALL] if is_long else statements
            self.statements += [len(statements) - _KEPT_OF_A_LONG_CALL] * is_long
        self.statement_count += len(statements)

    def _require_new(self, name: str | None) -> None:
        if name is not None and not isinstance(name, str):
            raise TypeError(f"a name must be a string, not {name!r}")
        if name == "":
            raise ValueError("a name cannot be empty; leave it out, or pass None")
        if name in self.names:
            raise ValueError(f"the model already has a variable named {name!r}")

    def _spare_name(self) -> str:
        name = f"v{len(self.declared)}"
        while name in self.names:
            name += "_"
        return name


def adopted(base: flat.Model, stated: StatedSearch, outputs: Mapping[str, NamedOutput]) -> Builder:
    """For a model that a reader has made."""
    builder = Builder.on(base)
    builder.stated = stated
    is_unbounded, is_real = base.mask_of(base.unbounded), base.mask_of(base.reals)

    def node_at(column: int, declaration: Declaration) -> Node:
        index = builder.draft.outputs[column]
        # Bounds past 64 bits keep an unbounded variable out of any function whose result needs bounds.
        ends = (-(2**64), 2**64) if is_unbounded[index] else (int(base.lower[index]), int(base.upper[index]))
        low, high = map(number_of, ends) if is_real[index] else ends
        return Variable(low, high, (), index, column, declaration)

    for name, (columns, shape, is_boolean) in outputs.items():
        declaration = Declaration(name, shape, columns.start)
        nodes = [node_at(column, declaration) for column in range(columns.start, columns.stop)]
        builder.names[name] = wrap(
            Condition if is_boolean else Expression, shaped(nodes, shape), builder.owner
        )
        builder.declared.append((declaration, builder.names[name]))
    return builder
