"""The quick seeded rounds, and the fuzzer's own ability to catch, shrink and survive faults."""

import os
import shlex
import time
from contextlib import closing
from pathlib import Path

import pytest

from tauten._model.options import OPTIONS
from tauten_comparisons._checker.meanings import MEANINGS
from tauten_comparisons._checker.validation import SIGNATURES
from tauten_comparisons._fuzzing.cases import random_case, read_case
from tauten_comparisons._fuzzing.constraints import GENERATED
from tauten_comparisons._fuzzing.isolation import Failure, Isolated
from tauten_comparisons._fuzzing.shrinking import shrink
from tauten_comparisons._fuzzing.strengths import STRENGTHS
from tauten_comparisons._fuzzing.subjects import find_subject
from tauten_flatzinc._predicates import PREDICATES


def test_every_predicate_of_tauten_has_a_meaning_and_a_generator():
    assert set(PREDICATES) - set(SIGNATURES) == set()
    assert set(MEANINGS) - set(GENERATED) == set()


def test_the_cases_reach_every_predicate_and_option(tmp_path):
    subject = find_subject("tauten", tmp_path)
    cases = [random_case(seed, subject.predicates, subject.samples) for seed in range(600)]
    drawn = {(each.name, len(each.arguments)) for case in cases for each in case.program.constraints}
    assert drawn == set(PREDICATES) & set(MEANINGS)
    commands = "\n".join(" ".join(case.arguments) for case in cases)
    assert all(" ".join(sample) in commands for option in OPTIONS for sample in option.samples)


@pytest.mark.parametrize("strength", STRENGTHS)
def test_shrinking_keeps_only_the_annotation_that_matters(strength):
    def has_strength(case):
        return f" :: {strength};" in case.text()

    case = next(filter(has_strength, (random_case(seed, GENERATED, ()) for seed in range(200))))
    shrunk = shrink(case, has_strength, seconds=30)
    assert [constraint.strengths for constraint in shrunk.program.constraints] == [(strength,)]
    assert shrunk.program.variables == []


def test_a_seed_gives_the_same_case_each_time():
    assert all(
        random_case(seed, GENERATED, ()).text() == random_case(seed, GENERATED, ()).text()
        for seed in range(200)
    )


@pytest.mark.parametrize(("solver", "count"), [("tauten", 80), ("ref-cpsat", 60), ("ref-sat", 60)])
def test_a_quick_round_finds_no_fault(compare, solver, count):
    _, output, _ = compare("fuzz", "--solver", solver, "--count", count)
    assert " 0 failed" in output, output
    assert int(output.partition(" models: ")[2].split()[0]) >= 0.85 * count


def test_a_fault_is_shrunk_saved_and_replayed(compare, faulty):
    options = ["--predicates", "^int_(le|ne)$", "--max-failures", 1]
    assert compare("fuzz", "--solver", faulty("strict-le"), *options)[0] == 1
    [saved] = Path("fuzz-failures").iterdir()
    program = read_case(saved).program
    assert [constraint.name for constraint in program.constraints] == ["int_le"]
    assert len(program.variables) <= 1
    replay = shlex.split(saved.read_text().partition("% replay: tauten-compare")[2])
    assert compare(*replay)[0] == 1
    assert compare("fuzz", "--solver", faulty("none"), "--replay", saved)[0] == 0


def test_several_jobs_cover_the_same_seeds(compare):
    options = ["fuzz", "--solver", "ref-sat", "--predicates", "^bool_eq$", "--count", 5]
    assert compare(*options, "--jobs", 2) == compare(*options)


@pytest.mark.parametrize(
    ("function", "arguments", "kind"),
    [(os._exit, (7,), "crash"), (int, ("x",), "crash"), (time.sleep, (60,), "hang")],
)
def test_a_worker_that_fails_is_reported_and_replaced(function, arguments, kind):
    with closing(Isolated()) as worker:
        with pytest.raises(Failure) as failure:
            worker.call(function, arguments, seconds=0.1)
        assert failure.value.kind == kind
        assert worker.call(str.upper, ("again",), seconds=30) == "AGAIN"
