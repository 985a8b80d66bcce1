"""The public `Model`."""

from __future__ import annotations

import copy
from collections.abc import Callable, Generator, Hashable, Iterable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NoReturn, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike

from tauten._api import global_constraints, routes
from tauten._api.advice import Hint
from tauten._api.builder import Builder
from tauten._api.expressions import Condition, Expression, Logical, Operand
from tauten._api.global_constraints import Rows, Transitions
from tauten._api.nodes import Node, reduced
from tauten._api.numbers import bounds_of, real_numbers, whole_numbers
from tauten._api.operands import conditions_in, single
from tauten._api.options import Options
from tauten._api.results import Domains, Result, Solution
from tauten._api.routes import Arcs
from tauten._api.solver import Log, Solver, for_one_call
from tauten._api.summary import model_text
from tauten._model import kinds
from tauten._model import model as flat
from tauten._model.columns import LARGEST
from tauten._model.deadline import Flag

_IN_PLACE_OF = {
    "newintvar": "model.integer(low, high, name=...)",
    "newboolvar": "model.boolean(name=...)",
    "newintervalvar": "a start variable, and durations= in add_disjunctive or add_cumulative",
    "newoptionalintervalvar": "a start variable, and present= in add_disjunctive or add_cumulative",
    "addnooverlap": "model.add_disjunctive",
    "addnooverlap2d": "model.add_diffn",
    "addreservoirconstraint": "model.add_reservoir",
    "addreservoirconstraintwithactive": "model.add_reservoir, with present=",
    "addmultiplecircuit": "model.add_routes",
    "addexactlyone": "model.add(conditions.sum() == 1)",
    "addatmostone": "model.add(conditions.sum() <= 1)",
    "addboolor": "model.add(conditions.any())",
    "addimplication": "model.add(a.implies(b))",
    "addmaxequality": "expressions.max()",
    "addminequality": "expressions.min()",
    "addelement": "tauten.element(array, index)",
    "addallowedassignments": "model.add_table",
    "addforbiddenassignments": "model.add_negative_table",
    "addautomaton": "model.add_regular",
    "addhint": "model.solve(hint=...)",
    "addassumptions": "model.solve(assume=...)",
}
"""CP-SAT's methods, in either of their spellings."""


