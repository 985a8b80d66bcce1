"""Makes a failing case as small as it can be while it fails in the same way."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from tauten._model.errors import TautenError
from tauten_comparisons._checker.validation import validate
from tauten_comparisons._fuzzing.cases import Case
from tauten_comparisons._fuzzing.strengths import AnnotatedConstraint
from tauten_comparisons._terms import interval, members, rows_of, set_of, size_of, substituted, variables_in
from tauten_flatzinc._document import Goal, VariableType
from tauten_flatzinc._program import Call, IntSet, Output, Program, Variable

_Item = TypeVar("_Item")
_LARGEST_LISTED_DOMAIN = 12


def shrink(case: Case, still_fails: Callable[[Case], bool], seconds: float) -> Case:
    deadline = time.monotonic() + seconds
    tried = {case.text()}
    steps = (_fewer_constraints, _fewer_arguments, _plainer_solve, _simpler_variables, _simpler_constraints)
    is_smaller = True
    while is_smaller:
        is_smaller = False
        for step in steps:
            candidates = step(case)
            while (candidate := next(candidates, None)) and time.monotonic() < deadline:
                if (text := candidate.text()) not in tried:
                    tried.add(text)
                    if _is_well_formed(candidate.program) and still_fails(candidate):
                        case, is_smaller, candidates = candidate, True, step(candidate)
    return case


def _is_well_formed(program: Program) -> bool:
    try:
        validate(program)
    except TautenError:
        return False
    # MiniZinc writes a float's ranges in order, and at least one.
    ranges: list[Any] = [
        each.arguments[1] for each in program.constraints if each.name.startswith("float_dom")
    ]
    if not all(ends and ends == sorted(ends) for ends in ranges):
        return False
    # MiniZinc never asks for an element or an extremum of nothing.
    needs_items = ("_element", "_minimum", "_maximum")
    return all(each.arguments[1] for each in program.constraints if each.name.endswith(needs_items))


def _with(case: Case, **changes: Any) -> Case:
    return replace(case, program=replace(case.program, **changes))


def _shorter(items: Sequence[_Item]) -> Iterator[list[_Item]]:
    """Without all of them, without each half, each quarter, and so on."""
    size = len(items)
    while size:
        for start in range(0, len(items), size):
            yield [*items[:start], *items[start + size :]]
        size //= 2


def _fewer_constraints(case: Case) -> Iterator[Case]:
    return (_with(case, constraints=kept) for kept in _shorter(case.program.constraints))


def _fewer_arguments(case: Case) -> Iterator[Case]:
    options: list[list[str]] = []
    for word in case.arguments:
        if word.startswith("-") or not options:
            options.append([])
        options[-1].append(word)
    for kept in _shorter(options):
        yield replace(case, arguments=tuple(word for option in kept for word in option))


def _plainer_solve(case: Case) -> Iterator[Case]:
    program = case.program
    yield from (_with(case, annotations=kept) for kept in _shorter(program.annotations))
    for position, annotation in enumerate(program.annotations):
        match annotation:
            case Call("seq_search" | "warm_start_array", [list() as parts]):
                others = program.annotations[:position] + program.annotations[position + 1 :]
                yield _with(case, annotations=parts + others)
    yield _with(case, goal=Goal.SATISFY, objective=None)
    yield _with(case, outputs=[Output(x.name, x, None) for x in program.variables])


def _simpler_variables(case: Case) -> Iterator[Case]:
    program = case.program
    used = set(variables_in([program.objective, *(each.arguments for each in program.constraints)]))
    unused = [x for x in program.variables if x not in used]
    yield _replaced(case, {x: _constants_for(x)[0] for x in unused})
    for x in program.variables:
        yield from (_replaced(case, {x: constant}) for constant in _constants_for(x))
        if x.type == VariableType.INT and x.domain is not None:
            yield from (_replaced(case, {x: replace(x, domain=smaller)}) for smaller in _subsets(x.domain))
        if x.universe is not None and 0 < size_of(x.universe) <= _LARGEST_LISTED_DOMAIN:
            yield from (_replaced(case, {x: replace(x, universe=fewer)}) for fewer in _subsets(x.universe))


def _constants_for(x: Variable) -> list[Any]:
    if x.type == VariableType.BOOL:
        return [False, True]
    if x.type == VariableType.FLOAT:
        return [min(max(value, x.ends[0]), x.ends[1]) for value in (0.0, 1.0)]
    if x.type == VariableType.SET:
        return [interval(1, 0)]
    assert x.domain is not None
    return [x.domain.ranges[0][0], x.domain.ranges[-1][1]]


def _subsets(values: IntSet) -> Iterator[IntSet]:
    if size_of(values) <= _LARGEST_LISTED_DOMAIN:
        yield from (set_of(kept) for kept in _shorter(list(members(values))) if kept)
        return
    low, high = values.ranges[0][0], values.ranges[-1][1]
    for divisor in 2, 4, 16:
        cut = max((high - low) // divisor, 1)
        for least, most in (low, high - cut), (low + cut, high):
            ranges = ((max(a, least), min(b, most)) for a, b in values.ranges)
            yield IntSet(tuple((a, b) for a, b in ranges if a <= b))


def _replaced(case: Case, replacements: Mapping[Variable, Any]) -> Case:
    def rewritten(item: Any) -> Any:
        if isinstance(item, Call):
            return replace(item, arguments=rewritten(item.arguments))
        return list(map(rewritten, item)) if isinstance(item, list) else substituted(item, replacements)

    program = case.program
    outputs = [replace(output, value=rewritten(output.value)) for output in program.outputs]
    return _with(
        case,
        variables=list(variables_in(rewritten(program.variables))),
        constraints=rewritten(program.constraints),
        outputs=[output for output in outputs if isinstance(output.value, Variable | list)],
        objective=rewritten(program.objective),
        annotations=rewritten(program.annotations),
    )


def _simpler_constraints(case: Case) -> Iterator[Case]:
    constraints = case.program.constraints
    for position, constraint in enumerate(constraints):
        for simpler in _simpler_forms(constraint):
            yield _with(case, constraints=[*constraints[:position], simpler, *constraints[position + 1 :]])


def _simpler_forms(constraint: Call) -> Iterator[Call]:
    if isinstance(constraint, AnnotatedConstraint):
        yield from (replace(constraint, strengths=tuple(kept)) for kept in _shorter(constraint.strengths))
    yield from (replace(constraint, arguments=arguments) for arguments in _simpler_arguments(constraint))


def _simpler_arguments(constraint: Call) -> Iterator[list[Any]]:
    arguments: list[Any] = constraint.arguments
    if "_table_" in constraint.name:
        xs, rows = arguments[0], rows_of(arguments[1], len(arguments[0]))
        yield from ([xs, [cell for row in kept for cell in row]] for kept in _shorter(rows))
        for columns in _shorter(range(len(xs))):
            yield [[xs[column] for column in columns], [row[column] for row in rows for column in columns]]
        return
    # Arrays of one length may have to keep one length.
    for length in sorted({len(argument) for argument in arguments if isinstance(argument, list)}):
        for kept in _shorter(range(length)):
            yield [
                [each[index] for index in kept] if isinstance(each, list) and len(each) == length else each
                for each in arguments
            ]
    yield from _simpler_items(arguments, may_drop=False)


def _simpler_items(items: list[Any], may_drop: bool) -> Iterator[list[Any]]:
    if may_drop:
        yield from _shorter(items)
    for position, item in enumerate(items):
        simpler: list[Any] = []
        if isinstance(item, list):
            simpler = list(_simpler_items(item, may_drop=True))
        elif isinstance(item, IntSet) and item.ranges:
            simpler = [interval(1, 0), *_subsets(item)]
        elif isinstance(item, float) and item not in (0, 1):
            simpler = [0.0, 1.0] if item.is_integer() else [round(item, 0) + 0.0]
        elif type(item) is int:
            simpler = [value for value in (0, 1, item // 2) if abs(value) < abs(item)]
        yield from ([*items[:position], each, *items[position + 1 :]] for each in simpler)
