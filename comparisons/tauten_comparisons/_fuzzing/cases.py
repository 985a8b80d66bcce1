"""A fuzzing case: a program and the solver's arguments, all drawn from one seed."""

from __future__ import annotations

import shlex
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import pairwise
from math import inf
from pathlib import Path
from random import Random
from typing import Any

from tauten_comparisons._checker.floats.allowances import largest_size
from tauten_comparisons._checker.floats.numbers import DEFAULT_TOLERANCE, number_in
from tauten_comparisons._checker.floats.polyhedra import Meant
from tauten_comparisons._checker.meanings import MEANINGS, SET_MEANINGS
from tauten_comparisons._fuzzing.annotations import random_annotations
from tauten_comparisons._fuzzing.constraints import random_constraint
from tauten_comparisons._fuzzing.drafts import Draft, Numbers
from tauten_comparisons._fuzzing.floats.charges import CHARGED, FIXED_CHARGE, fixed_charge_model
from tauten_comparisons._fuzzing.floats.drafts import FloatDraft
from tauten_comparisons._fuzzing.floats.models import LINEAR, NONLINEAR, float_model, float_searches
from tauten_comparisons._fuzzing.global_arguments import GLOBAL_ARGUMENTS
from tauten_comparisons._fuzzing.networks import NETWORKS, summed_costs
from tauten_comparisons._fuzzing.plans import Plan
from tauten_comparisons._fuzzing.scales.changes import AMOUNTS, random_change
from tauten_comparisons._fuzzing.scales.large import integer_model, priced_model, stated_search
from tauten_comparisons._fuzzing.scales.routes import ROUTES
from tauten_comparisons._fuzzing.scales.scenes import PORTABLE, SCENES, Scene, degenerate
from tauten_comparisons._fuzzing.scales.sketches import Sketch
from tauten_comparisons._fuzzing.schedules import models as schedules
from tauten_comparisons._fuzzing.schedules.rows import Rows, with_near_misses
from tauten_comparisons._fuzzing.sets import SetDraft, set_model, set_searches
from tauten_comparisons._fuzzing.strengths import STRENGTHS, annotated_text, with_random_strengths
from tauten_comparisons._fuzzing.structures import STRUCTURES
from tauten_comparisons._fuzzing.tours import models as tours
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
    FIXED_CHARGE: CHARGED,
    "set-small": SET_MEANINGS,
    "set-wide": SET_MEANINGS,
}
"""The generators that draw their constraints at random, each with the predicates that it draws from."""
SCALES = {
    "scale-data": 600,
    "scale-degenerate": 170,
    "scale-shift": 50,
    "scale-unit": 40,
    "scale-row": 40,
    "scale-python": 65,
    "scale-minizinc": 5,
    "scale-large-integer": 14,
    "scale-large-decimal": 8,
    "scale-large-blend": 8,
}
"""Each with its weight in a campaign, so that the costly ones come seldom."""
_USUAL_WEIGHT = 100
_SPELT = dict.fromkeys(schedules.SCHEDULES, schedules.drawn) | dict.fromkeys(tours.TOURS, tours.drawn)
GENERATORS = [MIXED, *STRUCTURES, *(name for name in DRAWN if name != MIXED), *SCALES, *_SPELT]
_MEANT_MARK = "% meant:"
_CHANGE_MARK = "% change:"
_HURRIED_MARK = "% hurried"
_PLANTED_MARK = "% planted:"
_TOLERANCES = ("1e-9", "1e-8", "1e-4", "1e-3")
_WALKING = ("--learning", "--branching", "--var-order", "--relaxation")
"""Under these an objective may improve by one at a time, as they ask."""
_LONGEST_WALK = 10**4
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
    meant: Meant = field(default_factory=dict)
    change: str = ""
    """A route to the solver or a change to the model, after which the answer must be the same."""
    is_hurried: bool = False
    is_easy: bool = False
    """Then CP-SAT's plain search is several times faster than its free one."""

    def text(self) -> str:
        lines = [f"{_ARGUMENTS_MARK} {shlex.join(self.arguments)}"]
        if self.planted is not None:
            values = (f"{x.name} = {+self.planted[x.name]};" for x in self.program.variables)
            lines.append(" ".join([_PLANTED_MARK, *values]))
        text = annotated_text(self.program)
        if meant := [f"{double} = {value};" for double, value in self.meant.items() if str(double) in text]:
            lines.append(" ".join([_MEANT_MARK, *meant]))
        lines += [f"{_CHANGE_MARK} {self.change}"] * bool(self.change) + [_HURRIED_MARK] * self.is_hurried
        return "\n".join([*lines, text])

    def as_read(self) -> Case:
        """With the line numbers of its text, but without the constraints' annotations."""
        return replace(self, program=program_of(read_bytes(self.text().encode())))