class Model:
    """Integer, Boolean and real variables, constraints on them, and objectives.

    It can be extended after it is solved, and solved again; a `Solver` also keeps what it learns. Each global
    constraint takes `when`, a condition without which it need not hold. The keyword options of the solving
    methods are those of `fzn-tauten`, with underscores: `binary="maxrpc3rm"`, `free_search=True`, `seed=1`.
    """

    __slots__ = ("_builder",)

    def __init__(self) -> None:
        self._builder = Builder.on(flat.Model())

    def __repr__(self) -> str:
        return model_text(self._builder)

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> NoReturn:
            own = _IN_PLACE_OF.get(name.replace("_", "").lower())
            advice = f"; in place of that method of CP-SAT's, use {own}" * bool(own)
            raise AttributeError(f"a Model has no attribute {name!r}{advice}", name=name, obj=self)

    def __copy__(self) -> Self:
        """It has the variables made so far. What is added to either afterwards is that one's alone."""
        other = object.__new__(type(self))
        getattr(other, "__dict__", {}).update(getattr(self, "__dict__", {}))
        other._builder = self._builder.copy()
        return other

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        other = memo[id(self)] = self.__copy__()
        # A subclass may have attributes of its own.
        getattr(other, "__dict__", {}).update(copy.deepcopy(getattr(self, "__dict__", {}), memo))
        return other

    def __reduce__(self) -> tuple[Any, ...]:
        builder = self._builder
        # What is unpickled is a copy, so the variables that either makes from now on are its own.
        builder.is_owner_shared = True
        held = [*builder.lowering._defined, *builder.statements, builder.objective, *builder.later_objectives]
        return reduced(self, [each for each in held if isinstance(each, Node)])

    @property
    def outputs(self) -> Mapping[str, Expression]:
        """The variables that have names, by name."""
        return MappingProxyType(self._builder.names)

    def integer(
        self,
        low: ArrayLike,
        high: ArrayLike,
        shape: int | tuple[int, ...] | None = None,
        *,
        name: str | None = None,
    ) -> Expression:
        """A new variable from `low` to `high` inclusive. A shape, or arrays of bounds, make an array."""
        if type(low) is int and type(high) is int and shape is None and -LARGEST <= low <= high <= LARGEST:
            return self._builder.declare_one(Expression, low, high, name)
        bounds = bounds_of(whole_numbers(low, "the bounds"), whole_numbers(high, "the bounds"), shape)
        return self._builder.declare(Expression, *bounds, name)

    def real(
        self,
        low: ArrayLike,
        high: ArrayLike,
        shape: int | tuple[int, ...] | None = None,
        *,
        name: str | None = None,
    ) -> Expression:
        """A new float variable, or an array of them, as for `integer`. A bound may be infinite."""
        lower, upper = real_numbers(low, "the bounds"), real_numbers(high, "the bounds")
        if (lower == np.inf).any() or (upper == -np.inf).any():
            raise ValueError("a lower bound cannot be inf, nor an upper bound -inf")
        return self._builder.declare(Expression, *bounds_of(lower, upper, shape), name)

    def boolean(self, shape: int | tuple[int, ...] | None = None, *, name: str | None = None) -> Condition:
        """A new Boolean variable, or an array of them."""
        if shape is None:
            return self._builder.declare_one(Condition, 0, 1, name)
        return self._builder.declare(Condition, *bounds_of(np.array(0), np.array(1), shape), name)

    def add(self, conditions: Logical, /) -> None:
        """Require a condition, or every one in an array or an iterable."""
        # A generator may itself add to the model, so it is run before anything that could be undone.
        builder = self._builder
        if (
            type(conditions) is Condition
            and conditions._owner is builder.owner
            and isinstance(node := conditions._content, Node)
        ):
            builder.require([node])
            return
        builder.require([node for part in conditions_in(conditions) for node in builder.nodes(part)])

    def add_all_different(
        self, variables: Operand, /, *, exempt: Iterable[int] = (), when: Logical | None = None
    ) -> None:
        """No two take the same value, unless that value is exempt."""
        global_constraints.all_different(self._builder, variables, exempt, when)

    def add_cardinality(
        self, variables: Operand, /, *, values: Iterable[int], counts: Operand, when: Logical | None = None
    ) -> None:
        """Each of the values is taken as often as its count says. Other values may be taken too."""
        global_constraints.cardinality(self._builder, variables, values, counts, when)

    def add_table(self, variables: Operand, rows: Rows, /, *, when: Logical | None = None) -> None:
        """Together the variables take one of the rows."""
        global_constraints.table(self._builder, kinds.TABLE, variables, rows, when)

    def add_negative_table(self, variables: Operand, rows: Rows, /, *, when: Logical | None = None) -> None:
        """Together the variables take none of the rows."""
        global_constraints.table(self._builder, kinds.NEGATIVE_TABLE, variables, rows, when)

    def add_regular(
        self,
        variables: Operand,
        /,
        *,
        transitions: Transitions,
        start: Hashable,
        accepting: Iterable[Hashable],
        when: Logical | None = None,
    ) -> None:
        """Read in order, the values lead an automaton from `start` to an accepting state.

        The transitions are `(state, symbol, next state)` triples, or map `(state, symbol)` to the next state.
        """
        global_constraints.regular(self._builder, variables, transitions, start, accepting, when)

    def add_circuit(self, successors: Operand, /, *, when: Logical | None = None) -> None:
        """Going from each node `i` to `successors[i]` makes one tour of all the nodes, which count from 0."""
        global_constraints.circuit(self._builder, successors, may_skip=False, when=when)

    def add_subcircuit(self, successors: Operand, /, *, when: Logical | None = None) -> None:
        """The same, but a node that is its own successor is left out of the tour."""
        global_constraints.circuit(self._builder, successors, may_skip=True, when=when)

    def add_arc_circuit(
        self,
        arcs: Arcs,
        heads: ArrayLike | None = None,
        conditions: Logical | None = None,
        /,
        *,
        when: Logical | None = None,
    ) -> None:
        """The arcs whose conditions hold make one tour of the nodes. A self-loop that holds skips its node.

        Give `(tail, head, condition)` triples, or three arrays. The nodes are the numbers that appear.
        """
        routes.arc_circuit(self._builder, arcs, heads, conditions, when)

    def add_routes(
        self,
        arcs: Arcs,
        heads: ArrayLike | None = None,
        conditions: Logical | None = None,
        /,
        *,
        demands: ArrayLike | None = None,
        capacity: int | None = None,
        travel: ArrayLike | None = None,
        windows: ArrayLike | None = None,
        when: Logical | None = None,
    ) -> None:
        """As `add_arc_circuit`, but any number of routes leave and enter node 0, the depot.

        Along a route, the running total of the nodes' `demands` stays within `0..capacity`. Each arc takes
        its `travel` time, and each node is served within its `(earliest, latest)` pair in `windows`, after
        waiting if need be. Routes leave and return within the depot's.
        """
        routes.routes(self._builder, arcs, heads, conditions, demands, capacity, travel, windows, when)

    def add_inverse(self, forward: Operand, backward: Operand, /, *, when: Logical | None = None) -> None:
        """Both are permutations of 0..n-1, and `forward[i] == j` exactly when `backward[j] == i`."""
        global_constraints.inverse(self._builder, forward, backward, when)

    def add_cumulative(
        self,
        starts: Operand,
        /,
        *,
        durations: Operand,
        demands: Operand,
        capacity: Operand,
        present: Logical | None = None,
        when: Logical | None = None,
    ) -> None:
        """At no moment do the running tasks demand more than the capacity. No amount is negative.

        A task whose condition in `present` is false is left out.
        """
        global_constraints.cumulative(self._builder, starts, durations, demands, capacity, present, when)

    def add_disjunctive(
        self,
        starts: Operand,
        /,
        *,
        durations: Operand,
        strict: bool = False,
        present: Logical | None = None,
        setups: ArrayLike | None = None,
        when: Logical | None = None,
    ) -> None:
        """No two tasks overlap. Durations are not negative; unless strict, a task of 0 may be anywhere.

        A task whose condition in `present` is false is left out. `setups[i, j]` is the least time from the
        end of task `i` to the start of task `j`, if `i` is anywhere before `j`. Giving it implies `strict`.
        """
        global_constraints.disjunctive(self._builder, starts, durations, strict, present, setups, when)

    def add_alternative(
        self,
        start: Operand,
        duration: Operand,
        /,
        *,
        durations: Operand,
        present: Logical,
        starts: Operand | None = None,
        when: Logical | None = None,
    ) -> None:
        """Exactly one of a task's options is present, and it has the task's start and duration.

        Without `starts`, every option starts at `start`.
        """
        global_constraints.alternative(self._builder, start, duration, starts, durations, present, when)

    def add_reservoir(
        self,
        times: Operand,
        /,
        changes: Operand,
        least: Operand,
        most: Operand,
        present: Logical | None = None,
        *,
        when: Logical | None = None,
    ) -> None:
        """A level starts at 0, changes by `changes[i]` at `times[i]`, and is always within `least..most`.

        Changes at one time count together. An event whose condition in `present` is false is left out.
        """
        global_constraints.reservoir(self._builder, times, changes, least, most, present, when)

    def add_diffn(
        self,
        x: Operand,
        y: Operand,
        /,
        *,
        widths: Operand,
        heights: Operand,
        strict: bool = False,
        present: Logical | None = None,
        when: Logical | None = None,
    ) -> None:
        """No two rectangles, with their least corners at `(x, y)`, overlap; see `add_disjunctive`."""
        global_constraints.diffn(self._builder, x, y, widths, heights, strict, present, when)

    def minimize(self, objective: Operand, /, *later: Operand) -> None:
        """Set the objective, in place of any earlier ones. Each later one breaks the ties that are left."""
        self._builder.aim([single(each, "the objective") for each in (objective, *later)], maximise=False)

    def maximize(self, objective: Operand, /, *later: Operand) -> None:
        """As `minimize`."""
        self._builder.aim([single(each, "the objective") for each in (objective, *later)], maximise=True)

    def solve(
        self,
        *,
        time_limit: float | None = None,
        on_solution: Callable[[Solution], object] | None = None,
        on_bound: Callable[[Any], object] | None = None,
        assume: Logical | None = None,
        hint: Hint | None = None,
        stop: Flag | None = None,
        log: Log = False,
        **options: Unpack[Options],
    ) -> Result:
        """Find a solution, or an optimal one, within `time_limit` seconds.

        `on_solution` gets each improving solution, and `on_bound` each new bound on the objective. Either may
        raise `StopIteration` to end the search.
        The conditions in `assume` hold for this call alone; if they cannot, see `Result.conflict`.
        `hint` is `(variables, values)` pairs, or a `Solution`, which the search tries first, and mends.
        Setting the `threading.Event` `stop` ends the search. `log` prints its progress to standard error, or
        is a function that takes each line. Ctrl-C raises `Interrupted`, which holds the result so far.
        """
        return for_one_call(self._builder, options).solve(
            time_limit=time_limit,
            on_solution=on_solution,
            on_bound=on_bound,
            assume=assume,
            hint=hint,
            stop=stop,
            log=log,
        )

    def solutions(
        self,
        *,
        time_limit: float | None = None,
        assume: Logical | None = None,
        hint: Hint | None = None,
        **options: Unpack[Options],
    ) -> Generator[Solution, None, None]:
        """Every solution, once. With an objective, improving solutions, of which the last is optimal.

        Raises `TimeoutError` if `time_limit` seconds pass first. Closing the generator stops the search.
        """
        return for_one_call(self._builder, options).solutions(time_limit=time_limit, assume=assume, hint=hint)

    def count(
        self, *, time_limit: float | None = None, assume: Logical | None = None, **options: Unpack[Options]
    ) -> int:
        """The exact number of solutions. Raises `TimeoutError` if `time_limit` seconds pass first."""
        if self._builder.draft.goals:
            raise ValueError("count() is for a model without an objective; Solver(model).count() ignores it")
        return for_one_call(self._builder, options).count(time_limit=time_limit, assume=assume)

    def propagate(
        self, *, time_limit: float | None = None, assume: Logical | None = None, **options: Unpack[Options]
    ) -> Domains | None:
        """The values that survive without search, or None if that already shows there is no solution.

        Only the strong consistencies that the options name are used. Raises `TimeoutError` as `count` does.
        """
        return for_one_call(self._builder, options).propagate(time_limit=time_limit, assume=assume)

    def pareto(
        self, *, time_limit: float | None = None, assume: Logical | None = None, **options: Unpack[Options]
    ) -> Generator[Solution, None, None]:
        """One solution for each point at which no objective can improve unless another gets worse.

        They come in order of the objectives' priority, best first. Raises `TimeoutError` as `count` does.
        """
        return Solver(self, **options).pareto(time_limit=time_limit, assume=assume)


def model_of(builder: Builder) -> Model:
    model = Model()
    model._builder = builder
    return model
