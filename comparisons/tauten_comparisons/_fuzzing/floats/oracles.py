"""What the oracles for floats answer, and the claims that they refute without a solution to show."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from itertools import islice
from math import inf, isfinite, ulp
from typing import NamedTuple

from tauten_comparisons._checker.faults import first_fault
from tauten_comparisons._checker.floats.definitions import determined_floats
from tauten_comparisons._checker.floats.meanings import ROUNDINGS
from tauten_comparisons._checker.floats.numbers import DEFAULT_TOLERANCE, ROUNDING_SHARE
from tauten_comparisons._checker.floats.polyhedra import BLURRED, CLOSED, EXACT, LOOSE, Meant, Reading
from tauten_comparisons._fuzzing.floats.exact import SHARE_FOR_DATA, exact_solutions
from tauten_comparisons._fuzzing.floats.planted import known_solutions
from tauten_comparisons._judging.evidence import Answer
from tauten_comparisons._judging.flat import FlatProblem
from tauten_comparisons._judging.printed import printed_values
from tauten_comparisons._judging.verdicts import Finding
from tauten_comparisons._outcomes import Undecided
from tauten_comparisons._running.transcripts import Status
from tauten_comparisons._terms import Values, floats_in
from tauten_flatzinc._document import Goal, VariableType
from tauten_flatzinc._program import Call, IntSet, Program, Variable

FRACTIONS = "exact fractions"
PLANTED = "a planted solution"
_REFERENCE_TOLERANCE = 1e-9
_DATA_ERROR = 1e-9
_LOST_BIT = ulp(1.7e9)


class Hearing(NamedTuple):
    problem: FlatProblem
    meant: Meant
    answer: Answer
    oracle: Answer


def exact_answer(problem: FlatProblem, meant: Meant, wants_all: bool) -> Answer:
    most = 1 if problem.goal == Goal.SATISFY and not wants_all else None
    try:
        found = list(islice(exact_solutions(problem, meant, EXACT, wants_all=wants_all, is_firm=True), most))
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


def without_gain(problem: FlatProblem, answer: Answer) -> Answer:
    """A reference's solution refutes a claim only if it owes next to nothing to the tolerance."""
    for solution in answer.solutions:
        values = printed_values(problem.program, solution.text, problem.tolerance)
        if first_fault(problem.program, values, _REFERENCE_TOLERANCE):
            return replace(answer, status=Status.UNKNOWN, solutions=[], note="it gains from its tolerance")
    return answer


def false_claim(hearing: Hearing) -> Finding | None:
    """Raises `Undecided` if the model is beyond exact fractions."""
    problem, meant, answer, oracle = hearing
    if answer.status == Status.UNBOUNDED and oracle.status != Status.UNBOUNDED:
        # A ray may be exact in the data as they are written, though not as they were meant.
        if _is_bounded(problem.program) or all(
            _least_cost(problem, each, LOOSE) > -inf for each in (meant, {})
        ):
            truth = f"the answer by {oracle.solver} is: {oracle.status.value}"
            return Finding(answer.solver, "false-unbounded", f"says the objective is unbounded; {truth}")
    elif answer.status == Status.COMPLETE and oracle.status == Status.UNBOUNDED:
        explanation = f"says this is optimal; in {FRACTIONS} the objective is unbounded"
        return Finding(answer.solver, "false-optimum", explanation, answer.solutions[-1].text)
    elif answer.status == Status.UNSATISFIABLE and _is_one_rounding(problem.program):
        return Finding(answer.solver, "false-unsatisfiable", "finds no value for a rounding")
    elif answer.status == Status.UNSATISFIABLE and (solution := _solution_as_meant(problem, meant)):
        explanation = "says there is no solution; in the numbers that were meant, this is one"
        return Finding(answer.solver, "false-unsatisfiable", explanation, problem.solution_of(solution).text)
    elif answer.solutions and oracle.solver == FRACTIONS and problem.tolerance <= DEFAULT_TOLERANCE:
        return _gain(hearing)
    return None


def is_blurred_optimum(hearing: Hearing) -> bool:
    """Whether the last bits explain why the oracle's solution is better."""
    claimed, known = _optimum(hearing.answer), _optimum(hearing.oracle)
    if hearing.oracle.solver != FRACTIONS or not isinstance(claimed, float) or known is None:
        return False
    return abs(claimed - known) <= hearing.problem.gap(claimed) + _blur(hearing)


