"""The meanings of floats and sets against their definitions, and the judging of printed solutions."""

import math
from fractions import Fraction
from itertools import combinations, pairwise
from random import Random

import pytest

from tauten_comparisons._checker import sets
from tauten_comparisons._checker.floats.numbers import exact
from tauten_comparisons._checker.floats.simplex import minimise
from tauten_comparisons._judging.evidence import Solution
from tauten_comparisons._judging.flat import FlatProblem
from tauten_comparisons._judging.models import ModelProblem
from tauten_comparisons._judging.verdicts import judge
from tauten_comparisons._outcomes import Undecided
from tauten_comparisons._running.transcripts import read_transcript
from tauten_comparisons._terms import interval, members, set_of
from tauten_flatzinc._program import program_of
from tauten_flatzinc._reader import read_bytes


def problem(text, tolerance=1e-6):
    return FlatProblem(program_of(read_bytes(text.encode())), 30, tolerance)


def accepts(constraint, x, tolerance=1e-6):
    model = f"var float: x :: output_var; constraint {constraint}; solve satisfy;"
    return not problem(model, tolerance).examine(Solution(f"x = {x!r};")).fault


@pytest.mark.parametrize(
    ("constraint", "inside", "outside"),
    [
        ("float_le(x, 0.0)", 0.9e-6, 1.1e-6),
        ("float_le(x, 1000.0)", 1000.0000009, 1000.0000011),
        ("float_le(x, 1.7e9)", 1700000000.0016, 1700000000.0018),
        ("float_lt(1.7e9, x)", 1700000000.0018, 1700000000.0016),
        ("float_lin_le([1e-9], [x], 1e-9)", 1.0000009, 1.0000011),
        ("float_lin_le([1e-3], [x], 1e-3)", 1.0009, 1.0011),
        ("float_le(x, infinity)", 1e300, math.inf),
        ("float_lt(x, 0.0)", -1.1e-6, -0.9e-6),
        ("float_ne(x, 2.0)", 2.0000011, 2.0000009),
        ("float_lin_eq([1.0, 1.0], [x, 1000.0], 1000.0)", 0.9e-6, 1.1e-6),
        ("float_lin_lt_reif([2.0], [x], 0.0, false)", -0.4e-6, -0.6e-6),
        ("float_lin_ne([1e12, 1.0, -1e12], [x, x, x], 1.0)", 1.0000011, 1.0000009),
        ("float_eq_imp(x, 1.0, true)", 1.0, 2.0),
        ("float_in_reif(x, 1.0, 2.0, false)", 2.1, 2.0000009),
        ("float_dom(x, [0.0, 1.0, 3.0, 4.0])", 3.0, 2.0),
        ("float_floor(x, 2)", 1.9999991, 2.9999991),
        ("float_floor(x, 4999999)", 4999999.5, 5000000.0),
        ("float_ceil(x, 2)", 2.0000009, 1.0000005),
        ("float_round(x, 3)", 2.5, 3.5),
        ("float_round(x, -3)", -2.5, -3.5),
        ("float_round(x, 0)", 0.49, -0.5),
        ("float_times(x, x, 2.0)", 1.4142137, 1.414214),
        ("float_div(0.0, x, 0.0)", 1.0, 0.0),
        ("float_pow(-2.0, x, -8.0)", 3.0, 3.0000001),
        ("float_sqrt(x, 0.0)", 0.0, -1e-9),
        ("float_ln(x, 1.0)", math.e, -math.e),
        ("float_exp(x, 1.0)", 0.0, 1000.0),
        ("float_acos(x, 0.0)", 1.0, 1.0000001),
        ("array_float_maximum(x, [1.0, 2.5])", 2.5, 1.0),
        ("array_var_float_element(2, [1.0, x], 3.0)", 3.0, 1.0),
    ],
)
def test_a_float_constraint_holds_within_the_tolerance(constraint, inside, outside):
    assert (accepts(constraint, inside), accepts(constraint, outside)) == (True, False)


def test_the_tolerance_can_be_chosen():
    assert [accepts("float_le(x, 1.0)", 1.0001, tolerance) for tolerance in (1e-3, 1e-5)] == [True, False]


def test_a_double_stands_for_a_simple_fraction():
    assert [exact(0.35), exact(1 / 3), exact(1e-9)] == [Fraction(7, 20), Fraction(1, 3), Fraction(1, 10**9)]


