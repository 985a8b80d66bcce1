"""The fuzzer's models with data and sizes as people have them, and the wrong answers that it must catch."""

import re
from fractions import Fraction

import pytest

from tauten_comparisons._checker.validation import SIGNATURES, validate
from tauten_comparisons._fuzzing import isolation
from tauten_comparisons._fuzzing.cases import SCALES, random_case, read_case
from tauten_comparisons._fuzzing.floats.oracles import exact_answer
from tauten_comparisons._fuzzing.scales.changes import changed
from tauten_comparisons._fuzzing.subjects import Subject
from tauten_comparisons._fuzzing.trials import Trials
from tauten_comparisons._judging.flat import FlatProblem
from tauten_comparisons._running.transcripts import Status

UNSATISFIABLE, UNBOUNDED = "=====UNSATISFIABLE=====", "=====UNBOUNDED====="
COUNTED = "var 0..10: n; var 0.0..10.0: f; constraint int2float(n, f);"
CANCELLED = f"""% meant: 0.2999999999301508 = 3/10;
    {COUNTED} constraint float_lin_le([0.1], [f], 0.2999999999301508); solve maximize n;"""
PRICED = f"""% meant: 118768.6305646875 = 1900298089035/16000000; 475074.5222587499 = 1900298089035/4000000;
    {COUNTED} constraint float_lin_le([118768.6305646875], [f], 475074.5222587499); solve maximize n;"""
BETWEEN = """var float: t; var float: u; constraint float_lt(1700000000.0, t); constraint float_lt(t, u);
    constraint float_lt(u, 1700000600.0); solve satisfy;"""
FLOORED = """var 0.0..5e6: x; var 0..5000000: k; var 0.0..5e6: f; constraint float_floor(x, k);
    constraint int2float(k, f); constraint float_lin_eq([1.0, -1.0], [x, f], 0.5); solve maximize k;"""
AT_A_STEP = "var 2.9999995..2.9999995: x; var -9..9: k; constraint float_floor(x, k); solve satisfy;"
PARALLEL = """var -1e7..1e7: x; var -1e7..1e7: y; constraint float_lin_eq([1e6, 1000001.0], [x, y], 1.0);
    constraint float_lin_eq([999999.0, 1e6], [x, y], 0.0); solve satisfy;"""
ALMOST_A_RAY = """var float: x; var float: y; constraint float_le(x, y);
    constraint float_lin_le([-0.9999999999, 1.0], [x, y], 1.0); solve maximize x;"""
TINY = "var 0.0..2e-9: x; solve maximize x;"
AMPLIFIED = """% meant: 0.2999999999301508 = 3/10;
    var 0.0..0.2999999999301508: x; var float: y;
    constraint float_lin_eq([1e6, -1.0], [x, y], 3e5); solve maximize y;"""
MISSED = """% meant: 2000006.049999237 = 40000121/20;
    var 2000006.05..3e6: x; constraint float_le(x, 2000006.049999237); solve satisfy;"""
# The bound and the row are 1.2e-5 apart, and each may be off by 3e-6.
PAST_THE_ALLOWANCE = MISSED.replace("049999237", "049987793")
CAPPED = "var 0.0..9.0: x; var 0..1: n; var 0.0..1.0: f; constraint int2float(n, f);"
SHIFTED = f"""% change: shift 1700000000 x
    {CAPPED} constraint float_lin_le([-1.0, 9.001], [x, f], 0.0); solve maximize n;"""
ROUTED = f"% change: python\n{COUNTED} constraint float_lin_le([0.1], [f], 0.3); solve maximize n;"


def optimal(assignments):
    return f"{assignments}\n----------\n==========\n"


def cases(generator, count):
    return [random_case(seed, list(SIGNATURES), (), [generator]) for seed in range(count)]


