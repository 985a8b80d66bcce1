"""What solving returns."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any, NoReturn, cast

import numpy as np

from tauten._api.expressions import Condition, Expression, Operand, array, nodes_of
from tauten._api.nodes import Declaration, Node, Variable, evaluate, is_constant, is_whole
from tauten._api.ownership import Owner, includes
from tauten._api.printing import grid, labelled, listing, shortened
from tauten._model.columns import Ints
from tauten._model.reals import number_of

MOST_DECLARATIONS_SHOWN = 20


@dataclass(frozen=True)
class Layout:
    """Where a model's variables were in a solution, when the solving began."""

    owner: Owner
    declared: Sequence[tuple[Declaration, Expression]]
    names: Mapping[str, Expression]
    width: int
    tolerance: float
    has_real_objective: bool
    are_later_goals_real: tuple[bool, ...] = ()

    def objective(self, held: int, rank: int = 0) -> float:
        return number_of(held) if (self.has_real_objective, *self.are_later_goals_real)[rank] else held

    def find(self, key: Operand | str) -> tuple[Expression, list[Node]]:
        if isinstance(key, str):
            if key not in self.names:
                raise KeyError(f"the model has no variable named {key!r}")
            key = self.names[key]
        expression = array(key)
        if not includes(self.owner, expression._owner):
            raise ValueError(
                "this expression has the variables of another model than the one that was solved. Read the "
                "answer with that model's variables, or give them names, and read it by name"
            )
        return expression, nodes_of(expression)

    def variables(self) -> list[Expression]:
        return [variables for _, variables in self.declared]

    def listed(self, show: Callable[[Expression], str], sign: str) -> list[str]:
        """A line for each of the first declarations."""
        shown = self.declared[:MOST_DECLARATIONS_SHOWN]
        lines = [labelled(f"{declaration.name} {sign} ", show(variables)) for declaration, variables in shown]
        return lines + ["..."] * (len(shown) < len(self.declared))

    def column(self, variable: Variable) -> int:
        if variable.column >= self.width:
            raise ValueError("this variable was made after the model was solved")
        return variable.column


class Solution:
    """A value for each variable. `solution[x]` is that of any expression, or of a variable's name.

    It is an `int`, a `float`, a `bool` for a condition, or a NumPy array of the same shape.
    """

    __slots__ = ("_bound", "_layout", "_row")
    # Python would otherwise iterate by asking for solution[0], solution[1]... without end.
    __iter__ = None

    def __init__(self, _layout: Layout, _row: Ints, _bound: float | None = None, /) -> None:
        self._layout, self._row, self._bound = _layout, _row, _bound

    @property
    def objective(self) -> Any:
        """An `int` or a `float`, or None without an objective. Of several, it is the first."""
        return next(iter(self.objectives), None)

    @property
    def objectives(self) -> tuple[Any, ...]:
        """In order of priority."""
        held = self._row[self._layout.width :].tolist()
        return tuple(self._layout.objective(value, rank) for rank, value in enumerate(held))

    @property
    def bound(self) -> Any:
        """What no solution's objective beats, as far as was known when this one was found, or None."""
        # One that was pickled by an earlier release has none.
        return getattr(self, "_bound", None)

    def __getitem__(self, key: Expression | Iterable[Operand] | str) -> Any:
        if isinstance(key, int | np.integer):
            raise TypeError("index a solution by an expression or a name, not by a number")
        expression, nodes = self._layout.find(key)
        values = self._values(nodes)
        made = bool if isinstance(expression, Condition) else int if all(map(is_whole, nodes)) else float
        if not expression.shape:
            return made(values[0])
        return np.array(values, np.int64 if made is int else made).reshape(expression.shape)

    def _values(self, nodes: Sequence[Node]) -> list[Any]:
        if all(type(node) is Variable for node in nodes):
            return list(map(self._value, cast("Sequence[Variable]", nodes)))
        return evaluate(nodes, self._value, self._layout.tolerance)

    def _value(self, variable: Variable) -> float:
        held = int(self._row[self._layout.column(variable)])
        return held if is_whole(variable) else number_of(held)

    def __repr__(self) -> str:
        return listing("Solution", self._items())

    def _items(self) -> list[str]:
        values = self._layout.listed(self._shown, "=")
        objectives = " then ".join(map(str, self.objectives))
        return [f"objective {objectives}"] * bool(objectives) + values

    def _shown(self, variables: Expression) -> str:
        if not variables.shape:
            return str(self[variables])

        def text(node: Node) -> str:
            (value,) = evaluate([node], self._value, self._layout.tolerance)
            return str(int(value) if is_whole(node) else float(value))

        return grid(variables._cells, text)