@pytest.mark.parametrize(
    ("row", "n", "truths"),
    [
        ("[0.3333333333333333], [x], 1000000.0", 3_000_000, {"true"}),
        ("[0.3333333333333333], [x], 1000000.0", 3_000_001, {"false"}),
        ("[1e-8], [x], 0.0", 1, {"false"}),
        ("[1.0], [tiny], 0.0", 1, {"false"}),
        ("[1.0], [size], 0.0", -1, {"false"}),
        ("[1.0], [square], 0.0", 1, {"false"}),
        ("[1.0, 1.0], [tiny, free], 0.0", 1, {"true"}),
        ("[0.1], [x], 0.2999999999999545", 3, {"true"}),
        ("[0.1], [x], 0.29999993", 3, {"true", "false"}),
        ("[0.1], [x], 0.2999998", 3, {"false"}),
        ("[1.0], [x], 1e12", 10**12, {"true"}),
        ("[1.0], [x], 1e12", 10**12 + 1, {"true", "false"}),
        ("[1.0], [x], 1e12", 10**12 + 2, {"false"}),
    ],
)
def test_a_row_on_integers_has_their_step_for_its_unit(row, n, truths):
    judged = problem(
        f"""var int: n :: output_var; var bool: b :: output_var; var float: free :: output_var;
        var float: x; var float: tiny; var float: size; var float: square; constraint int2float(n, x);
        constraint float_lin_eq([1.0, -1e8], [x, tiny], 0.0); constraint float_abs(tiny, size);
        constraint float_times(tiny, tiny, square); constraint float_lin_le_reif({row}, b); solve satisfy;"""
    )
    solutions = {b: Solution(f"n = {n}; b = {b}; free = 0.0;") for b in ("true", "false")}
    assert {b for b, each in solutions.items() if not judged.examine(each).fault} == truths


@pytest.mark.parametrize(
    ("model", "right", "wrong"),
    [
        (
            """array [1..2] of var 1.7e9..1700086400.0: s;
            constraint s[1] + 840.0 <= s[2] \\/ s[2] + 480.0 <= s[1];""",
            "s = [1700000000.0, 1700000840.0];",
            "s = [1700000000.0, 1700000839.99];",
        ),
        (
            "var 0.0..1e7: q; var bool: over; constraint over <-> q > 2000000.0;",
            "q = 2000001.0; over = true;",
            "q = 2000001.0; over = false;",
        ),
        ("var 0..9: n; constraint 0.1 * n <= 1250.3 - 1250.0;", "n = 3;", "n = 4;"),
    ],
)
def test_large_data_do_not_widen_the_tolerance(write, model, right, wrong):
    judged = ModelProblem([write("large.mzn", model)], 30)
    assert [bool(judged.examine(judged.solution(text)).fault) for text in (right, wrong)] == [False, True]


def test_hidden_floats_come_from_definitions_and_then_from_a_linear_program():
    hiding = problem(
        """var float: x :: output_var; var float: square; var 0.0..9.0: a; var 0.0..9.0: b;
        constraint float_times(x, x, square); constraint float_lin_eq([1.0, 2.0, -1.0], [a, b, square], 0.0);
        solve maximize b;"""
    )
    assert hiding.examine(Solution("x = 3.0;")).objective == 4.5
    assert "hides" in hiding.examine(Solution("x = 6.0;")).fault


def test_hidden_floats_that_are_not_linear_leave_a_solution_unchecked():
    with pytest.raises(Undecided, match="not linear"):
        problem("var float: x; constraint float_times(x, x, 2.0); solve satisfy;").examine(Solution(""))


def test_the_simplex_method_finds_the_best_corner():
    random, outcomes = Random(0), set()
    for _ in range(200):
        rows = [[random.randint(-4, 4) for _ in range(3)] for _ in range(random.randint(0, 5))]
        costs = [random.randint(-2, 2) for _ in range(2)]

        def best_within(size, rows=rows, costs=costs):
            boxed = [*rows, [size, 1, 0], [size, -1, 0], [size, 0, 1], [size, 0, -1]]
            corners = [
                (Fraction(b * f - c * e, a * e - b * d), Fraction(c * d - a * f, a * e - b * d))
                for (c, a, b), (f, d, e) in combinations(boxed, 2)
                if a * e != b * d
            ]
            inside = (
                each for each in corners if all(c + a * each[0] + b * each[1] >= 0 for c, a, b in boxed)
            )
            return min((costs[0] * x + costs[1] * y for x, y in inside), default=None)

        best, vertex = best_within(1000), minimise(costs, rows)
        outcomes.add(vertex and vertex.is_unbounded)
        assert (vertex is None) == (best is None)
        if vertex:
            assert vertex.is_unbounded == (best_within(2000) < best)
            cost = Fraction(
                sum(c * x for c, x in zip(costs, vertex.numerators, strict=True)), vertex.denominator
            )
            assert vertex.is_unbounded or cost == best
    assert outcomes == {None, False, True}


