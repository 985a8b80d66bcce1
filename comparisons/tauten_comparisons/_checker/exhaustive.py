"""Backtracking over the meanings alone: the brute-force oracle, which also finds unprinted values."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from math import inf
from typing import Any

from tauten_comparisons._checker.candidates import few_candidates, possible_sets
from tauten_comparisons._checker.faults import constraint_fault, domain_fault, is_in_domain
from tauten_comparisons._checker.floats.checking import FloatChecker, nearby_integers
from tauten_comparisons._checker.floats.definitions import defined_value, defines, result_of
from tauten_comparisons._checker.floats.meanings import FLOAT_MEANINGS, ROUNDINGS
from tauten_comparisons._checker.floats.numbers import DEFAULT_TOLERANCE
from tauten_comparisons._checker.floats.polyhedra import EXACT, LOOSE, Polyhedra
from tauten_comparisons._checker.meanings import holds
from tauten_comparisons._outcomes import Undecided
from tauten_comparisons._terms import Values, floats_in, members, size_of, substituted, variables_in
from tauten_flatzinc._document import VariableType
from tauten_flatzinc._program import Call, Program, Variable

_LARGEST_FILTERED_DOMAIN = 64
# So a wide set is chosen after the integers that may be its members, and before those that depend on it.
_MOST_COUNTED_MEMBERS = 9
_STEPS_FOR_A_LINEAR_PROGRAM = 200


class ExhaustiveSearch:
    """One search at a time. A step is about one evaluation of a small constraint.

    It branches on discrete variables only. A float takes the value that a function or an equation gives it,
    unless `defines_floats` is off, and those that are left come from linear programs.
    """

    def __init__(
        self, program: Program, tolerance: float = DEFAULT_TOLERANCE, defines_floats: bool = True
    ) -> None:
        self._program = program
        self._tolerance = tolerance
        self._defines_floats = defines_floats
        self._floats = list(floats_in(program.variables))
        self._results = {x for each in program.constraints for x in variables_in(result_of(each))}
        checker = FloatChecker(program, tolerance)
        self._allowances = checker.allowances
        self._tests = [
            checker.holds if each.name in FLOAT_MEANINGS else holds for each in program.constraints
        ]
        self._scopes = [list(dict.fromkeys(variables_in(each.arguments))) for each in program.constraints]
        self._costs = [
            1 + sum(len(argument) for argument in each.arguments if isinstance(argument, list)) // 20
            for each in program.constraints
        ]
        self._uses: dict[Variable, list[int]] = {variable: [] for variable in program.variables}
        for number, scope in enumerate(self._scopes):
            for variable in scope:
                self._uses[variable].append(number)
        self._sizes = {x: _count_of_values(x) for x in program.variables if x.type != VariableType.FLOAT}
        self._values: dict[Variable, Any] = {}
        self._candidates: dict[Variable, list[Any]] = {}
        self._trail: list[tuple[Variable, list[Any] | None]] = []
        self._steps_left = 0
        self._dead_end: tuple[int, Values] | None = None
        self._fault = ""

    def solutions(self, given: Values, distinct_on: Sequence[Variable], steps: int) -> Iterator[Values]:
        """The solutions that extend `given`, one for each tuple of values of `distinct_on`."""
        self._values, self._candidates, self._trail = dict(given), {}, []
        self._steps_left = steps + 3 * sum(self._costs)
        self._dead_end = None
        faults = [domain_fault(variable, value, self._tolerance) for variable, value in given.items()]
        faults += [f"the empty domain of {x.name}" for x, size in self._sizes.items() if size == 0]
        self._fault = next(filter(None, faults), "")
        if not self._fault and self._propagate(range(len(self._scopes))):
            yield from self._search(distinct_on)

    def obstacle(self) -> str:
        """After a search that found nothing: what stopped its last attempt."""
        if self._dead_end is None:
            return self._fault or "the constraints on the floats that it hides"
        number, values = self._dead_end
        return constraint_fault(self._program.constraints[number], values)

    def _search(self, distinct_on: Sequence[Variable]) -> Iterator[Values]:
        seen: set[tuple[Any, ...]] = set()
        choices: list[tuple[Variable, Iterator[Any], int]] = []

        def is_new(values: Values = self._values) -> bool:
            return tuple(map(values.get, distinct_on)) not in seen

        is_consistent = True
        while True:
            if is_consistent and is_new():
                variable = self._smallest_open_variable()
                if variable is not None:
                    choices.append((variable, self._remaining(variable), len(self._trail)))
                elif (values := self._with_floats()) is not None and is_new(values):
                    seen.add(tuple(map(values.get, distinct_on)))
                    yield values
            while choices:
                variable, remaining, mark = choices[-1]
                self._undo(mark)
                if is_new() and (value := next(remaining, None)) is not None:
                    break
                choices.pop()
            else:
                return
            self._spend(1)
            self._narrow(variable, [value])
            is_consistent = self._propagate(self._uses[variable])

    def _with_floats(self) -> Values | None:
        """Once all discrete variables have values: those, and the best for the floats that are open."""
        floats = [x for x in self._floats if x not in self._values]
        if not floats:
            return dict(self._values)
        numbers = sorted({number for x in floats for number in self._uses[x]})
        rest = replace(self._program, constraints=[self._program.constraints[number] for number in numbers])
        for reading in EXACT, LOOSE:
            self._spend(_STEPS_FOR_A_LINEAR_PROGRAM)
            if point := Polyhedra(rest, floats, self._allowances, reading).best(self._values):
                return self._values | {x: float(value) for x, value in point.values.items()}
        self._dead_end = None
        return None

    def _smallest_open_variable(self) -> Variable | None:
        self._spend(len(self._sizes) // 20)
        return min((x for x in self._sizes if x not in self._values), key=self._size, default=None)

    def _size(self, variable: Variable) -> float:
        return len(self._candidates[variable]) if variable in self._candidates else self._sizes[variable]

    def _remaining(self, variable: Variable) -> Iterator[Any]:
        if variable in self._candidates:
            return iter(self._candidates[variable])
        if variable.type == VariableType.SET:
            uses = (self._program.constraints[number] for number in self._uses[variable])
            return possible_sets(variable, uses, self._values)
        if variable.domain is None:
            raise Undecided(f"{variable.name} has no bounds, so its values cannot all be tried")
        return members(variable.domain)

    def _narrow(self, variable: Variable, candidates: list[Any]) -> None:
        self._trail.append((variable, self._candidates.get(variable)))
        self._candidates[variable] = candidates
        if len(candidates) == 1:
            self._values[variable] = candidates[0]

    def _undo(self, mark: int) -> None:
        while len(self._trail) > mark:
            variable, candidates = self._trail.pop()
            self._values.pop(variable, None)
            if candidates is None:
                del self._candidates[variable]
            else:
                self._candidates[variable] = candidates

    def _spend(self, steps: int) -> None:
        self._steps_left -= steps
        if self._steps_left < 0:
            raise Undecided("there are too many assignments to try them all")

    def _propagate(self, numbers: Iterable[int]) -> bool:
        """Test each constraint with no open variable, and filter the last open variable of the others."""
        pending = dict.fromkeys(numbers)
        while pending:
            number, _ = pending.popitem()
            open_variables = (x for x in self._scopes[number] if x not in self._values)
            variable = next(open_variables, None)
            if variable is None:
                self._spend(self._costs[number])
                is_consistent = self._tests[number](self._program.constraints[number], self._values)
            elif next(open_variables, None) or (kept := self._supported(number, variable)) is None:
                continue
            elif is_consistent := bool(kept):
                self._narrow(variable, kept)
                if len(kept) == 1:
                    pending.update((other, None) for other in self._uses[variable] if other != number)
            if not is_consistent:
                known = {x: self._values[x] for x in self._scopes[number] if x in self._values}
                self._dead_end = number, known
                return False
        return True

    def _supported(self, number: int, variable: Variable) -> list[Any] | None:
        """The values of the one open variable that satisfy the constraint; None if too many to try."""
        constraint = self._program.constraints[number]
        solve = self._float_candidates if constraint.name in FLOAT_MEANINGS else few_candidates
        trials = solve(constraint, variable, self._values)
        if trials is not None and variable in self._candidates:
            trials = [value for value in trials if value in self._candidates[variable]]
        elif trials is not None:
            trials = [value for value in trials if is_in_domain(variable, value, self._tolerance)]
        elif variable in self._sizes and self._size(variable) <= _LARGEST_FILTERED_DOMAIN:
            trials = list(self._remaining(variable))
        else:
            return None
        self._spend(len(trials) * self._costs[number])
        kept = []
        for value in trials:
            self._values[variable] = value
            if self._tests[number](constraint, self._values):
                kept.append(value)
        self._values.pop(variable, None)
        return kept

    def _float_candidates(self, constraint: Call, variable: Variable, values: Values) -> list[Any] | None:
        if variable.type != VariableType.FLOAT:
            if constraint.name not in ROUNDINGS:
                return None
            return nearby_integers(substituted(constraint.arguments[0], values), self._tolerance)
        # An equation may hold only within the tolerance, so a function's own value is the better one.
        can_wait = variable in self._results and result_of(constraint) is not variable
        if can_wait or not (self._defines_floats and defines(constraint, variable)):
            return None
        value = defined_value(constraint, variable, values)
        if value is None:
            return []
        # Rounding must not take a value out of the domain of a function, as below zero for a root.
        inside = min(max(float(value), variable.ends[0]), variable.ends[1])
        return [inside if is_in_domain(variable, float(value), self._tolerance) else float(value)]


def _count_of_values(variable: Variable) -> float:
    if variable.type == VariableType.SET:
        size = _MOST_COUNTED_MEMBERS if variable.universe is None else size_of(variable.universe)
        return 1 << min(size, _MOST_COUNTED_MEMBERS)
    return inf if variable.domain is None else size_of(variable.domain)
