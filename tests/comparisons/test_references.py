"""The references as solvers. test_fuzz.py compares them with brute force on every predicate."""

import os
import subprocess
from itertools import permutations, product

import pytest
from ortools.sat.python import cp_model
from pysat.formula import CNF
from pysat.solvers import Cadical195

from tauten_comparisons._checker.global_meanings import GLOBALS
from tauten_comparisons._references.cpsat import global_constraints as cpsat_globals
from tauten_comparisons._references.cpsat.parameters import configure
from tauten_comparisons._references.sat import global_constraints as sat_globals
from tauten_comparisons._references.solver_command import run_text
from tauten_comparisons._references.solving import CPSAT, EXACT_REFERENCES, SAT
from tauten_comparisons._references.task import Settings
from tauten_comparisons._running.transcripts import Status, read_transcript

each_reference = pytest.mark.parametrize("reference", EXACT_REFERENCES.values(), ids=EXACT_REFERENCES)


def solve(reference, text, *arguments):
    return read_transcript(run_text(reference, text.encode(), list(arguments)))


def pigeons(count, holes):
    lines = [f"var 1..{holes}: p{i} :: output_var;" for i in range(count)]
    lines += [f"constraint int_ne(p{i}, p{j});" for i in range(count) for j in range(i)]
    return "\n".join([*lines, "solve satisfy;"])


def test_both_references_encode_every_global():
    assert set(cpsat_globals.GLOBALS) == set(sat_globals.GLOBALS) == set(GLOBALS)


@each_reference
def test_minizinc_can_select_a_registered_reference(reference, compare, write, tmp_path):
    assert compare("register", "--dir", tmp_path / "my solvers")[0] == 0
    model = 'include "globals.mzn"; array [0..3] of var 0..3: x; constraint circuit(x); output [show(x)];'
    printed = subprocess.run(
        ["minizinc", "--solver", reference.tag, "-a", write("tour.mzn", model)],
        env=os.environ | {"MZN_SOLVER_PATH": str(tmp_path / "my solvers")},
        capture_output=True,
        text=True,
    ).stdout
    tours = [dict(zip((0, *rest), (*rest, 0), strict=True)) for rest in permutations([1, 2, 3])]
    transcript = read_transcript(printed)
    assert transcript.status == Status.COMPLETE
    assert sorted(transcript.solutions) == sorted(str([tour[node] for node in range(4)]) for tour in tours)


@each_reference
def test_a_made_up_bound_proves_nothing(reference):
    far = "var int: x :: output_var; constraint int_le_reif(5000000000, x, true); solve satisfy;"
    assert solve(reference, far).status == Status.UNKNOWN
    endless = solve(reference, "var int: x :: output_var; solve maximize x;")
    assert endless.status == Status.FEASIBLE
    assert "x has no bounds" in endless.note


@each_reference
def test_implied_bounds_do_prove(reference):
    declared = "var int: x :: output_var; var int: y;"
    divisors = solve(reference, f"{declared} constraint int_times(x, y, 6); solve satisfy;", "-a")
    assert divisors.status == Status.COMPLETE
    assert sorted(divisors.solutions) == sorted(f"x = {x};" for x in range(-6, 7) if x and 6 % x == 0)
    least = solve(
        reference, f"{declared} constraint int_le(3, y); constraint int_lt(y, x); solve minimize x;"
    )
    assert (least.status, least.solutions) == (Status.COMPLETE, ["x = 4;"])


@each_reference
@pytest.mark.parametrize(
    ("constraint", "value"),
    [
        ("tauten_global_cardinality([7, 8, 7], [7], [x])", 2),
        ("tauten_bin_packing_load([x, 5], 0, [0, 1], [-3, 5])", -3),
        ("tauten_bin_packing_load([0, 5], -4, [x], [5])", -3),
        ("tauten_nvalue(x, [7, 8, 7])", 2),
        ("tauten_arg_max([7, 8, 8], -4, x)", -3),
    ],
)
def test_a_global_bounds_its_result(reference, constraint, value):
    transcript = solve(reference, f"var int: x :: output_var; constraint {constraint}; solve satisfy;", "-a")
    assert (transcript.status, transcript.solutions) == (Status.COMPLETE, [f"x = {value};"])


@each_reference
def test_hidden_variables_do_not_repeat_solutions(reference):
    text = "var 1..3: x :: output_var; var 1..9000: h; constraint int_le(x, h); solve satisfy;"
    assert sorted(solve(reference, text, "-a").solutions) == ["x = 1;", "x = 2;", "x = 3;"]
    limited = solve(reference, text, "-a", "-n", "2")
    assert (limited.status, len(limited.solutions)) == (Status.FEASIBLE, 2)


def test_cp_sat_follows_the_search_annotation():
    text = """var 1..9: x :: output_var; var 1..9: y :: output_var; constraint int_lin_le([1, 1], [x, y], 12);
    solve :: int_search([y, x], input_order, indomain_max, complete) satisfy;"""
    assert solve(CPSAT, text).solutions == ["x = 3;\ny = 9;"]


@pytest.mark.parametrize("flags", [[], ["-f"]])
def test_cp_sat_starts_from_the_first_possible_value_of_a_warm_start(flags):
    text = """var 1..99: x :: output_var; var 1..99: y :: output_var; constraint int_ne(x, y);
    solve :: warm_start_array([warm_start([x, 3, y], [500, 3, 61]), warm_start([y, x], [2, 37])]) satisfy;"""
    # With two solutions to find, presolve cannot settle the model by itself.
    assert solve(CPSAT, text, "-n", "2", *flags).solutions[0] == "x = 37;\ny = 61;"