def test_set_operations_are_those_of_python():
    every = list(sets.subsets(set_of([-1, 0, 1, 3])))
    assert len(set(every)) == 16
    for a in every:
        for b in every:
            x, y = set(members(a)), set(members(b))
            found = [
                each(a, b)
                for each in (sets.union, sets.intersection, sets.difference, sets.symmetric_difference)
            ]
            assert found == [set_of(x | y), set_of(x & y), set_of(x - y), set_of(x ^ y)]
            assert sets.is_subset(a, b) == (x <= y)


def test_sets_are_ordered_as_lists():
    ordered = [interval(1, 0), *map(set_of, ([1], [1, 2], [1, 2, 3], [1, 3], [2]))]
    assert all(sets.precedes(a, b) and not sets.precedes(b, a) for a, b in pairwise(ordered))


@pytest.mark.parametrize(
    ("printed", "fault"),
    [
        ("ss = array1d(1..2, [{2,5000}, 1..2]); m = 2;", ""),
        ("ss = array1d(1..2, [{}, {1, 2}]); m = 7;", ""),
        ("ss = array1d(1..2, [{1,2}, 1..2]); m = 2;", "tauten_set_min"),
        ("ss = array1d(1..2, [{0}, 1..2]); m = 0;", "the domain of s"),
        ("ss = array1d(1..2, [{2}, {1}]); m = 2;", "must have 1..2"),
        ("ss = array1d(1..2, [2, 1..2]); m = 2;", "for a set"),
    ],
)
def test_printed_sets_are_checked(printed, fault):
    found = problem(
        """var set of 1..5000: s; var set of 1..5000: both; var int: m :: output_var;
        array [1..2] of var set of int: ss :: output_array([1..2]) = [s, 1..2];
        constraint set_union(s, {9}, both); constraint tauten_set_min(s, 7, m); solve satisfy;"""
    ).examine(Solution(printed))
    assert fault in found.fault and bool(fault) == bool(found.fault)


def verdict(goal, *outputs):
    judged = problem(f"var 0.0..9.0: x :: output_var; var 1..2: n :: output_var; solve {goal};")
    texts = (output.replace("|", "\n----------\n") for output in outputs)
    answers = [judged.answer(str(place), read_transcript(text)) for place, text in enumerate(texts)]
    return judge(judged, answers, wants_all=True)


@pytest.mark.parametrize(
    ("goal", "claim", "kinds"),
    [
        ("maximize x", "x = 8.999995; n = 1;|", []),
        ("maximize x", "x = 8.9999; n = 1;|", ["false-optimum"]),
        ("satisfy", "x = 1.0; n = 1;|x = 2.0; n = 2;|", []),
        ("satisfy", "x = 1.0; n = 1;|", ["missing-solution"]),
        ("satisfy", "x = 1.0; n = 2;|x = 2.0; n = 2;|", ["duplicate"]),
    ],
)
def test_claims_are_judged_within_the_tolerance_and_on_discrete_outputs(goal, claim, kinds):
    assert [each.kind for each in verdict(goal, claim + "==========", "x = 9.0; n = 2;|").findings] == kinds


def test_unbounded_against_an_optimum_is_a_doubt():
    [doubt] = verdict("maximize x", "=====UNBOUNDED=====", "x = 9.0; n = 2;|==========").doubts
    assert "unbounded" in doubt


def test_minizinc_does_not_fold_a_solution_with_floats(write):
    model = """enum Size = {small, large}; var Size: size; var set of 1..3: s; var opt 1..2: spare;
        array [0..1] of var 0.0..1.0: x; constraint x[0] + x[1] = 0.1 * (card(s) + size);"""
    judged = ModelProblem([write("sum.mzn", model)], 30)
    texts = (f"size = small; s = {s}; spare = <>; x = [0: 0.1, 1: 0.2000001];" for s in ("{1,3}", "1..3"))
    assert [bool(judged.examine(judged.solution(text)).fault) for text in texts] == [False, True]


def test_minizinc_does_not_fold_decimal_data_on_integers(write):
    judged = ModelProblem([write("tenths.mzn", "var 1..9: n; constraint 0.1 * n <= 0.3;")], 30)
    assert [bool(judged.examine(judged.solution(f"n = {n};")).fault) for n in (3, 4)] == [False, True]
