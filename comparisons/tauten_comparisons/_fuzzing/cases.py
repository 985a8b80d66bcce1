"""A fuzzing case: a program and the solver's arguments, all drawn from one seed."""

from __future__ import annotations

import shlex
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf
from pathlib import Path
from random import Random
from typing import Any

from tauten_comparisons._checker.floats.numbers import DEFAULT_TOLERANCE, number_in
from tauten_comparisons._checker.meanings import MEANINGS, SET_MEANINGS
from tauten_comparisons._fuzzing.annotations import random_annotations
from tauten_comparisons._fuzzing.constraints import random_constraint
from tauten_comparisons._fuzzing.drafts import Draft, Numbers
from tauten_comparisons._fuzzing.floats.drafts import FloatDraft
from tauten_comparisons._fuzzing.floats.models import LINEAR, NONLINEAR, float_model, float_searches
from tauten_comparisons._fuzzing.global_arguments import GLOBAL_ARGUMENTS
from tauten_comparisons._fuzzing.networks import NETWORKS, summed_costs
from tauten_comparisons._fuzzing.plans import Plan
from tauten_comparisons._fuzzing.sets import SetDraft, set_model, set_searches
from tauten_comparisons._fuzzing.strengths import STRENGTHS, annotated_text, with_random_strengths
from tauten_comparisons._fuzzing.structures import STRUCTURES
from tauten_comparisons._running.transcripts import assignments
from tauten_comparisons._terms import Term, interval, output_variables
from tauten_flatzinc._document import Goal, VariableType
from tauten_flatzinc._program import Output, Program, Variable, program_of
from tauten_flatzinc._reader import read_bytes, read_file

MIXED = "mixed"
DRAWN: dict[str, Collection[tuple[str, int]]] = {
    MIXED: MEANINGS,
    "float-linear": LINEAR,
    "float-nonlinear": NONLINEAR,
    "set-small": SET_MEANINGS,
    "set-wide": SET_MEANINGS,
}
"""The generators that draw their constraints at random, each with the predicates that it draws from."""
GENERATORS = [MIXED, *STRUCTURES, *(name for name in DRAWN if name != MIXED)]
_PLANTED_MARK = "% planted:"
_TOLERANCES = ("1e-9", "1e-8", "1e-4", "1e-3")
_ARGUMENTS_MARK = "% arguments:"
_GLOBAL_WEIGHT = 3

Samples = Sequence[Sequence[Sequence[str]]]
"""For each option, the argument lists to choose from."""


@dataclass(frozen=True)
class Case:
    program: Program
    arguments: tuple[str, ...]
    is_beyond_brute_force: bool = False
    planted: Mapping[str, float] | None = None
    """A solution by the variables' names, for a model with floats that has no other oracle."""

    def text(self) -> str:
        lines = [f"{_ARGUMENTS_MARK} {shlex.join(self.arguments)}"]
        if self.planted is not None:
            values = (f"{x.name} = {+self.planted[x.name]};" for x in self.program.variables)
            lines.append(" ".join([_PLANTED_MARK, *values]))
        return "\n".join([*lines, annotated_text(self.program)])

    def as_read(self) -> Case:
        """With the line numbers of its text, but without the constraints' annotations."""
        return replace(self, program=program_of(read_bytes(self.text().encode())))


def read_case(path: Path) -> Case:
    program = program_of(read_file(path))
    lines = path.read_text(encoding="utf-8-sig", errors="replace").split("\n")

    def after(mark: str) -> str | None:
        return next((line.removeprefix(mark) for line in lines if line.startswith(mark)), None)

    arguments, planted = after(_ARGUMENTS_MARK), after(_PLANTED_MARK)
    case = Case(program, ("-a",) if arguments is None else tuple(shlex.split(arguments)))
    if planted is None:
        return case
    written = assignments(planted)
    return replace(case, planted={x.name: number_in(written.get(x.name, "")) or 0 for x in program.variables})


def tolerance_in(arguments: Sequence[str]) -> float:
    """That of the last `--tolerance`."""
    words = [part for word in arguments for part in word.split("=")]
    given = (number_in(value) for flag, value in pairwise(words) if flag == "--tolerance")
    return [DEFAULT_TOLERANCE, *filter(None, given)][-1]


def random_case(
    seed: int, predicates: Sequence[tuple[str, int]], samples: Samples, generators: Sequence[str] = (MIXED,)
) -> Case:
    random = Random(seed)
    name = random.choice(generators) if len(generators) > 1 else generators[0]
    if name in STRUCTURES:
        return _structured(Plan(Draft(random, predicates, Numbers.SMALL, room=inf)), name, samples)
    predicates = [key for key in predicates if key in DRAWN[name]]
    if name == MIXED:
        return _finished(*_mixed(random, predicates), STRENGTHS, samples)
    if name.startswith("set"):
        return _with_sets(SetDraft(random, predicates, is_wide=name == "set-wide"), samples)
    return _with_floats(FloatDraft(random, predicates, is_linear=name == "float-linear"), samples)


def _with_sets(draft: SetDraft, samples: Samples) -> Case:
    choices = _without_singleton_tests(samples) if draft.is_wide else (STRENGTHS, samples)
    case = _finished(draft, *set_model(draft), *choices)
    return _amended(case, draft, VariableType.SET, set_searches(draft), [])


