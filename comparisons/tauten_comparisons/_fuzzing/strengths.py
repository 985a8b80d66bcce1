"""Annotations that choose how hard a constraint propagates, and so may not change an answer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from tauten_comparisons._fuzzing.drafts import Draft
from tauten_comparisons._writing import program_text
from tauten_flatzinc._program import Call, Program

STRENGTHS = (
    *("domain", "bounds", "value_propagation"),
    *("path_consistency", "pairwise_consistency", "singleton_consistency"),
)


@dataclass(frozen=True)
class AnnotatedConstraint(Call):
    strengths: tuple[str, ...] = ()


def with_random_strengths(draft: Draft, allowed: Sequence[str] = STRENGTHS) -> list[Call]:
    """Some models have one annotation throughout, since path and pairwise consistency need neighbours."""
    random = draft.random
    chance = random.choice([0, 0, 0.2, 0.5, 0.9])
    choices = random.sample(allowed, random.choice([1, 2, len(allowed)]))

    def annotated(constraint: Call) -> Call:
        count = 2 if len(choices) > 1 and draft.chance(0.15) else 1
        strengths = tuple(random.sample(choices, count))
        return AnnotatedConstraint(constraint.name, constraint.arguments, strengths=strengths)

    return [annotated(each) if draft.chance(chance) else each for each in draft.constraints]


def annotated_text(program: Program) -> str:
    *lines, solve = program_text(program).splitlines()
    for position, constraint in enumerate(program.constraints, len(lines) - len(program.constraints)):
        if isinstance(constraint, AnnotatedConstraint):
            lines[position] = " :: ".join([lines[position].removesuffix(";"), *constraint.strengths]) + ";"
    return "\n".join([*lines, solve, ""])
