"""The fuzzer's models with floats and sets, its oracles, and `bench` on floats."""

import json
from pathlib import Path

import pytest

from tauten_comparisons._benchmark.instances import Instance
from tauten_comparisons._benchmark.measuring import contradiction
from tauten_comparisons._checker.faults import first_fault
from tauten_comparisons._checker.validation import SIGNATURES, validate
from tauten_comparisons._fuzzing import isolation
from tauten_comparisons._fuzzing.cases import DRAWN, Case, random_case, read_case
from tauten_comparisons._fuzzing.floats.oracles import exact_answer
from tauten_comparisons._fuzzing.subjects import Subject
from tauten_comparisons._fuzzing.trials import Trials
from tauten_comparisons._judging.flat import FlatProblem
from tauten_comparisons._running.transcripts import Status
from tauten_flatzinc._program import program_of
from tauten_flatzinc._reader import read_bytes

DECLARED = "var float: x :: output_var; var 1..2: n :: output_var;"


def program(constraints, goal):
    items = "".join(f"constraint {each};" for each in constraints)
    return program_of(read_bytes(f"{DECLARED} {items} solve {goal};".encode()))


def cases(generator, count):
    return [random_case(seed, list(SIGNATURES), (), [generator]) for seed in range(count)]


@pytest.mark.parametrize("generator", ["float-linear", "float-nonlinear", "set-small", "set-wide"])
def test_a_generator_reaches_each_of_its_predicates(generator):
    programs = [case.program for case in cases(generator, 250)]
    for each in programs:
        validate(each)
    assert {(call.name, len(call.arguments)) for each in programs for call in each.constraints} >= set(
        DRAWN[generator]
    )


def test_a_planted_solution_is_one_and_is_saved_with_its_case(write):
    for case in cases("float-nonlinear", 60):
        saved = read_case(write("case.fzn", case.text()))
        assert first_fault(saved.program, {x: saved.planted[x.name] for x in saved.program.variables}) is None


@pytest.mark.parametrize(
    ("constraints", "status", "optimum"),
    [
        (["float_lin_le([3.0], [x], 1.0)"], Status.COMPLETE, 1 / 3),
        (["float_floor(x, n)"], Status.COMPLETE, pytest.approx(3 - 1.25e-6, abs=1e-8)),
        (["float_abs(x, 2.5)", "float_ne(x, 2.5)"], Status.COMPLETE, -2.5),
        (["float_lin_eq([0.1, 0.2], [x, x], 0.3)", "float_eq(x, 1.0)"], Status.COMPLETE, 1.0),
        (["float_lt(x, 1.0)", "float_le(1.0, x)"], Status.UNSATISFIABLE, None),
        (["float_ne(x, 1.0)"], Status.UNBOUNDED, None),
    ],
)
def test_the_exact_oracle(constraints, status, optimum):
    model = program(constraints, "maximize x")
    answer = exact_answer(FlatProblem(model, 30), {}, wants_all=False)
    assert answer.status == status
    assert optimum is None or answer.solutions[-1].objective == optimum


def optimal(x):
    return f"x = {x}; n = 1;\n----------\n==========\n"


@pytest.mark.parametrize(
    ("constraint", "printed", "ending", "kind"),
    [
        ("float_le(x, 12.5)", optimal(12.5), "agreed", None),
        ("float_le(x, 12.5)", optimal(12.4999), "failed", "false-optimum"),
        ("float_le(x, 12.5)", optimal(12.50001), "failed", "bad-solution"),
        ("float_lin_le([0.01], [x], 0.125)", optimal(12.50005), "failed", "tolerance-gain"),
        ("float_le(x, 12.5)", optimal(12.6), "failed", "bad-solution"),
        ("float_le(x, 12.5)", "=====UNBOUNDED=====", "failed", "false-unbounded"),
        ("float_le(x, 12.5)", "=====UNKNOWN=====", "undecided", "undecided"),
        ("float_le(0.0, x)", "=====UNBOUNDED=====", "agreed", None),
        ("float_le(0.0, x)", optimal(1e30), "failed", "false-optimum"),
        ("float_times(x, x, 4.0)", optimal(2.0), "agreed", None),
        ("float_times(x, x, 4.0)", optimal(-2.0), "failed", "false-optimum"),
        ("float_times(x, x, 4.0)", "=====UNSATISFIABLE=====", "failed", "false-unsatisfiable"),
    ],
)
def test_a_wrong_answer_is_caught(monkeypatch, constraint, printed, ending, kind):
    monkeypatch.setattr(isolation.Isolated, "call", lambda *_: printed)
    monkeypatch.setattr(isolation.Isolated, "messages", lambda _: "Warning: too hard")
    planted = {"x": 2.0, "n": 1} if "times" in constraint else None
    case = Case(program([constraint], "maximize x"), (), planted=planted)
    trial = Trials(Subject("scripted", None, []), seconds=30).run(case)
    assert (trial.ending, trial.finding and trial.finding.kind) == (ending, kind)


def test_a_quick_round_finds_no_fault(compare):
    _, output, _ = compare(
        "fuzz", "--generators", "float|set-small", "--count", 45, "--solver", "tauten -p 1"
    )
    assert "45 models: 45 agreed" in output, output


@pytest.mark.parametrize(
    ("listed", "status", "value", "is_wrong"),
    [
        ("optimal", "optimal", 100.009, False),
        ("optimal", "optimal", 100.02, True),
        ("optimal", "optimal", 99.98, True),
        ("optimal", "unbounded", None, True),
        ("feasible", "unbounded", None, False),
        ("unbounded", "optimal", 100.0, True),
    ],
)
def test_a_listed_float_is_good_to_four_digits(listed, status, value, is_wrong):
    known = Instance("a", [], "minimize", listed, 100.0)
    assert bool(contradiction(known, status, value, value is not None)) == is_wrong


def test_bench_checks_floats_and_knows_unbounded(compare, write):
    write("root.mzn", "var 0.0..9.0: x; constraint x * x <= 2.0; solve maximize x;")
    write("open.mzn", "var float: x; constraint x >= 1.0; solve maximize x;")
    rows = "files,goal,status,value\nroot.mzn,maximize,optimal,1.41421\nopen.mzn,maximize,unbounded,\n"
    assert compare("bench", write("list.csv", rows), "--verify", "--tolerance", "1e-8")[0] == 0
    results = json.loads(Path("bench-results/results.json").read_text())["results"]
    assert [(each["status"], each["value"], each["closed"], each["note"]) for each in results] == [
        ("optimal", pytest.approx(2**0.5, rel=2e-8), True, ""),
        ("unbounded", None, True, ""),
    ]
