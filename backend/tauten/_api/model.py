"""The public `Model`."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tauten._api.expressions import (
    Condition,
    Expression,
    Logical,
    Operand,
    array,
    condition,
    owned_nodes,
    shaped,
    wrap,
)
from tauten._api.lowering import Lowering
from tauten._api.nodes import Node, Variable, is_whole
from tauten._api.numbers import range_ends, real_numbers, whole_numbers
from tauten._api.real_operations import numerators, over, require_whole
from tauten._api.results import Domains, Layout, Result, Solution
from tauten._api.solving import Job, deadline_of, settings_of
from tauten._driver.propagation import PLAIN_LEVELS
from tauten._model import kinds
from tauten._model import model as flat
from tauten._model.annotations import StatedSearch
from tauten._model.columns import ints
from tauten._model.draft import Cell, Draft
from tauten._model.kinds import Kind, Strength
from tauten._model.reals import number_of

_Made = TypeVar("_Made", bound=Expression)


class NamedOutput(NamedTuple):
    columns: slice
    """Of a solution."""
    shape: tuple[int, ...]
    is_boolean: bool


class Model:
    """Integer, Boolean and real variables, constraints on them, and at most one objective.

    It can be extended after it is solved, and solved again. The keyword options of the solving methods are
    those of `fzn-tauten`, with underscores: `binary="maxrpc3rm"`, `free_search=True`, `seed=1`.
    """

    __slots__ = ("_denominator", "_draft", "_lowering", "_names", "_stated")

    def __init__(self) -> None:
        self._draft = Draft(flat.Model())
        self._lowering = Lowering(self._draft)
        self._stated = StatedSearch()
        self._denominator: int | None = None
        """Of an objective that is a float, and is held as an integer."""
        self._names: dict[str, Expression] = {}

    @property
    def outputs(self) -> Mapping[str, Expression]:
        """The variables of a model that was read from FlatZinc, by name."""
        return MappingProxyType(self._names)

    def integer(
        self, low: ArrayLike, high: ArrayLike, *, shape: int | tuple[int, ...] | None = None
    ) -> Expression:
        """A new variable from `low` to `high` inclusive. A shape, or arrays of bounds, make an array."""
        return self._declare(
            Expression, whole_numbers(low, "the bounds"), whole_numbers(high, "the bounds"), shape
        )

    def real(self, low: ArrayLike, high: ArrayLike, shape: int | tuple[int, ...] | None = None) -> Expression:
        """A new float variable, or an array of them, as for `integer`. A bound may be infinite."""
        lower, upper = real_numbers(low, "the bounds"), real_numbers(high, "the bounds")
        if (lower == np.inf).any() or (upper == -np.inf).any():
            raise ValueError("a lower bound cannot be inf, nor an upper bound -inf")
        return self._declare(Expression, lower, upper, shape)

    def boolean(self, *, shape: int | tuple[int, ...] | None = None) -> Condition:
        """A new Boolean variable, or an array of them."""
        return self._declare(Condition, np.array(0), np.array(1), shape)

    def add(self, conditions: Logical, /) -> None:
        """Require a condition, or every one in an array or an iterable."""
        # A generator may itself add to the model, so it is run before anything that could be undone.
        nodes = [node for part in _parts(conditions) for node in owned_nodes(part, self._draft)]
        with self._lowering.all_or_nothing():
            for node in nodes:
                self._lowering.require(node)

    def add_all_different(self, variables: Operand, /, *, exempt: Iterable[int] = ()) -> None:
        """No two take the same value, unless that value is exempt."""
        vector = _vector(variables, "the variables")
        if len(ends := range_ends(exempt, "the exempt values")):
            self._post(kinds.ALL_DIFFERENT_EXCEPT, variables=vector, ends=ends, strength=Strength.DEFAULT)
        else:
            self._post(kinds.ALL_DIFFERENT, variables=vector, strength=Strength.DEFAULT)

    def add_table(self, variables: Operand, rows: ArrayLike, /) -> None:
        """Together the variables take one of the rows."""
        self._table(kinds.TABLE, variables, rows)

    def add_negative_table(self, variables: Operand, rows: ArrayLike, /) -> None:
        """Together the variables take none of the rows."""
        self._table(kinds.NEGATIVE_TABLE, variables, rows)

    def add_circuit(self, successors: Operand, /) -> None:
        """Going from each node `i` to `successors[i]` makes one tour of all the nodes, which count from 0."""
        self._post(kinds.CIRCUIT, variables=_vector(successors, "the successors"), least=0, may_skip=0)

    def add_subcircuit(self, successors: Operand, /) -> None:
        """The same, but a node that is its own successor is left out of the tour."""
        self._post(kinds.CIRCUIT, variables=_vector(successors, "the successors"), least=0, may_skip=1)

    def add_inverse(self, forward: Operand, backward: Operand, /) -> None:
        """Both are permutations of 0..n-1, and `forward[i] == j` exactly when `backward[j] == i`."""
        first, second = _vector(forward, "forward"), _vector(backward, "backward")
        if len(first) != len(second):
            raise ValueError(f"the arrays must have one length, not {len(first)} and {len(second)}")
        self._post(kinds.INVERSE, forward=first, forward_least=0, backward=second, backward_least=0)

    def add_cumulative(
        self, starts: Operand, /, *, durations: Operand, demands: Operand, capacity: Operand
    ) -> None:
        """At no moment do the running tasks demand more than the capacity. No amount is negative."""
        tasks = _vector(starts, "the starts")
        self._post(
            kinds.CUMULATIVE,
            starts=tasks,
            durations=_for_each(tasks, durations, "durations"),
            demands=_for_each(tasks, demands, "demands"),
            capacity=_single(capacity, "the capacity"),
        )

    def add_disjunctive(self, starts: Operand, /, *, durations: Operand, strict: bool = False) -> None:
        """No two tasks overlap. Durations are not negative; unless strict, a task of 0 may be anywhere."""
        tasks = _vector(starts, "the starts")
        lasting = _for_each(tasks, durations, "durations")
        self._post(kinds.DISJUNCTIVE, starts=tasks, durations=lasting, is_strict=int(bool(strict)))

    def minimize(self, objective: Operand, /) -> None:
        """Set the objective, in place of any earlier one."""
        self._aim(objective, maximise=False)

    def maximize(self, objective: Operand, /) -> None:
        """Set the objective, in place of any earlier one."""
        self._aim(objective, maximise=True)

    def solve(
        self,
        *,
        time_limit: float | None = None,
        on_solution: Callable[[Solution], object] | None = None,
        **options: object,
    ) -> Result:
        """Find a solution, or an optimal one, within `time_limit` seconds.

        `on_solution` gets each improving solution, and may raise `StopIteration` to end the search.
        Ctrl-C raises `Interrupted`, which holds the result so far.
        """
        if on_solution is not None and not callable(on_solution):
            raise TypeError(f"on_solution must be a function, not {on_solution!r}")
        return self._job(time_limit, options).solve(on_solution)

    def solutions(
        self, *, time_limit: float | None = None, **options: object
    ) -> Generator[Solution, None, None]:
        """Every solution, once. With an objective, improving solutions, of which the last is optimal.

        Raises `TimeoutError` if `time_limit` seconds pass first. Closing the generator stops the search.
        """
        return self._job(time_limit, options).solutions()

    def count(self, *, time_limit: float | None = None, **options: object) -> int:
        """The exact number of solutions. Raises `TimeoutError` if `time_limit` seconds pass first."""
        return self._job(time_limit, options).count()

    def propagate(self, *, time_limit: float | None = None, **options: object) -> Domains | None:
        """The values that survive without search, or None if that already shows there is no solution.

        Only the strong consistencies that the options name are used. Raises `TimeoutError` as `count` does.
        """
        return self._job(time_limit, {**PLAIN_LEVELS, **options}).propagate()

    def _job(self, time_limit: float | None, options: Mapping[str, object]) -> Job:
        deadline, settings = deadline_of(time_limit), settings_of(options)
        model = self._draft.model()
        layout = Layout(
            self._draft,
            self._names,
            len(model.outputs),
            settings.tolerance,
            model.has_real_objective,
            self._denominator,
        )
        return Job(model, self._stated, layout, settings, deadline)

    def _declare(
        self, made: type[_Made], low: NDArray[Any], high: NDArray[Any], shape: int | tuple[int, ...] | None
    ) -> _Made:
        bounds = low, high
        try:
            full = np.broadcast_shapes(*(each.shape for each in bounds)) if shape is None else shape
            lower, upper = (np.broadcast_to(each, full) for each in bounds)
        except ValueError:
            wanted = "each other" if shape is None else f"the shape {shape}"
            raise ValueError(
                f"bounds of shapes {bounds[0].shape} and {bounds[1].shape} do not fit {wanted}"
            ) from None
        if (is_empty := lower > upper).any():
            raise ValueError(
                f"the lower bound {lower[is_empty][0]} is above the upper bound {upper[is_empty][0]}"
            )
        draft, nodes = self._draft, []
        add = draft.add_real if low.dtype.kind == "f" else draft.add_variable
        with self._lowering.all_or_nothing():
            for least, most in zip(lower.ravel().tolist(), upper.ravel().tolist(), strict=True):
                nodes.append(Variable(least, most, (), add(least, most), len(draft.outputs)))
                draft.outputs.append(nodes[-1].index)
        if lower.ndim:
            draft.arrays.append(ints([node.index for node in nodes]).reshape(lower.shape))
        return wrap(made, shaped(nodes, lower.shape), draft)

    def _table(self, kind: Kind, variables: Operand, rows: ArrayLike) -> None:
        vector, listed = _vector(variables, "the variables"), whole_numbers(rows, "the rows")
        if not len(vector):
            raise ValueError("a table needs at least one variable")
        if listed.shape != (0,) and listed.shape[1:] != vector.shape:
            raise ValueError(f"the rows must have the shape (any, {len(vector)}), not {listed.shape}")
        self._post(kind, variables=vector, rows=listed.ravel())

    def _post(self, kind: Kind, **columns: Expression | Cell) -> None:
        with self._lowering.all_or_nothing():
            cells = {
                name: self._variables(given) if isinstance(given, Expression) else given
                for name, given in columns.items()
            }
            self._draft.add(kind, **cells)

    def _variables(self, expression: Expression) -> int | list[int]:
        require_whole(nodes := owned_nodes(expression, self._draft), "the arguments of a global constraint")
        variables = self._lowering.variables(nodes)
        return variables if expression.shape else variables[0]

    def _aim(self, objective: Operand, maximise: bool) -> None:
        nodes = owned_nodes(_single(objective, "the objective"), self._draft)
        exact = None if is_whole(nodes[0]) else numerators(nodes)
        with self._lowering.all_or_nothing():
            objective = self._lowering.variables(exact[0] if exact else nodes)[0]
        self._draft.objective, self._draft.maximise, self._denominator = (
            objective,
            maximise,
            exact[1] if exact else None,
        )


def adopt(
    base: flat.Model,
    stated: StatedSearch,
    outputs: Mapping[str, NamedOutput],
    denominators: Mapping[int, int],
) -> Model:
    """The public face of a model that a reader has made. The denominators are of its variables."""
    model = Model()
    model._draft, model._stated = Draft(base), stated
    model._lowering = Lowering(model._draft)
    # Bounds past 64 bits keep an unbounded variable out of any function whose result needs bounds.
    is_unbounded, beyond = base.mask_of(base.unbounded), 2**64
    nodes: list[Node] = [
        Variable(-beyond, beyond, (), index, column)
        if is_unbounded[index]
        else Variable(int(base.lower[index]), int(base.upper[index]), (), index, column)
        for column, index in enumerate(model._draft.outputs)
    ]
    for column in np.flatnonzero(base.mask_of(base.reals)[base.outputs]).tolist():
        nodes[column].low, nodes[column].high = number_of(nodes[column].low), number_of(nodes[column].high)
    for column, index in enumerate(model._draft.outputs):
        if index in denominators:
            nodes[column] = over(nodes[column], denominators[index])
    model._denominator = None if base.objective is None else denominators.get(base.objective)
    for name, output in outputs.items():
        made = Condition if output.is_boolean else Expression
        model._names[name] = wrap(made, shaped(nodes[output.columns], output.shape), model._draft)
    return model


def _parts(conditions: Logical) -> list[Condition]:
    """Unlike the items of an array, they may differ in shape."""
    if isinstance(conditions, Iterable) and not isinstance(
        conditions, Expression | np.ndarray | str | Mapping
    ):
        return [part for each in conditions for part in _parts(each)]
    return [condition(conditions)]


def _vector(given: Operand, what: str) -> Expression:
    found = array(given)
    if len(found.shape) != 1:
        hint = "; pass each row, or flatten it with .reshape(-1)" if found.shape else ""
        raise ValueError(f"{what} must be a one-dimensional array, not of shape {found.shape}{hint}")
    return found


def _single(given: Operand, what: str) -> Expression:
    found = array(given)
    if found.shape:
        raise ValueError(f"{what} must be a single expression, not an array of shape {found.shape}")
    return found


def _for_each(tasks: Expression, given: Operand, what: str) -> Expression:
    found = array(given)
    if found.shape not in ((), tasks.shape):
        raise ValueError(
            f"{what} must be one value, or one for each of {len(tasks)} tasks, not of shape {found.shape}"
        )
    return found if found.shape else array([found] * len(tasks))
