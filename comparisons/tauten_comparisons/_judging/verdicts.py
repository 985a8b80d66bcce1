"""Compares answers. A solver is called wrong only with a solution that shows it."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from math import inf

from tauten_comparisons._judging.evidence import Answer, Examination, Problem, Solution
from tauten_comparisons._outcomes import Outcome, Undecided
from tauten_comparisons._running.transcripts import Status
from tauten_flatzinc._document import Goal

ROUNDS = "works in floating point"


@dataclass(frozen=True)
class Finding:
    solver: str
    kind: str
    explanation: str
    solution: str = ""
    broken: str = ""
    """The constraint that a bad solution breaks."""


@dataclass(frozen=True)
class Verdict:
    findings: list[Finding]
    doubts: list[str]
    """What keeps the answers from counting as agreement."""

    @property
    def outcome(self) -> Outcome:
        return Outcome.DISAGREE if self.findings else Outcome.UNDECIDED if self.doubts else Outcome.AGREE


def judge(problem: Problem, answers: list[Answer], wants_all: bool, seconds: float = inf) -> Verdict:
    """`wants_all` matters only for satisfaction. `seconds` bounds the checking of each solver's solutions."""
    hearing = _Hearing(problem, answers, wants_all and problem.goal == Goal.SATISFY)
    findings = [finding for answer in answers for finding in hearing.findings(answer, seconds)]
    return Verdict(findings, list(dict.fromkeys(hearing.doubts)))


class _Hearing:
    def __init__(self, problem: Problem, answers: list[Answer], wants_all: bool) -> None:
        self.doubts: list[str] = []
        self._problem = problem
        self._answers = answers
        self._wants_all = wants_all
        self._sign = -1 if problem.goal == Goal.MAXIMIZE else 1
        self._finders = {each: answer.solver for answer in answers for each in answer.solutions}
        printings = Counter(each for answer in answers for each in set(answer.solutions))
        checked = {each for answer in answers if answer.is_checked for each in answer.solutions}
        self._confirmed = {each for each in checked if printings[each] > 1}
        self._examinations: dict[Solution, Examination] = {}
        self._deadline = inf

    def findings(self, answer: Answer, seconds: float) -> Iterator[Finding]:
        needs_proof = self._wants_all or self._problem.goal != Goal.SATISFY
        if answer.status in (Status.UNKNOWN, Status.ERROR) or (
            needs_proof and answer.status == Status.FEASIBLE
        ):
            self.doubts.append(f"{answer.solver} gave no full answer: {answer.note or 'it stopped early'}")
        if answer.status == Status.UNBOUNDED:
            # No solution can prove or refute this claim.
            self.doubts += [
                f"{answer.solver} says that the objective is unbounded, and {other.solver} that it is not"
                for other in self._answers
                if other.status in (Status.COMPLETE, Status.UNSATISFIABLE)
            ]
        if answer.repeated and self._problem.goal == Goal.SATISFY:
            yield Finding(answer.solver, "duplicate", "printed this solution twice", answer.repeated.text)
        for find in self._bad_solution, self._false_claim, self._no_improvement:
            self._deadline = time.monotonic() + seconds
            try:
                if finding := find(answer):
                    yield finding
                    return
            except Undecided as reason:
                self.doubts.append(f"the answer of {answer.solver} could not be checked: {reason}")

    def _examine(self, solution: Solution) -> Examination:
        if solution not in self._examinations:
            if time.monotonic() > self._deadline:
                raise Undecided("checking its solutions reached the time limit")
            self._examinations[solution] = self._problem.examine(solution)
        return self._examinations[solution]

    def _cost(self, solution: Solution) -> float:
        """Lower is better."""
        objective = self._examine(solution).objective if solution.objective is None else solution.objective
        return inf if objective is None else self._sign * objective

    def _first_valid(self, solutions: Iterable[Solution]) -> Solution | None:
        return next((solution for solution in solutions if not self._examine(solution).fault), None)

    def _bad_solution(self, answer: Answer) -> Finding | None:
        for solution in reversed(answer.solutions):
            if solution not in self._confirmed and (fault := self._examine(solution).fault):
                explanation = f"printed a solution that breaks {fault}"
                return Finding(answer.solver, "bad-solution", explanation, solution.text, fault)
        return None

    def _false_claim(self, answer: Answer) -> Finding | None:
        if answer.status == Status.UNSATISFIABLE:
            kind, claim = "false-unsatisfiable", "there is no solution"
            proof = self._first_valid(self._finders)
        elif answer.status != Status.COMPLETE:
            return None
        elif self._problem.goal != Goal.SATISFY:
            cost = self._cost(answer.solutions[-1])
            kind, claim = "false-optimum", f"the optimum is {self._sign * cost}"
            cutoff = cost - self._problem.gap(cost) if isinstance(cost, float) else cost
            proof = self._first_valid(
                sorted((s for s in self._finders if self._cost(s) < cutoff), key=self._cost)
            )
            claim += f", where {self._sign * self._cost(proof)} can be reached" if proof else ""
        elif self._wants_all:
            printed = {solution.key for solution in answer.solutions}
            kind, claim = "missing-solution", f"its {len(printed)} solutions are all"
            proof = self._first_valid(solution for solution in self._finders if solution.key not in printed)
        else:
            return None
        if proof is None:
            return None
        explanation = f"says {claim}; {self._finders[proof]} found this solution, and the checker accepts it"
        if answer.is_inexact:
            self.doubts.append(
                f"{answer.solver} {ROUNDS}, and says {claim}; {self._finders[proof]} refutes that"
            )
            return None
        return Finding(answer.solver, kind, explanation, proof.text)

    def _no_improvement(self, answer: Answer) -> Finding | None:
        shown = [solution for solution in answer.solutions if solution.objective is not None]
        for earlier, later in pairwise(shown):
            if self._cost(later) >= self._cost(earlier):
                explanation = f"printed the objective {later.objective} after {earlier.objective}"
                return Finding(answer.solver, "no-improvement", explanation, later.text)
        return None
