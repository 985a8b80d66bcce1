"""A FlatZinc program as the judge of solutions."""

from __future__ import annotations

import re
import time
from dataclasses import replace
from typing import Any

from tauten._model.errors import TautenError
from tauten_comparisons._checker.exhaustive import ExhaustiveSearch
from tauten_comparisons._checker.faults import first_fault, shortened
from tauten_comparisons._checker.validation import validate
from tauten_comparisons._judging.evidence import Answer, Examination, Solution, first_repeat
from tauten_comparisons._outcomes import Undecided
from tauten_comparisons._references.solving import CPSAT, solve
from tauten_comparisons._references.task import Settings
from tauten_comparisons._running.transcripts import Transcript, assignments
from tauten_comparisons._terms import Values, substituted
from tauten_comparisons._writing import expression_text, solution_text
from tauten_flatzinc._document import Goal, VariableType
from tauten_flatzinc._program import Call, Program, Variable

_STEPS_FOR_HIDDEN_VALUES = 100_000


class _Misprinted(Exception):
    """The text does not give the output items their values."""


class FlatProblem:
    def __init__(self, program: Program, seconds: float) -> None:
        """`seconds` bounds the search for the values that one solution leaves out."""
        validate(program)
        self.goal = program.goal
        self._program = program
        self._seconds = seconds
        self._search = ExhaustiveSearch(program)

    def answer(self, solver: str, transcript: Transcript) -> Answer:
        solutions = list(map(self._solution, transcript.solutions))
        repeated = first_repeat([solution.text for solution in solutions], solutions)
        return Answer(solver, transcript.status, solutions, transcript.note, repeated=repeated)

    def solution_of(self, values: Values) -> Solution:
        objective = substituted(self._program.objective, values)
        text = solution_text(self._program, values).strip()
        return Solution(text, int(objective) if isinstance(objective, int) else None)

    def _solution(self, text: str) -> Solution:
        try:
            return self.solution_of(self._printed_values(text))
        except _Misprinted:
            return Solution(text)

    def examine(self, solution: Solution) -> Examination:
        """Where the objective is hidden, it is the best that the printed values allow."""
        try:
            given = self._printed_values(solution.text)
        except _Misprinted as misprint:
            return Examination(f"the output items: {misprint}")
        objective = self._program.objective
        distinct_on = [objective] if isinstance(objective, Variable) else []
        try:
            completions = list(self._search.solutions(given, distinct_on, _STEPS_FOR_HIDDEN_VALUES))
            fault = "" if completions else self._search.obstacle()
        except Undecided:
            completions = self._completions_by_reference(given)
            fault = (
                "" if completions else "the constraints on the variables it hides (CP-SAT finds no values)"
            )
        if fault or objective is None:
            return Examination(fault)
        best = min if self.goal == Goal.MINIMIZE else max
        return Examination(objective=best(int(substituted(objective, values)) for values in completions))

    def _completions_by_reference(self, given: Values) -> list[Values]:
        fixings = [Call("int_eq", [variable, value]) for variable, value in given.items()]
        fixed = replace(self._program, constraints=self._program.constraints + fixings)
        found: list[Values] = []
        solve(CPSAT, fixed, Settings(deadline=time.monotonic() + self._seconds), found.append)
        if found and (fault := first_fault(fixed, found[-1])):
            raise Undecided(f"CP-SAT's values for the hidden variables break {fault}")
        return found[-1:]

    def _printed_values(self, text: str) -> Values:
        printed = assignments(text)
        values: dict[Variable, int] = {}
        for output in self._program.outputs:
            if output.name not in printed:
                raise _Misprinted(f"{output.name} is missing")
            value = printed.pop(output.name)
            items: list[Any] = output.value if isinstance(output.value, list) else [output.value]
            words = [value]
            if isinstance(output.value, list):
                words = value.partition("[")[2].rpartition("]")[0].replace(",", " ").split()
            if len(words) != len(items):
                raise _Misprinted(f"{output.name} has {len(words)} values, not {len(items)}")
            for item, word in zip(items, words, strict=True):
                _record(output.name, item, word, values)
        if printed:
            raise _Misprinted(f"{shortened(next(iter(printed)))!r} is not one of them")
        return values


def _record(name: str, item: object, word: str, values: dict[Variable, int]) -> None:
    if not isinstance(item, int | Variable):
        raise TautenError(f"the output {name} is not of integers or Booleans, so it cannot be checked")
    is_boolean = item.type == VariableType.BOOL if isinstance(item, Variable) else isinstance(item, bool)
    if not re.fullmatch("true|false" if is_boolean else r"-?\d{1,30}", word):
        raise _Misprinted(f"{name} has {shortened(word)!r} for {'a Boolean' if is_boolean else 'an integer'}")
    value = int(word == "true") if is_boolean else int(word)
    expected = values.setdefault(item, value) if isinstance(item, Variable) else item
    if value != expected:
        raise _Misprinted(f"{name} has {word} where it must have {expression_text(expected)}")
