"""`ablate`: reading variants, telling a difference from noise, and real runs."""

import itertools
import random
from pathlib import Path

import pytest

from tauten._model import tuning
from tauten._model.errors import TautenError
from tauten_comparisons._ablation import runs
from tauten_comparisons._ablation.comparison import moved_table, totals_table
from tauten_comparisons._ablation.noise import interval
from tauten_comparisons._ablation.runs import HALVES, Run, half_of, ticks_of
from tauten_comparisons._ablation.variants import read_variant
from tauten_comparisons._benchmark.instances import Instance
from tauten_comparisons._benchmark.results import Result
from tauten_comparisons._running.solvers import find_solver

HEADER = "name\tfiles\tgoal\tstatus\tvalue\n"
PAIRS = "var 1..4: x; var 1..4: y; constraint x < y;"
RULER = """
array[1..7] of var 0..49: mark;
constraint mark[1] = 0 /\\ forall(i in 1..6)(mark[i] < mark[i + 1]);
include "all_different.mzn";
constraint all_different([mark[j] - mark[i] | i, j in 1..7 where i < j]);
solve minimize mark[7];
"""


@pytest.fixture(autouse=True)
def made_up_entries(monkeypatch):
    monkeypatch.setattr(tuning, "COUNT", 3, raising=False)
    monkeypatch.setattr(tuning, "RANGE", (0.5, 2), raising=False)


def test_a_spec_has_flags_entries_and_engines():
    variant = read_variant("--presolve off COUNT=1e6 'RANGE=(1, 2.5)' without=cores --learning=on")
    assert (variant.flags, variant.without) == (["--presolve", "off", "--learning=on"], ["cores"])
    assert repr(variant.entries) == "{'COUNT': 1000000, 'RANGE': (1, 2.5)}"


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("NO_SUCH=1", "no entry NO_SUCH"),
        ("for_kernel=1", "no entry for_kernel"),
        *((f"COUNT={text}", "like 3,") for text in ("(1,2)", "True", "1e999", "abs(1)", "", "{[]:1}")),
        *((f"RANGE={text}", r"like \(0.5,2\),") for text in ("1", "(1,2,3)", "(1,(2,3))", "(1, 2)")),
        ("--presolve maybe", "invalid choice"),
        ("cores", "unrecognized arguments: cores"),
        ("--version", "solve nothing"),
        ("'open", "No closing quotation"),
        *((flags, "one thread") for flags in ("-p 2", "-fp2", "--cluster nowhere")),
        *((flags, "from repeating") for flags in ("-t 100", "--memory-limit 64")),
        ("-r 4", "--seeds"),
        *((flags, "change the question") for flags in ("-a", "-n 2", "--count", "--root-domains")),
    ],
)
def test_a_bad_spec_is_refused(spec, words):
    with pytest.raises(TautenError, match=words):
        read_variant(spec)


def test_an_unknown_engine_is_refused_with_the_known_ones(compare):
    code, _, messages = compare("ablate", "unread.tsv", "--variant", "without=oracle")
    assert code == 2 and "no engine 'oracle'" in messages and "tree-search" in messages


def test_the_halves_go_by_the_name_of_the_model():
    def half(model, data):
        return half_of(Instance(data, [Path(model), Path(data)], "satisfy", "", None))

    halves = [half(f"m{i}.mzn", "a.dzn") for i in range(200)]
    assert halves == [half(f"elsewhere/m{i}.mzn", f"{i}.dzn") for i in range(200)]
    assert all(80 < halves.count(each) < 120 for each in HALVES)


def test_the_interval_holds_the_centres_that_flipping_signs_does_not_reject():
    chance = random.Random(0)
    differences = [chance.uniform(-1, 2) for _ in range(9)]

    def is_rejected(centre):
        shifted = [each - centre for each in differences]
        sums = [abs(sum(flipped)) for flipped in itertools.product(*((each, -each) for each in shifted))]
        return sum(each >= sums[0] for each in sums) <= 0.05 * len(sums)

    low, high = interval(differences)
    centres = (low - 1e-9, low + 1e-9, high - 1e-9, high + 1e-9)
    assert list(map(is_rejected, centres)) == [True, False, False, True]


def result(instance, ticks, status="optimal", value=1):
    return Result("list", f"i{instance}", "", "minimize", status, value, statistics={"ticks": ticks})


def noisy_pairs(instances, factor, seed=0, seeds=3):
    chance = random.Random(seed)
    return [
        tuple(result(i, 1e7 * each * chance.lognormvariate(0, 0.5)) for each in (factor, 1))
        for i in range(instances)
        for _ in range(seeds)
    ]


