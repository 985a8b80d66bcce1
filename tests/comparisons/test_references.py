"""The references as solvers. test_fuzz.py compares them with brute force on every predicate."""

import os
import subprocess
from itertools import permutations

import pytest
from pysat.formula import CNF
from pysat.solvers import Cadical195

from tauten_comparisons._checker.global_meanings import GLOBALS
from tauten_comparisons._references.cpsat import global_constraints as cpsat_globals
from tauten_comparisons._references.sat import global_constraints as sat_globals
from tauten_comparisons._references.solver_command import run_text
from tauten_comparisons._references.solving import CPSAT, EXACT_REFERENCES, SAT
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


def test_the_time_limit_leaves_the_question_open():
    transcript = solve(SAT, pigeons(25, 24), "-t", "200")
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
