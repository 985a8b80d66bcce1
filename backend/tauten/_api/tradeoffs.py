"""Answers that weigh one thing against another. Each is a few questions to the same session."""

from __future__ import annotations

import math
from collections.abc import Generator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from tauten._api import operations, real_operations
from tauten._api.expressions import Expression, array, nodes_of
from tauten._api.nodes import All, AnyOf, Declaration, Node, Variable, is_constant, is_whole
from tauten._api.results import Conflict, Interrupted, Result, Solution, Status
from tauten._api.solving import Job, Watchers
from tauten._model.columns import ints
from tauten._model.deadline import Deadline
from tauten._model.errors import TautenError
from tauten._model.kinds import Relation
from tauten._model.model import Goal
from tauten._model.query import Wanted
from tauten._queries.question import Question


def relax(job: Job, wishes: Sequence[tuple[Any, list[Node]]], weights: Any, watchers: Watchers) -> Result:
    truths = [operations.connective(All, *nodes) for _, nodes in wishes]
    granted = real_operations.dot(nodes_of(_weights(weights, len(wishes))), truths)
    question = replace(
        job.question,
        query=replace(job.question.query, wanted=Wanted.BEST),
        goals=(Goal(int(job.snapshot.variables([granted])[0]), maximise=True),),
        shown=ints([goal.variable for goal in job.goals]),
    )

    def with_dropped(result: Result) -> Result:
        if result.solution is None:
            return result
        holds = result.solution._values(truths)
        return replace(
            result, dropped=Conflict(each for (each, _), held in zip(wishes, holds, strict=True) if not held)
        )

    try:
        return with_dropped(job.solve(watchers, question))
    except Interrupted as interruption:
        raise Interrupted(with_dropped(interruption.result)) from None


def _weights(given: Any, count: int) -> Expression:
    if isinstance(given, Expression):
        raise TypeError("the weights must be constants, not expressions")
    weights = array([1] * count if given is None else given)
    if weights.shape != (count,):
        raise ValueError(f"there must be a weight for each of {count} wishes, not the shape {weights.shape}")
    if not all(is_constant(node) and node.low >= 0 for node in nodes_of(weights)):
        raise ValueError("a weight must be a constant that is not negative")
    return weights


def pareto(job: Job, objectives: Sequence[Node]) -> Generator[Solution, None, None]:
    """The best solution by priority, among those that no point so far is as good as, is a new point.

    The objectives are the goals' nodes. A model that was read has none.
    """
    model = job.snapshot.session.base
    if not job.goals:
        raise ValueError("pareto() is for a model with objectives, as from model.minimize(a, b)")
    if job.snapshot.session.settings.gap:
        raise ValueError("pareto() proves each point, so it takes no gap")
    # Bounds past 64 bits suit any integer, and floats mark a real.
    ends = [0.0 if x in model.reals else 2**64 for x, _ in job.goals]
    objectives = objectives or [
        Variable(-end, end, (), goal.variable, 0, Declaration("", (), 0))
        for goal, end in zip(job.goals, ends, strict=True)
    ]
    if any(type(node.low) not in (int, Fraction) for node in objectives):
        raise ValueError(
            "an objective that depends on floats can have no end of points; round it to integers"
        )
    wholes = list(map(_in_whole_numbers, objectives))
    job.snapshot.hold()
    variables = job.snapshot.variables(wholes).tolist()
    question = replace(
        job.question,
        goals=tuple(Goal(x, goal.maximise) for x, goal in zip(variables, job.goals, strict=True)),
        shown=ints([goal.variable for goal in job.goals]),
    )
    return _points(job, question, wholes)


def _in_whole_numbers(objective: Node) -> Node:
    """A multiple of it, since a float's optimum has a gap, and a point must be exact."""
    if is_whole(objective):
        return objective
    terms = real_operations.terms_of(objective)[0]
    scale = math.lcm(*(weight.denominator for weight in terms.values()))
    return operations.weighted(list(terms), [int(weight * scale) for weight in terms.values()])


def _points(job: Job, question: Question, objectives: Sequence[Node]) -> Generator[Solution, None, None]:
    while (result := job.solve(Watchers(wants_conflict=False), question)).status is not Status.UNSATISFIABLE:
        if result.status is not Status.OPTIMAL or result.solution is None:
            if job.deadline.has_passed:
                raise TimeoutError("the time limit passed before the front was complete")
            raise TautenError(f"the next point could not be proved; its search ended as {result.status.name}")
        yield result.solution
        # A model that was read has goals that are no outputs.
        is_decimal = any(x in job.snapshot.session.base.reals for x, _ in job.goals)
        values = result.solution._values(objectives) if is_decimal else result.solution.objectives
        better = [
            operations.compare(Relation.AT_MOST, 1, *(node, operations.constant(value))[:: goal.sign])
            for node, goal, value in zip(objectives, job.goals, values, strict=True)
        ]
        question = question.assuming(job.snapshot.atoms([[operations.connective(AnyOf, *better)]])[0])


def diverse(job: Job, count: int, entries: Sequence[Node], distance: int) -> list[Solution]:
    real_operations.require_whole(entries, "the variables that are to differ")
    found: list[Solution] = []
    question = job.question
    while len(found) < count and not job.deadline.has_passed:
        # A first solution may need all the time, and then has it.
        share = Deadline(job.deadline.seconds_left / (count - len(found)))
        solution = job.solve(Watchers(wants_conflict=False, has_had_enough=share), question).solution
        if solution is None:
            break
        found.append(solution)
        changes = operations.total(list(map(_differs, entries, solution._values(entries))))
        is_far = operations.compare(Relation.AT_MOST, 0, operations.constant(distance), changes)
        question = question.assuming(job.snapshot.atoms([[is_far]])[0])
    if count and not found and job.deadline.has_passed:
        raise TimeoutError("the time limit passed before there was a solution")
    return found


def _differs(entry: Node, value: int) -> Node:
    if entry.high - entry.low == 1:
        return (
            operations.weighted([entry], [1], -value)
            if value == entry.low
            else operations.weighted([entry], [-1], value)
        )
    return operations.compare(Relation.DIFFERS, 0, entry, operations.constant(value))
