"""What the oracles for floats answer, and the claims that they refute without a solution to show."""

from __future__ import annotations

from itertools import islice
from math import inf, isfinite

from tauten_comparisons._checker.floats.numbers import DEFAULT_TOLERANCE
from tauten_comparisons._checker.floats.polyhedra import CLOSED, EXACT, LOOSE, Reading
from tauten_comparisons._fuzzing.floats.exact import exact_solutions
from tauten_comparisons._fuzzing.floats.planted import known_solutions
from tauten_comparisons._judging.evidence import Answer
from tauten_comparisons._judging.flat import FlatProblem
from tauten_comparisons._judging.verdicts import Finding
from tauten_comparisons._outcomes import Undecided
from tauten_comparisons._running.transcripts import Status
from tauten_comparisons._terms import Values
from tauten_flatzinc._document import Goal, VariableType
from tauten_flatzinc._program import Program, Variable

FRACTIONS = "exact fractions"
PLANTED = "a planted solution"


def exact_answer(problem: FlatProblem, program: Program, wants_all: bool) -> Answer:
    most = 1 if program.goal == Goal.SATISFY and not wants_all else None
    try:
        found = list(islice(exact_solutions(program, problem.tolerance, EXACT), most))
    except Undecided as reason:
        return Answer(FRACTIONS, Status.UNKNOWN, note=str(reason))
    if not found:
        return Answer(FRACTIONS, Status.UNSATISFIABLE)
    status = Status.UNBOUNDED if found[-1][1] == -inf else Status.COMPLETE
    kept = found if wants_all else found[-1:]
    return Answer(FRACTIONS, status, [problem.solution_of(values) for values, _ in kept])


def planted_answer(problem: FlatProblem, program: Program, planted: Values, wants_all: bool) -> Answer:
    found = known_solutions(program, planted, problem.tolerance, wants_all or program.goal != Goal.SATISFY)
    solutions = list({each.key: each for each in map(problem.solution_of, found)}.values())
    if program.goal != Goal.SATISFY:
        best = min if program.goal == Goal.MINIMIZE else max
        solutions = (
            [best(map(problem.solution_of, found), key=lambda each: each.objective or 0)] if found else []
        )
    return Answer(PLANTED, Status.FEASIBLE if found else Status.UNKNOWN, solutions)


def false_claim(program: Program, tolerance: float, answer: Answer, oracle: Answer) -> Finding | None:
    """Raises `Undecided` if the model is beyond exact fractions."""
    if answer.status == Status.UNBOUNDED and oracle.status != Status.UNBOUNDED:
        if _is_bounded(program) or _least_cost(program, tolerance, LOOSE) > -inf:
            truth = f"the answer by {oracle.solver} is: {oracle.status.value}"
            return Finding(answer.solver, "false-unbounded", f"says the objective is unbounded; {truth}")
    elif answer.status == Status.COMPLETE and oracle.status == Status.UNBOUNDED:
        explanation = f"says this is optimal; in {FRACTIONS} the objective is unbounded"
        return Finding(answer.solver, "false-optimum", explanation, answer.solutions[-1].text)
    elif answer.solutions and oracle.status == Status.COMPLETE and tolerance <= DEFAULT_TOLERANCE:
        return _gain(program, tolerance, answer, oracle)
    return None


def _is_bounded(program: Program) -> bool:
    x = program.objective
    if not isinstance(x, Variable):
        return True
    return isfinite(x.ends[program.goal == Goal.MAXIMIZE]) if x.type == VariableType.FLOAT else bool(x.domain)


def _least_cost(program: Program, tolerance: float, reading: Reading) -> float:
    return float(min((cost for _, cost in exact_solutions(program, tolerance, reading)), default=inf))


def _gain(program: Program, tolerance: float, answer: Answer, oracle: Answer) -> Finding | None:
    """The tolerance is for rounding, so no objective may be much better than an exact one can be."""
    printed, known = answer.solutions[-1].objective, oracle.solutions[-1].objective
    if not isinstance(printed, float) or known is None:
        return None
    sign = -1 if program.goal == Goal.MAXIMIZE else 1
    padded = sign * printed + tolerance / 2 * max(1, abs(printed))
    if padded >= sign * known or padded >= (least := _least_cost(program, tolerance, CLOSED)):
        return None
    explanation = f"reaches {printed} by using the tolerance; no exact solution is better than {sign * least}"
    return Finding(answer.solver, "tolerance-gain", explanation, answer.solutions[-1].text)