@pytest.mark.parametrize(
    ("settings", "enumerates", "workers", "subsolvers"),
    [
        (Settings(), False, 1, {"default_lp", "max_lp", "quick_restart", "core_or_no_lp", "fixed"}),
        (Settings(free_search=False), False, 1, set()),
        (Settings(workers=2), False, 8, set()),
        (Settings(workers=9), False, 9, set()),
        (Settings(workers=2), True, 1, set()),
    ],
)
def test_cp_sat_has_the_workers_of_its_own_front_end(settings, enumerates, workers, subsolvers):
    parameters = cp_model.CpSolver().parameters
    configure(parameters, settings, enumerates, has_strategy=True)
    assert (parameters.num_workers, set(parameters.subsolvers)) == (workers, subsolvers)
    assert parameters.interleave_search == bool(subsolvers)


@pytest.mark.parametrize(
    ("domains", "constraints", "meaning"),
    [
        (
            [[1, 2], [0, 2, 3], range(1, 7)],
            ["int_lin_eq([3, 1, -1], [a, b, c], 3)", "array_int_element(c, [7, 7, 8, 7, 7, 7], 7)"],
            lambda a, b, c: c == 3 * a + b - 3 and c != 3,
        ),
        (
            [range(3), [0, 2], range(3)],
            ["tauten_cumulative([a, 1], [c, 1], [b, 1], 2)"],
            lambda a, b, c: b == 0 or not a <= 1 < a + c,
        ),
        (
            [range(4), range(3), range(2)],
            ["tauten_diffn([a, 1], [1, 0], [b, 2], [c, 2])"],
            lambda a, b, c: a + b <= 1 or a >= 3,
        ),
        (
            [range(400), [1, 2], [0, 399]],
            ["tauten_nvalue(b, [a, c, 0])", "set_in(a, {0, 1, 399})"],
            lambda a, b, c: a in (0, 1, 399) and b == len({a, c, 0}),
        ),
    ],
    ids=["subscripts", "optional task", "box without area", "nvalue on a wide domain"],
)
def test_the_special_encodings_of_cp_sat_list_each_solution_once(domains, constraints, meaning):
    lines = [f"var {set(values)}: {x} :: output_var;" for x, values in zip("abc", domains, strict=True)]
    lines += [f"constraint {constraint};" for constraint in constraints]
    transcript = solve(CPSAT, "".join([*lines, "solve satisfy;"]), "-a", "-f")
    expected = [f"a = {a};\nb = {b};\nc = {c};" for a, b, c in product(*domains) if meaning(a, b, c)]
    assert (transcript.status, sorted(transcript.solutions)) == (Status.COMPLETE, sorted(expected))


@each_reference
def test_the_time_limit_leaves_the_question_open(reference):
    rows = [[(7 + row * 40 + k) ** 5 % 1009 for k in range(40)] for row in range(5)]
    names = ", ".join(f"x{k}" for k in range(40))
    market_split = "".join(f"var 0..1: x{k};" for k in range(40))
    market_split += "".join(f"constraint int_lin_eq({row}, [{names}], {sum(row) // 2});" for row in rows)
    text = pigeons(25, 24) if reference is SAT else f"{market_split} solve satisfy;"
    transcript = solve(reference, text, "-f", "-t", "200")
    assert (transcript.status, transcript.note) == (Status.UNKNOWN, "the time limit was reached")


@pytest.mark.parametrize("holes", [3, 4])
def test_the_dimacs_file_is_satisfiable_exactly_when_the_model_is(holes):
    solve(SAT, pigeons(4, holes), "--dimacs", "pigeons.cnf")
    with Cadical195(bootstrap_with=CNF(from_file="pigeons.cnf")) as solver:
        assert solver.solve() == (holes >= 4)


@each_reference
def test_inverse_on_shifted_indices(reference):
    text = """var -1..0: x :: output_var; var {-2, 0}: y :: output_var; var 0..2: z :: output_var;
    constraint tauten_inverse([0, x, y], 0, [2, 1, z], -2); solve satisfy;"""
    assert solve(reference, text).solutions == ["x = -1;\ny = -2;\nz = 0;"]


@each_reference
def test_table_values_that_agree_in_their_low_32_bits(reference):
    rows = [(1, 4, 1), (2**32 + 1, 4, 1), (2**32 + 1, 5, 1), (4, 4, 1), (1, 5, -1)]
    text = f"""var {{1, 4, {2**32 + 1}}}: x :: output_var; var 4..5: y :: output_var;
    var {{-1, 1}}: z :: output_var;
    constraint tauten_table_int([x, y, z], {[cell for row in rows for cell in row]}); solve satisfy;"""
    assert set(solve(reference, text, "-a").solutions) == {
        f"x = {x};\ny = {y};\nz = {z};" for x, y, z in rows
    }


@each_reference
def test_boxes_that_start_beyond_32_bits(reference):
    text = f"""var {{2, 3, 4, 5, {2**32 + 2}}}: a :: output_var; var {{9, {2**32 + 3}}}: b :: output_var;
    constraint tauten_diffn([a, b], [0, b], [3, 0], [0, 0]); solve satisfy;"""
    assert solve(reference, text).status == Status.FEASIBLE