def changed_answer(first: Hearing, second: Hearing) -> Finding | None:
    """Each answer may be within the allowance of its own model, and yet differ from the other."""

    def differ(one: Answer, other: Answer, gaps: int) -> bool:
        a, b = _optimum(one), _optimum(other)
        if a is None or b is None:
            return _outcome(one) != _outcome(other)
        room = gaps * first.problem.gap(a) if isinstance(a, float) else 0
        return abs(a - b) > room and (gaps == 1 or abs(a - b) > room + _blur(first) + _blur(second))

    # The margin of a strict row moves with the change, and may take the exact answer with it.
    if differ(first.oracle, second.oracle, gaps=1) or not differ(first.answer, second.answer, gaps=3):
        return None
    explanation = f"answers {_outcome(first.answer)}, and then {_outcome(second.answer)}"
    return Finding(first.answer.solver, "changed-answer", explanation)


def _optimum(answer: Answer) -> float | None:
    return answer.solutions[-1].objective if answer.status == Status.COMPLETE else None


def _outcome(answer: Answer) -> str:
    if answer.status in (Status.UNSATISFIABLE, Status.UNBOUNDED):
        return answer.status.value
    return "feasible" if _optimum(answer) is None else f"the optimum {_optimum(answer)}"


def _blur(hearing: Hearing) -> float:
    """How far the last bits can move the best objective that goes with the oracle's discrete values."""
    problem, meant, _, oracle = hearing
    if not oracle.solutions:
        return 0
    near = printed_values(problem.program, oracle.solutions[-1].text, problem.tolerance)
    sharp, blurred = (_least_cost(problem, meant, reading, near) for reading in (CLOSED, BLURRED))
    return sharp - blurred if isfinite(sharp) else 0


def _solution_as_meant(problem: FlatProblem, meant: Meant) -> Values | None:
    """It may fail the checker by the data's errors, but not where the integers alone decide."""
    if not meant or not all(_is_rounding_error(*datum, problem.tolerance) for datum in meant.items()):
        return None
    program, determined = problem.program, determined_floats(problem.program)
    decided = [c for c in program.constraints if all(x in determined for x in floats_in(c.arguments))]
    part = replace(program, variables=list(determined), constraints=decided)
    solutions = (values for values, _ in exact_solutions(problem, meant, EXACT))
    return next(
        (each for each in solutions if not first_fault(part, each, problem.tolerance * SHARE_FOR_DATA)), None
    )


def _is_rounding_error(double: float, meant: Fraction, tolerance: float) -> bool:
    """Past the allowance, a datum is another number, and no point need pass the test of a solution."""
    size = abs(double)
    allowed = min(_DATA_ERROR * size, (tolerance + ROUNDING_SHARE * size) / 2)
    return abs(double - meant) <= max(_LOST_BIT, allowed)


def _is_one_rounding(program: Program) -> bool:
    """With room for the result, it has a solution even where the argument is within a strict row's margin."""
    match program.constraints:
        case [Call(name, [Variable(ends=(low, high)), Variable(domain=IntSet(ranges=((first, last),)))])]:
            return name in ROUNDINGS and first + 1 < low <= high < last - 2 - ROUNDING_SHARE * abs(high)
    return False


def _is_bounded(program: Program) -> bool:
    x = program.objective
    if not isinstance(x, Variable):
        return True
    return isfinite(x.ends[program.goal == Goal.MAXIMIZE]) if x.type == VariableType.FLOAT else bool(x.domain)


def _least_cost(problem: FlatProblem, meant: Meant, reading: Reading, near: Values | None = None) -> float:
    return float(min((cost for _, cost in exact_solutions(problem, meant, reading, near)), default=inf))


def _gain(hearing: Hearing) -> Finding | None:
    """The tolerance is for rounding, so floats may not do much better than exact ones can."""
    problem, meant, answer, oracle = hearing
    last, sign = answer.solutions[-1], -1 if problem.goal == Goal.MAXIMIZE else 1
    if not isinstance(last.objective, float) or oracle.status != Status.COMPLETE:
        return None
    padded = sign * last.objective + problem.gap(last.objective) / 2
    if padded >= sign * (oracle.solutions[-1].objective or 0):
        return None
    least = _least_cost(
        problem, meant, BLURRED, printed_values(problem.program, last.text, problem.tolerance)
    )
    if not padded < least < inf:
        return None
    explanation = f"reaches {last.objective} by using the tolerance; exact floats reach only {sign * least}"
    return Finding(answer.solver, "tolerance-gain", explanation, last.text)