def totals(pairs):
    header, *_, last = totals_table(pairs)
    return dict(zip(header, last, strict=True))


@pytest.mark.parametrize("instances", [8, 40])
def test_a_clear_difference_is_called_one(instances):
    faster, slower = (totals(noisy_pairs(instances, factor)) for factor in (1 / 3, 3))
    assert (faster["verdict"], slower["verdict"]) == ("better", "worse")
    assert float(faster["tick ratio"]) < 0.5 < float(faster["95% interval"].split()[0])
    assert faster == totals(noisy_pairs(instances, 1 / 3))


@pytest.mark.parametrize("instances", [8, 16])
def test_noise_is_seldom_called_a_difference(instances):
    verdicts = [totals(noisy_pairs(instances, 1, seed))["verdict"] for seed in range(200)]
    assert 180 <= verdicts.count("within noise") < 200


def test_more_seeds_do_not_make_up_for_few_instances():
    row = totals(noisy_pairs(5, 0.01, seeds=50))
    assert (row["95% interval"], row["verdict"]) == ("too few instances", "within noise")


def test_the_better_answer_takes_the_point_and_no_answer_is_even():
    pairs = [
        (result(0, 9e6, "unknown", None), result(0, 9e6, "unknown", None)),
        (result(1, 3e6), result(1, 1e6)),
        (result(2, 9e6, "feasible", 4), result(2, 9e6, "feasible", 5)),
        (result(3, 9e6), result(3, 9e6, "feasible")),
    ]
    row = totals(pairs)
    assert float(row["score"]) == pytest.approx((0.5 + 0.25 + 1 + 1) / 4, abs=1e-3)
    assert (row["runs closed"], row["by default"], row["tick ratio"]) == ("2", "1", "3")
    assert [row[:2] for row in moved_table(pairs)[1:]] == [["i2", "1.000"], ["i3", "1.000"], ["i1", "0.250"]]


def test_identical_runs_are_even():
    pairs = [(usual, usual) for _, usual in noisy_pairs(20, 1)]
    assert (totals(pairs)["95% interval"], totals(pairs)["verdict"]) == ("0.500 to 0.500", "within noise")
    assert moved_table(pairs)[1:] == []


@pytest.fixture
def take(write, tmp_path):
    tauten = find_solver("tauten", tmp_path)

    def take(spec, limit=10**9, model=RULER):
        instance = Instance("", [write("model.mzn", model)], "minimize", "", None)
        return Run("", instance, tauten, read_variant(spec), 1, limit, True).take(tmp_path)

    return take


def test_a_run_repeats_to_the_tick_and_ends_at_its_limit(take):
    whole = take("")
    assert (whole.status, whole.value) == ("optimal", 25)
    ticks = int(ticks_of(whole))
    enough, short = take("", ticks), take("", ticks - 1)
    assert enough.is_closed and ticks_of(enough) == ticks
    assert short.status in ("feasible", "unknown") and ticks_of(short) == ticks - 1


def test_flags_and_entries_reach_the_solver(take):
    usual = take("")
    for spec in ("--learning off", "RESTART_SCALE=1"):
        changed = take(spec)
        assert changed.is_closed and ticks_of(changed) != ticks_of(usual), spec


def test_an_engine_that_is_left_out_has_no_turn(take):
    usual, changed = (take(spec, model=f"{PAIRS} solve minimize y;") for spec in ("", "without=elimination"))
    assert "ticksOfElimination" in usual.statistics.keys() - changed.statistics.keys()
    assert (changed.status, changed.value) == ("optimal", 2)


def test_a_run_that_meets_the_guard_is_an_error(take, monkeypatch):
    monkeypatch.setattr(runs, "_GUARD_SECONDS", 0)
    stopped = take("", 1)
    assert stopped.status == "error" and "killed" in stopped.note


def test_the_command_compares_one_half_and_reports_a_contradiction(compare, write):
    names = (f"m{i}.mzn" for i in range(20))
    models = {half_of(Instance("", [Path(name)], "count", "", None)): write(name, PAIRS) for name in names}
    rows = f"right\t{models['tune'].name}\tcount\tall\t6\nwrong\t{models['judge'].name}\tcount\tall\t7\n"
    command = ["ablate", write("list.tsv", HEADER + rows), "--variant", "-s -i", "--seeds", 1, "--half"]
    code, output, messages = compare(*command, "tune")
    assert (code, messages.count("all 6")) == (0, 2)
    assert "0.500" in output and "within noise" in output
    code, output, _ = compare(*command, "judge")
    assert (code, output.count("WRONG")) == (1, 2)
    code, _, messages = compare(*command, "judge", "--filter", "right")
    assert code == 2 and "in the half 'judge'" in messages