class Status(Enum):
    OPTIMAL = "optimal"
    """The model has an objective, and no solution is better."""
    SATISFIED = "satisfied"
    """There is a solution. If the model has an objective, a better one may exist."""
    UNSATISFIABLE = "unsatisfiable"
    UNBOUNDED = "unbounded"
    """There is a solution, and there are ever better ones."""
    UNKNOWN = "unknown"
    """The solving stopped with neither a solution nor a proof."""


class Conflict(list[Any]):
    """A list that finds its items by identity, since `==` on conditions makes another condition."""

    def __contains__(self, item: object) -> bool:
        return any(item is each for each in self)


@dataclass(frozen=True, kw_only=True)
class Result:
    status: Status
    solution: Solution | None
    """The best that was found."""
    bound: Any
    """No solution has a better objective. An `int` or a `float`, or None if none is known."""
    statistics: Mapping[str, Any]
    """The counters that `fzn-tauten -s` prints, and its `initTime` and `solveTime` in seconds."""
    conflict: list[Any] | None = None
    """If there is no solution: assumptions that cause that, of which none can be spared."""
    dropped: list[Any] | None = None
    """From `Solver.relax`: the wishes that the solution does not grant."""

    def __repr__(self) -> str:
        items = self.solution._items() if self.solution is not None else []
        if self.bound is not None and self.status is not Status.OPTIMAL:
            items.insert(int(self.solution is not None), f"bound {self.bound}")
        if self.conflict:
            items.append(f"conflict {self.conflict}")
        if self.dropped:
            items.append(f"dropped {self.dropped}")
        return listing(f"Result {self.status.name}", items)

    def __bool__(self) -> NoReturn:
        raise TypeError("a result has no truth value; test its status, or whether its solution is None")


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `Model.solve`."""

    def __init__(self, result: Result, /) -> None:
        super().__init__()
        self.result = result
        """What had been found."""

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.result,), vars(self)


class Domains:
    """What propagation leaves of each variable. For an array, the answers are in nested lists."""

    __slots__ = ("_layout", "_ranges")

    def __init__(self, _layout: Layout, _ranges: list[list[list[int]]], /) -> None:
        self._layout, self._ranges = _layout, _ranges

    def __repr__(self) -> str:
        def text(node: Node) -> str:
            if not (isinstance(node, Variable) or is_constant(node)):
                return "?"
            parts = (str(low) if low == high else f"{low}..{high}" for low, high in self._ranges_of(node))
            return f"{{{', '.join(shortened(list(parts), str))}}}"

        return listing("Domains", self._layout.listed(lambda variables: grid(variables._cells, text), "in"))

    def values(self, variables: Operand | str, /) -> list[Any]:
        """In increasing order."""
        if not all(map(is_whole, self._layout.find(variables)[1])):
            raise ValueError("a float's values cannot be listed; ask for its ranges")
        return self._nested(
            variables, lambda ranges: [v for low, high in ranges for v in range(low, high + 1)]
        )

    def ranges(self, variables: Operand | str, /) -> list[Any]:
        """The same as `(first, last)` pairs, which suits large domains."""
        return self._nested(variables, lambda ranges: [(low, high) for low, high in ranges])

    def _nested(self, key: Operand | str, form: Callable[[list[list[int]]], list[Any]]) -> list[Any]:
        expression, nodes = self._layout.find(key)
        found = np.fromiter((form(self._ranges_of(node)) for node in nodes), object, len(nodes))
        return list(found.reshape(expression.shape).tolist())

    def _ranges_of(self, node: Node) -> list[list[Any]]:
        if isinstance(node, Variable):
            ranges = self._ranges[self._layout.column(node)]
            return ranges if is_whole(node) else [list(map(number_of, pair)) for pair in ranges]
        if is_constant(node):
            return [[node.low if is_whole(node) else float(node.low)] * 2]
        raise ValueError("only a variable has a domain; make one, and add that it equals this expression")
