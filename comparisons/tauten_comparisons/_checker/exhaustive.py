"""Backtracking over the meanings alone: the brute-force oracle, which also finds unprinted values."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from math import inf
from typing import Any

from tauten_comparisons._checker.faults import constraint_fault, domain_fault
from tauten_comparisons._checker.meanings import holds, meaning_of
from tauten_comparisons._outcomes import Undecided
from tauten_comparisons._terms import Values, members, size_of, substituted, variables_in
from tauten_flatzinc._program import Call, Program, Variable

_LARGEST_FILTERED_DOMAIN = 64


class ExhaustiveSearch:
    """One search at a time. A step is about one evaluation of a small constraint."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._scopes = [list(dict.fromkeys(variables_in(each.arguments))) for each in program.constraints]
        self._costs = [
            1 + sum(len(argument) for argument in each.arguments if isinstance(argument, list)) // 20
            for each in program.constraints
        ]
        self._uses: dict[Variable, list[int]] = {variable: [] for variable in program.variables}
        for number, scope in enumerate(self._scopes):
            for variable in scope:
                self._uses[variable].append(number)
        self._sizes = {x: inf if x.domain is None else size_of(x.domain) for x in program.variables}
        self._values: dict[Variable, int] = {}
        self._candidates: dict[Variable, list[int]] = {}
        self._trail: list[tuple[Variable, list[int] | None]] = []
        self._steps_left = 0
        self._dead_end: tuple[int, dict[Variable, int]] | None = None
        self._fault = ""

    def solutions(self, given: Values, distinct_on: Sequence[Variable], steps: int) -> Iterator[Values]:
        """The solutions that extend `given`, one for each tuple of values of `distinct_on`."""
        self._values, self._candidates, self._trail = dict(given), {}, []
        self._steps_left = steps + 3 * sum(self._costs)
        self._dead_end = None
        faults = [domain_fault(variable, value) for variable, value in given.items()]
        faults += [f"the empty domain of {x.name}" for x, size in self._sizes.items() if size == 0]
        self._fault = next(filter(None, faults), "")
        if not self._fault and self._propagate(range(len(self._scopes))):
            yield from self._search(distinct_on)

    def obstacle(self) -> str:
        """After a search that found nothing: what stopped its last attempt."""
        if self._dead_end is None:
            return self._fault
        number, values = self._dead_end
        return constraint_fault(self._program.constraints[number], values)

    def _search(self, distinct_on: Sequence[Variable]) -> Iterator[Values]:
        seen: set[tuple[int | None, ...]] = set()
        choices: list[tuple[Variable, Iterator[int], int]] = []

        def is_new() -> bool:
            return tuple(map(self._values.get, distinct_on)) not in seen

        is_consistent = True
        while True:
            if is_consistent and is_new():
                variable = self._smallest_open_variable()
                if variable is None:
                    seen.add(tuple(map(self._values.get, distinct_on)))
                    yield dict(self._values)
                else:
                    choices.append((variable, self._remaining(variable), len(self._trail)))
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

    def _smallest_open_variable(self) -> Variable | None:
        self._spend(len(self._sizes) // 20)
        return min((x for x in self._sizes if x not in self._values), key=self._size, default=None)

    def _size(self, variable: Variable) -> float:
        return len(self._candidates[variable]) if variable in self._candidates else self._sizes[variable]

    def _remaining(self, variable: Variable) -> Iterator[int]:
        if variable in self._candidates:
            return iter(self._candidates[variable])
        if variable.domain is None:
            raise Undecided(f"{variable.name} has no bounds, so its values cannot all be tried")
        return members(variable.domain)

    def _narrow(self, variable: Variable, candidates: list[int]) -> None:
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
                is_consistent = holds(self._program.constraints[number], self._values)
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

    def _supported(self, number: int, variable: Variable) -> list[int] | None:
        """The values of the one open variable that satisfy the constraint; None if too many to try."""
        constraint = self._program.constraints[number]
        trials = _only_candidate(constraint, variable, self._values)
        if trials is not None:
            allowed = self._candidates.get(variable, variable.domain)
            trials = [value for value in trials if allowed is None or value in allowed]
        elif self._size(variable) <= _LARGEST_FILTERED_DOMAIN:
            trials = list(self._remaining(variable))
        else:
            return None
        self._spend(len(trials) * self._costs[number])
        kept = []
        for value in trials:
            self._values[variable] = value
            if holds(constraint, self._values):
                kept.append(value)
        self._values.pop(variable, None)
        return kept


def _only_candidate(constraint: Call, variable: Variable, values: Values) -> list[int] | None:
    """At most one value, where the constraint can be solved for the variable; otherwise None."""
    meaning = meaning_of(constraint)
    position = meaning.result_position
    if meaning.result and position is not None and constraint.arguments[position] is variable:
        inputs = substituted(constraint.arguments[:position] + constraint.arguments[position + 1 :], values)
        if any(variables_in(inputs)):
            return None
        result = meaning.result(*inputs)
        return [] if result is None else [int(result)]
    if constraint.name == "int_eq":
        return [each for each in substituted(constraint.arguments, values) if each is not variable] or None
    if constraint.name == "int_lin_eq":
        arguments: list[Any] = substituted(constraint.arguments, values)
        terms = list(zip(arguments[0], arguments[1], strict=True))
        slope = sum(coefficient for coefficient, x in terms if x is variable)
        rest = sum(coefficient * x for coefficient, x in terms if x is not variable)
        return [(arguments[2] - rest) // slope] if slope else None
    return None
