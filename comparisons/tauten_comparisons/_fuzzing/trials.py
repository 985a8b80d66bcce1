"""Tries a solver on one case, against brute force where that is cheap and the references otherwise."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from tauten_comparisons._checker.exhaustive import ExhaustiveSearch
from tauten_comparisons._fuzzing.cases import Case, tolerance_in
from tauten_comparisons._fuzzing.floats.oracles import PLANTED, exact_answer, false_claim, planted_answer
from tauten_comparisons._fuzzing.isolation import Failure, Isolated
from tauten_comparisons._fuzzing.subjects import Subject
from tauten_comparisons._judging.evidence import Answer
from tauten_comparisons._judging.flat import FlatProblem
from tauten_comparisons._judging.verdicts import ROUNDS, Finding, judge
from tauten_comparisons._outcomes import Undecided
from tauten_comparisons._references import solver_command
from tauten_comparisons._references.solving import CPSAT, REFERENCES, SAT, is_inexact
from tauten_comparisons._running.transcripts import Status, read_transcript
from tauten_comparisons._terms import floats_in, output_variables, variables_in
from tauten_flatzinc._document import Goal
from tauten_flatzinc._program import IntSet, Program, Variable

BRUTE_FORCE = "brute force"
MOST_SOLUTIONS = 500
_BRUTE_FORCE_STEPS = 40_000
# A solver may refuse numbers this large, or results that could overflow, provided that it says so.
_REFUSABLE = 2**30
# Begins the message of a forced method of elimination that does not suit the model.
_NO_METHOD = "--eliminate "


@dataclass(frozen=True)
class Trial:
    ending: str
    """`agreed`, `failed`, `undecided` or `refused`."""
    finding: Finding | None = None
    """Of a failure, or of a model that the solver left undecided with a warning."""
    remark: str = ""
    """The oracle that agreed, or why nothing was decided."""


class Trials:
    def __init__(self, subject: Subject, seconds: float) -> None:
        self._subject = subject
        self._seconds = seconds
        self._solver, self._references = Isolated(), Isolated()

    def close(self) -> None:
        self._solver.close()
        self._references.close()

    def run(self, case: Case, source: bytes | None = None, seconds: float | None = None) -> Trial:
        """`source` is the text that the case was read from, and `seconds` another limit for the solver."""
        if source is None:
            source, case = case.text().encode(), case.as_read()
        program, name = case.program, self._subject.name
        tolerance = tolerance_in([*case.arguments, *self._subject.fixed_arguments])
        problem = FlatProblem(program, self._seconds, tolerance)
        wants_all = "-a" in case.arguments and program.goal == Goal.SATISFY
        oracles: list[Answer] = []
        for oracle in self._oracles(problem, case, source, wants_all):
            oracles.append(oracle)
            if is_settled := _settles(oracle, program.goal, wants_all) or _is_planted(oracle):
                break
        is_capped = wants_all and oracles[-1].status not in (Status.COMPLETE, Status.UNSATISFIABLE)
        arguments = [
            *case.arguments,
            *self._subject.fixed_arguments,
            *["-n", str(MOST_SOLUTIONS)] * is_capped,
        ]
        try:
            output = self._solver.call(self._subject.run, (source, arguments), seconds or self._seconds)
        except Failure as failure:
            if failure.kind == "refusal" and "--eliminate" in case.arguments and _NO_METHOD in str(failure):
                place = case.arguments.index("--eliminate")
                unforced = case.arguments[:place] + case.arguments[place + 2 :]
                return self.run(replace(case, arguments=unforced), source, seconds)
            if failure.kind == "refusal" and (_NO_METHOD in str(failure) or _may_be_refused(program)):
                return Trial("refused", remark=str(failure))
            return Trial("failed", Finding(name, failure.kind, str(failure)))
        answer = replace(problem.answer(name, read_transcript(output)), is_inexact=is_inexact(name))
        verdict = judge(problem, [answer, *oracles], wants_all, self._seconds)
        if verdict.findings:
            return Trial("failed", verdict.findings[0])
        doubts = [doubt for doubt in verdict.doubts if "could not be checked" in doubt or ROUNDS in doubt]
        if _has_floats(program) or answer.status == Status.UNBOUNDED:
            try:
                if finding := false_claim(program, tolerance, answer, oracles[-1]):
                    return Trial("failed", finding)
            except Undecided as reason:
                doubts.append(f"its claim could not be checked: {reason}")
        if not _settles(answer, program.goal, wants_all):
            if (
                _has_floats(program)
                and answer.status != Status.ERROR
                and (warning := self._solver.messages())
            ):
                return Trial("undecided", Finding(name, "undecided", f"stopped with: {warning}"), warning)
            if name in REFERENCES and answer.note:
                return Trial("undecided", remark=answer.note)
            if answer.status != Status.ERROR and _may_be_refused(program):
                return Trial("refused", remark="stopped without a full answer")
            return Trial("failed", Finding(name, "gave-up", f"stopped without a full answer {answer.note}"))
        if doubts or not is_settled:
            return Trial("undecided", remark=(doubts or ["no oracle gave a full answer"])[0])
        return Trial("agreed", remark=oracles[-1].solver)

    def _oracles(self, problem: FlatProblem, case: Case, source: bytes, wants_all: bool) -> Iterator[Answer]:
        if case.planted is not None:
            planted = {x: case.planted[x.name] for x in case.program.variables}
            yield planted_answer(problem, case.program, planted, wants_all)
        if _has_floats(case.program):
            yield exact_answer(problem, case.program, wants_all)
            return
        if not case.is_beyond_brute_force:
            yield _brute_force(problem, case.program, wants_all)
        arguments = ["-f", "-t", str(round(self._seconds * 1000)), *["-n", str(MOST_SOLUTIONS)] * wants_all]
        # Blocking clauses enumerate much faster than CP-SAT does when some variables are hidden.
        for reference in (SAT, CPSAT) if wants_all else (CPSAT, SAT):
            tag = reference.tag
            if tag != self._subject.name:
                try:
                    output = self._references.call(
                        solver_command.run_text, (reference, source, arguments), self._seconds
                    )
                    yield replace(problem.answer(tag, read_transcript(output)), is_checked=True)
                except Failure as failure:
                    yield Answer(tag, Status.ERROR, note=str(failure))


def _has_floats(program: Program) -> bool:
    return any(floats_in(program.variables)) or any("float" in each.name for each in program.constraints)


def _is_planted(oracle: Answer) -> bool:
    """It proves nothing optimal or complete, but no oracle can do more for such a model."""
    return oracle.solver == PLANTED and bool(oracle.solutions)


def _settles(answer: Answer, goal: Goal, wants_all: bool) -> bool:
    if answer.status == Status.FEASIBLE:
        return goal == Goal.SATISFY and (not wants_all or len(answer.solutions) >= MOST_SOLUTIONS)
    return answer.status in (Status.COMPLETE, Status.UNSATISFIABLE, Status.UNBOUNDED)


def _brute_force(problem: FlatProblem, program: Program, wants_all: bool) -> Answer:
    distinct_on = output_variables(program) if wants_all else list(variables_in(program.objective))
    found = []
    status = Status.FEASIBLE
    try:
        for values in ExhaustiveSearch(program).solutions({}, distinct_on, _BRUTE_FORCE_STEPS):
            found.append(values)
            if wants_all and len(found) == MOST_SOLUTIONS:
                break
        else:
            status = Status.COMPLETE if found else Status.UNSATISFIABLE
    except Undecided:
        status = Status.FEASIBLE if found else Status.UNKNOWN
    if isinstance(objective := program.objective, Variable) and found:
        found = [(min if program.goal == Goal.MINIMIZE else max)(found, key=lambda values: values[objective])]
    return Answer(BRUTE_FORCE, status, list(map(problem.solution_of, found)), is_checked=True)


def _may_be_refused(program: Program) -> bool:
    def is_large(item: Any) -> bool:
        if isinstance(item, IntSet):
            return is_large([end for pair in item.ranges for end in pair])
        if isinstance(item, list):
            return any(map(is_large, item))
        return isinstance(item, int) and abs(item) >= _REFUSABLE

    return is_large([x.domain for x in program.variables] + [each.arguments for each in program.constraints])
