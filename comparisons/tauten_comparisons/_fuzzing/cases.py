"""A fuzzing case: a program and the solver's arguments, all drawn from one seed."""

from __future__ import annotations

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf
from pathlib import Path
from random import Random
from typing import Any

from tauten_comparisons._fuzzing.annotations import random_annotations
from tauten_comparisons._fuzzing.constraints import random_constraint
from tauten_comparisons._fuzzing.drafts import Draft, Numbers
from tauten_comparisons._fuzzing.global_arguments import GLOBAL_ARGUMENTS
from tauten_comparisons._fuzzing.networks import NETWORKS, summed_costs
from tauten_comparisons._fuzzing.plans import Plan
from tauten_comparisons._fuzzing.strengths import STRENGTHS, annotated_text, with_random_strengths
from tauten_comparisons._fuzzing.structures import STRUCTURES
from tauten_comparisons._terms import Term, interval
from tauten_flatzinc._document import Goal, VariableType
from tauten_flatzinc._program import Output, Program, program_of
from tauten_flatzinc._reader import read_bytes, read_file

MIXED = "mixed"
GENERATORS = [MIXED, *STRUCTURES]
_ARGUMENTS_MARK = "% arguments:"
_GLOBAL_WEIGHT = 3

Samples = Sequence[Sequence[Sequence[str]]]
"""For each option, the argument lists to choose from."""


@dataclass(frozen=True)
class Case:
    program: Program
    arguments: tuple[str, ...]
    is_beyond_brute_force: bool = False

    def text(self) -> str:
        return f"{_ARGUMENTS_MARK} {shlex.join(self.arguments)}\n{annotated_text(self.program)}"

    def as_read(self) -> Case:
        """With the line numbers of its text, but without the constraints' annotations."""
        return replace(self, program=program_of(read_bytes(self.text().encode())))


def read_case(path: Path) -> Case:
    program = program_of(read_file(path))
    first_line = path.read_text(encoding="utf-8-sig", errors="replace").partition("\n")[0]
    is_marked = first_line.startswith(_ARGUMENTS_MARK)
    return Case(
        program, tuple(shlex.split(first_line.removeprefix(_ARGUMENTS_MARK))) if is_marked else ("-a",)
    )


def random_case(
    seed: int, predicates: Sequence[tuple[str, int]], samples: Samples, generators: Sequence[str] = (MIXED,)
) -> Case:
    random = Random(seed)
    name = random.choice(generators) if len(generators) > 1 else generators[0]
    if name != MIXED:
        return _structured(Plan(Draft(random, predicates, Numbers.SMALL, room=inf)), name, samples)
    return _finished(*_mixed(random, predicates), STRENGTHS, samples)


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
    # Singleton tests at every node of such wide domains would be taken for a hang.
    strengths = [each for each in STRENGTHS if "singleton" not in each]
    samples = [
        [words for words in choices if not {"--singleton", "hybrid"} & set(words)] for choices in samples
    ]
    case = _finished(plan.draft, goal, None if goal == Goal.SATISFY else objective, strengths, samples)
    return replace(case, is_beyond_brute_force=plan.is_large)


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