def read_case(path: Path) -> Case:
    program = program_of(read_file(path))
    lines = path.read_text(encoding="utf-8-sig", errors="replace").split("\n")

    def after(mark: str) -> str | None:
        return next((line.removeprefix(mark) for line in lines if line.startswith(mark)), None)

    arguments, planted = after(_ARGUMENTS_MARK), after(_PLANTED_MARK)
    case = Case(
        program,
        ("-a",) if arguments is None else tuple(shlex.split(arguments)),
        meant={
            float(double): Fraction(value) for double, value in assignments(after(_MEANT_MARK) or "").items()
        },
        change=(after(_CHANGE_MARK) or "").strip(),
        is_hurried=after(_HURRIED_MARK) is not None,
    )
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
    if SCALES.keys().isdisjoint(generators):
        name = random.choice(generators) if len(generators) > 1 else generators[0]
    else:
        [name] = random.choices(generators, [SCALES.get(each, _USUAL_WEIGHT) for each in generators])
    if name in SCALES:
        return _at_scale(
            Draft(random, predicates, Numbers.SMALL, room=inf), name.removeprefix("scale-"), samples
        )
    if name in _SPELT:
        model = with_near_misses(random, lambda own, misses: _SPELT[name](own, name, predicates, misses))
        return _spelt(*model, samples)
    if name in STRUCTURES:
        return _structured(Plan(Draft(random, predicates, Numbers.SMALL, room=inf)), name, samples)
    predicates = [key for key in predicates if key in DRAWN[name]]
    if name == MIXED:
        return _finished(*_mixed(random, predicates), STRENGTHS, samples)
    if name.startswith("set"):
        return _with_sets(SetDraft(random, predicates, is_wide=name == "set-wide"), samples)
    draft = FloatDraft(random, predicates, is_linear=name != "float-nonlinear")
    return _with_floats(draft, *(fixed_charge_model if name == FIXED_CHARGE else float_model)(draft), samples)


def _at_scale(draft: Draft, kind: str, samples: Samples) -> Case:
    random, samples = draft.random, _without_singleton_tests(samples)[1]
    if kind.startswith("large"):
        return _large(draft, kind, is_tauten=bool(samples))
    is_tidy = kind in AMOUNTS or (kind == "minizinc" and draft.chance(0.3))
    sketch = Sketch(random, is_tidy, infers_bounds=kind not in ROUTES)
    scenes: list[Scene] = SCENES if kind == "data" else [degenerate] if kind == "degenerate" else PORTABLE
    goal, objective = random.choice(scenes)(sketch)
    program = _all_shown(sketch, Goal.SATISFY if draft.chance(0.25) else goal, objective)
    if kind in ROUTES:
        return Case(program, (), meant=sketch.meant, change=kind)
    if any(x.domain and largest_size(x) > _LONGEST_WALK for x in program.variables):
        samples = [choices for choices in samples if choices and choices[0][0] not in _WALKING]
    arguments = _arguments(draft, program.goal, samples if draft.chance(0.4) else ())
    if program.goal == Goal.SATISFY and kind != "degenerate":
        # An integer may have billions of values.
        arguments = tuple(word for word in arguments if word != "-a")
    if samples and kind not in AMOUNTS and draft.chance(0.1):
        arguments += ("--tolerance", random.choice(_TOLERANCES))
    change = random_change(random, kind, program) if kind in AMOUNTS else ""
    return Case(program, arguments, meant=sketch.meant, change=change)


def _large(draft: Draft, kind: str, is_tauten: bool) -> Case:
    sketch = Sketch(draft.random, is_tidy=draft.chance(0.7))
    if kind == "large-integer":
        program = _all_shown(draft, *integer_model(Plan(draft)))
    else:
        program = _all_shown(sketch, *priced_model(sketch, has_floats=kind == "large-blend"))
    arguments: tuple[str, ...] = ("-s", "-r", str(draft.random.randrange(1000)))
    if kind == "large-integer" and draft.chance(0.3):
        program = replace(program, annotations=stated_search(draft, program))
        arguments += ("--annotations", "strict") * (is_tauten and len(program.variables) < 25)
    else:
        arguments += ("-f",)
    if is_tauten:
        # Where elimination suits a model, it leaves no turn for the others.
        arguments += ("--eliminate", draft.random.choice(["auto", "auto", "off"]))
        arguments += draft.random.choice(
            [()] * 6 + [("-p", "2"), ("--learning", "off") * ("blend" not in kind)]
        )
    return Case(program, arguments, True, meant=sketch.meant, is_hurried=is_tauten and draft.chance(0.7))


def _spelt(rows: Rows, goal: Goal, objective: Term, samples: Samples) -> Case:
    draft, is_tauten = rows.draft, bool(samples)
    program = _all_shown(draft, goal, objective)
    if draft.chance(0.5):
        # As from MiniZinc, which prints nothing that it introduced.
        hidden = set(rows.results.values()) - {objective}
        program = replace(
            program, outputs=[Output(x.name, x, None) for x in draft.planted if x not in hidden]
        )
    if draft.chance(0.1):
        program = replace(program, annotations=random_annotations(draft))
    # Most runs have no options, since nearly any may keep the specialists out.
    samples = _without_singleton_tests(samples)[1] if draft.chance(0.2) else ()
    samples = [choices for choices in samples if choices and choices[0][0] not in _WALKING]
    arguments = [word for word in _arguments(draft, goal, samples) if word != "-a" or goal != Goal.SATISFY]
    arguments += ["-s"] * is_tauten
    is_hurried = is_tauten and draft.chance(0.5)
    is_easy = not program.annotations
    return Case(program, tuple(arguments), is_beyond_brute_force=True, is_hurried=is_hurried, is_easy=is_easy)


def _all_shown(model: Draft | Sketch, goal: Goal, objective: Variable | float) -> Program:
    model.random.shuffle(model.constraints)
    outputs = [Output(x.name, x, None) for x in model.planted]
    aim = None if goal == Goal.SATISFY else objective
    return Program(list(model.planted), model.constraints, outputs, goal, aim, [])


def _with_sets(draft: SetDraft, samples: Samples) -> Case:
    choices = _without_singleton_tests(samples) if draft.is_wide else (STRENGTHS, samples)
    case = _finished(draft, *set_model(draft), *choices)
    return _amended(case, draft, VariableType.SET, set_searches(draft), [])


def _with_floats(draft: FloatDraft, goal: Goal, objective: Variable | None, samples: Samples) -> Case:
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
