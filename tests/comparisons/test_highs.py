"""`ref-highs` answers linear models, and its claims never convict anyone, itself included."""

import json
from itertools import permutations

import pytest

from tauten_comparisons._benchmark import measuring
from tauten_comparisons._commands import check
from tauten_comparisons._references.highs import search
from tauten_comparisons._references.solver_command import run_text
from tauten_comparisons._references.solving import HIGHS
from tauten_comparisons._running.solving import Run
from tauten_comparisons._running.transcripts import Status, Transcript, read_transcript

PAIR = "var 1..4: x :: output_var; var 1..4: y :: output_var; constraint int_lt(x, y);"
COSTS = [[4, 1, 3], [2, 0, 5], [3, 2, 2]]


def test_a_model_is_solved_through_the_linear_library(compare, write):
    model = f"""include "all_different.mzn"; array[1..3] of var 1..3: x; constraint all_different(x);
    array[1..3, 1..3] of int: cost = array2d(1..3, 1..3, {[cost for row in COSTS for cost in row]});
    solve minimize sum(i in 1..3)(cost[i, x[i]]);"""
    code, output, _ = compare("check", write("a.mzn", model), "--against", "ref-highs", "--json")
    best = min(sum(row[k] for row, k in zip(COSTS, order, strict=True)) for order in permutations(range(3)))
    row = json.loads(output)["solvers"][1]
    assert (code, row["solver"], row["status"], row["objective"]) == (0, "ref-highs", "optimal", best)


def test_its_rows_agree_with_brute_force(compare):
    linear = "^(int_(lin_)?(eq|ne|le|lt)|bool_clause|bool_xor|array_bool_(and|or)|set_in)(_reif|_imp)?$"
    _, output, _ = compare(
        "fuzz",
        "--solver",
        "ref-highs",
        "--predicates",
        linear,
        "--time-limit",
        2,
        "--count",
        25,
        "--seed",
        100,
    )
    assert " 0 failed" in output and int(output.partition(" models: ")[2].split()[0]) >= 20, output


@pytest.mark.parametrize(
    ("constraint", "reason"),
    [
        ("int_times(x, x, y)", "not linear"),
        ("fzn_all_different_int([x, y])", "not linear"),
        (f"int_lin_le([{2**60}, 1], [x, y], 7)", "too large"),
    ],
)
def test_what_it_cannot_hold_is_undecided(constraint, reason):
    transcript = read_transcript(
        run_text(HIGHS, f"{PAIR} constraint {constraint}; solve satisfy;".encode(), [])
    )
    assert (transcript.status, reason in transcript.note) == (Status.UNKNOWN, True)


def test_a_solution_that_the_checker_rejects_is_not_printed(monkeypatch):
    monkeypatch.setattr(search, "encode_builtin", lambda *_: None)
    transcript = read_transcript(run_text(HIGHS, f"{PAIR} solve maximize x;".encode(), []))
    assert (transcript.status, "breaks line 1: int_lt" in transcript.note) == (Status.UNKNOWN, True)


FALSE_CLAIMS = [Transcript([], Status.UNSATISFIABLE), Transcript(["x = 1;\ny = 2;"], Status.COMPLETE)]


@pytest.mark.parametrize("claim", FALSE_CLAIMS, ids=["unsatisfiable", "optimal"])
@pytest.mark.parametrize(("solver", "code"), [("ref-highs", 3), ("ref-sat", 1)])
def test_a_refuted_claim_is_only_a_doubt(compare, write, monkeypatch, claim, solver, code):
    run = check.run_solver
    monkeypatch.setattr(
        check, "run_solver", lambda it, *rest: Run(claim) if it.name == solver else run(it, *rest)
    )
    model = write("a.fzn", f"{PAIR} solve maximize y;")
    ending, output, _ = compare("check", model, "--solver", "gecode", "--against", solver, "--json")
    report = json.loads(output)
    assert (ending, len(report["findings"]), len(report["doubts"])) == (code, code == 1, code == 3)


def test_a_claim_against_a_list_is_an_error_and_not_wrong(compare, write, monkeypatch):
    monkeypatch.setattr(measuring, "run_solver", lambda *_: Run(FALSE_CLAIMS[0]))
    write("a.mzn", "var 1..2: x;")
    listing = write("list.tsv", "files\tgoal\tstatus\na.mzn\tsatisfy\tfeasible\n")
    code, output, _ = compare("bench", listing, "--solver", "ref-highs")
    assert (code, "WRONG" in output, "works in floating point" in output) == (3, False, True)