def _with_floats(draft: FloatDraft, samples: Samples) -> Case:
    goal, objective = float_model(draft)
    case = _finished(draft, goal, objective, STRENGTHS, samples)
    # The checker can find a hidden float from linear constraints, or else only from its definition.
    needed = [x for x in draft.planted if x is objective or not (draft.is_linear or x.introduced)]
    case = _amended(case, draft, VariableType.FLOAT, float_searches(draft), needed)
    if samples and draft.chance(0.15):
        case = replace(case, arguments=(*case.arguments, "--tolerance", draft.random.choice(_TOLERANCES)))
    return case if draft.is_linear else replace(case, planted={x.name: draft.value(x) for x in draft.planted})


def _amended(
    case: Case, draft: Draft, kind: VariableType, searches: list[Any], needed: list[Variable]
) -> Case:
    """With further searches and outputs. At times the outputs of this kind are in an array."""
    program = case.program
    shown = output_variables(program)
    outputs = program.outputs + [Output(x.name, x, None) for x in needed if x not in shown]
    grouped: list[Any] = [x for x in shown if x.type == kind]
    if grouped and draft.chance(0.2):
        outputs = [output for output in outputs if output.value not in grouped]
        outputs.append(Output("grouped", grouped, [interval(1, len(grouped))]))
    annotations = searches + program.annotations if draft.chance(0.7) else program.annotations + searches
    return replace(case, program=replace(program, outputs=outputs, annotations=annotations))


def _finished(
    draft: Draft, goal: Goal, objective: Term | None, strengths: Sequence[str], samples: Samples
) -> Case:
    draft.random.shuffle(draft.constraints)
    outputs = _outputs(draft, objective)
    constraints = with_random_strengths(draft, strengths)
    program = Program(list(draft.planted), constraints, outputs, goal, objective, random_annotations(draft))
    return Case(program, _arguments(draft, goal, samples))


def _structured(plan: Plan, name: str, samples: Samples) -> Case:
    draw, goal = STRUCTURES[name]
    objective = draw(plan)
    if plan.draft.chance(0.25):
        # Enumerating a large one would take most of a campaign's time.
        goal = plan.random.choice([Goal.MINIMIZE, Goal.MAXIMIZE] if plan.is_large else list(Goal))
    strengths, samples = _without_singleton_tests(samples)
    case = _finished(plan.draft, goal, None if goal == Goal.SATISFY else objective, strengths, samples)
    return replace(case, is_beyond_brute_force=plan.is_large)


def _without_singleton_tests(samples: Samples) -> tuple[Sequence[str], Samples]:
    """At every node of a wide domain they would be taken for a hang."""
    kept = [[words for words in choices if not {"--singleton", "hybrid"} & set(words)] for choices in samples]
    return [each for each in STRENGTHS if "singleton" not in each], kept


def _mixed(random: Random, predicates: Sequence[tuple[str, int]]) -> tuple[Draft, Goal, Term | None]:
    numbers = random.choices(list(Numbers), weights=[8, 1, 1])[0]
    is_large = numbers == Numbers.SMALL and random.random() < 0.2
    draft = Draft(random, predicates, numbers, room=1e9 if is_large else 1500)
    size = random.randint(7, 11) if is_large else random.randint(3, 5)
    count = random.randint(5, 12) if is_large else random.choice([1, 1, 2, 2, 3, 4, 5])
    if draft.chance(0.7 if is_large else 0.25):
        random.choice(NETWORKS)(draft, size)
        count = random.randint(0, count)
    weights = [_GLOBAL_WEIGHT if name in GLOBAL_ARGUMENTS else 1 for name, _ in predicates]
    for name, arity in random.choices(predicates, weights, k=count):
        draft.constraints.append(random_constraint(draft, name, arity))
    goal = random.choices(list(Goal), weights=[2 if is_large else 4, 1, 1])[0]
    return draft, goal, None if goal == Goal.SATISFY else _objective(draft, size)


def _objective(draft: Draft, size: int) -> Term:
    return summed_costs(draft, size) if draft.chance(0.5) else draft.term()


def _outputs(draft: Draft, objective: Term | None) -> list[Output]:
    hidden_chance = draft.random.choice([0, 0, 0.2, 0.6])
    shown = [x for x in draft.planted if not draft.chance(0.05 if x is objective else hidden_chance)]
    grouped: list[Any] = [x for x in shown if x.type == VariableType.INT] if draft.chance(0.2) else []
    outputs = [Output(x.name, x, None) for x in shown if x not in grouped]
    if grouped:
        grouped += [draft.random.choice([grouped[0], 7])] * draft.chance(0.3)
        outputs.append(Output("shown", grouped, [interval(1, len(grouped))]))
    return outputs


def _arguments(draft: Draft, goal: Goal, samples: Samples) -> tuple[str, ...]:
    arguments = ["-a"] if draft.chance(0.85 if goal == Goal.SATISFY else 0.6) else []
    arguments += ["-f"] * draft.chance(0.35)
    arguments += ["-r", str(draft.random.randrange(1000))] * draft.chance(0.5)
    option_chance = draft.random.choice([0.2, 0.5, 0.9])
    for choices in samples:
        if choices and draft.chance(option_chance):
            arguments += draft.random.choice(choices)
    return tuple(arguments)