@pytest.mark.parametrize(
    ("model", "printed", "kind"),
    [
        (CANCELLED, [optimal("n = 3; f = 3.0;")], None),
        (CANCELLED, [optimal("n = 2; f = 2.0;")], "false-optimum"),
        (PRICED, [optimal("n = 4; f = 4.0;")], None),
        (PRICED, [optimal("n = 3; f = 3.0;")], "false-optimum"),
        (BETWEEN, [UNSATISFIABLE], "false-unsatisfiable"),
        (FLOORED, [optimal("x = 4999999.5; k = 4999999; f = 4999999.0;")], None),
        (FLOORED, [optimal("x = 499998.5; k = 499998; f = 499998.0;")], "false-optimum"),
        (AT_A_STEP, ["x = 2.9999995; k = 3;\n----------\n"], None),
        (AT_A_STEP, [UNSATISFIABLE], "false-unsatisfiable"),
        (MISSED, [UNSATISFIABLE], "false-unsatisfiable"),
        (MISSED.partition("\n")[2], [UNSATISFIABLE], None),
        (PAST_THE_ALLOWANCE, [UNSATISFIABLE], None),
        (PARALLEL, [UNSATISFIABLE], "false-unsatisfiable"),
        (ALMOST_A_RAY, [optimal("x = 1e10; y = 1e10;")], None),
        (ALMOST_A_RAY, [UNBOUNDED], "false-unbounded"),
        (TINY, [optimal("x = 2e-9;")], None),
        (TINY, [optimal("x = 1e-9;")], "false-optimum"),
        (TINY, [optimal("x = 3e-9;")], "tolerance-gain"),
        (AMPLIFIED, [optimal("x = 0.2999999999301508; y = -6.98492e-5;")], None),
        (AMPLIFIED, [optimal("x = 0.29999999; y = -0.01;")], "false-optimum"),
        (SHIFTED, [optimal(f"x = {x}; n = 0; f = 0.0;") for x in (0.0, 1.7e9)], None),
        (SHIFTED, [optimal("x = 0.0; n = 0; f = 0.0;")] * 2, "bad-solution"),
        (
            SHIFTED,
            [optimal("x = 0.0; n = 0; f = 0.0;"), optimal("x = 1700000009.0; n = 1; f = 1.0;")],
            "changed-answer",
        ),
        (ROUTED, [optimal("n = 3; f = 3.0;"), optimal("n = 2; f = 2.0;")], "false-optimum"),
    ],
)
def test_a_wrong_answer_is_caught(monkeypatch, write, model, printed, kind):
    answers = list(printed)
    monkeypatch.setattr(isolation.Isolated, "call", lambda *_: answers.pop(0))
    shown = re.sub(r"(var [^:]+: \w+);", r"\1 :: output_var;", model)
    case = read_case(write("case.fzn", f"% arguments:\n{shown}"))
    trial = Trials(Subject("scripted", None, []), seconds=30).run(case)
    assert (trial.ending, trial.finding and trial.finding.kind) == ("failed" if kind else "agreed", kind)
    assert not answers


@pytest.mark.parametrize("generator", SCALES)
def test_a_case_is_saved_with_all_that_it_needs(generator, write):
    for case in cases(generator, 12):
        validate(case.program)
        assert read_case(write("case.fzn", case.text())).text() == case.text()
        assert (20 <= len(case.program.variables) <= 150) == ("large" in generator)


def test_the_data_span_every_magnitude_and_are_not_always_what_was_meant():
    drawn = cases("scale-data", 200)
    meant = [pair for case in drawn for pair in case.meant.items()]
    assert min(meant)[0] < 1e-8 and max(meant)[0] > 1e11
    assert any(1e-13 < abs(Fraction(double) / value - 1) < 1e-9 for double, value in meant if value)
    answers = (exact_answer(FlatProblem(case.program, 30), case.meant, False) for case in drawn)
    assert {each.status for each in answers} >= {Status.COMPLETE, Status.UNSATISFIABLE, Status.UNBOUNDED}


@pytest.mark.parametrize("generator", ["scale-shift", "scale-unit", "scale-row"])
def test_a_change_leaves_the_exact_answer_alone(generator):
    def answer(program, meant):
        found = exact_answer(FlatProblem(program, 30), meant, False)
        return found.status, found.solutions[-1].objective if found.status == Status.COMPLETE else None

    altered = 0
    for case in cases(generator, 40):
        program, meant = changed(case.program, case.meant, case.change)
        # A strict row's margin is not the same afterwards.
        if not re.search("_lt|_reif", case.text()):
            assert answer(program, meant) == pytest.approx(answer(case.program, case.meant), abs=1e-6)
            altered += str(program) != str(case.program)
    assert altered >= 10


@pytest.mark.parametrize(
    ("generators", "count"),
    [("data", 100), ("degenerate", 60), ("(shift|unit|row)", 40), ("python", 30), ("minizinc", 2)],
)
def test_a_quick_round_finds_no_fault(compare, generators, count):
    _, output, _ = compare(
        "fuzz", "--generators", f"scale-{generators}", "--count", count, "--solver", "tauten -p 1"
    )
    assert f"{count} models: {count} agreed" in output, output


def test_large_models_agree_with_the_references_and_meet_the_engines(compare):
    _, output, _ = compare("fuzz", "--generators", "scale-large", "--count", 24)
    assert "24 models: 24 agreed" in output, output
    for name in (
        "ref-cpsat",
        "ref-highs",
        "Elimination",
        "BranchAndCut",
        "Cores",
        "LocalSearch",
        "Neighbourhoods",
    ):
        assert name in output
