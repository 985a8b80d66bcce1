"""The fuzzer's schedules, and its check of the bounds along the way."""

import re
import shlex
from pathlib import Path

import pytest

from tauten._driver.solve import Solve
from tauten_comparisons._checker.validation import validate
from tauten_comparisons._fuzzing import campaign, schedules
from tauten_comparisons._fuzzing.cases import random_case
from tauten_comparisons._fuzzing.constraints import GENERATED
from tauten_comparisons._fuzzing.isolation import Isolated
from tauten_comparisons._fuzzing.schedules.models import SCHEDULES, drawn
from tauten_comparisons._references import solver_command

FUZZ = "fuzz", "--generators", "schedule", "--solver", "tauten -p 1"


@pytest.mark.parametrize("flags", [(), ("--hurried",)])
def test_a_quick_round_finds_no_fault(compare, flags):
    code, output, _ = compare(*FUZZ, "--count", 30, *flags)
    assert code == 0 and "30 agreed with ref-cpsat" in output, output


def test_a_seed_gives_one_valid_model():
    for seed in range(100):
        case, again = (random_case(seed, GENERATED, (), list(SCHEDULES)) for _ in range(2))
        assert case.text() == again.text()
        validate(case.as_read().program)


def test_every_near_miss_is_reached_and_changes_a_model():
    source = "".join(path.read_text() for path in Path(schedules.__file__).parent.glob("*.py"))
    unseen = set(re.findall(r'errs\("(.*?)"\)', source))
    for seed in range(60):
        for name in SCHEDULES:
            plain = drawn(seed, name, GENERATED, [])[0]
            for kind in unseen & set(plain.occasions):
                missed = drawn(seed, name, GENERATED, [(kind, 1)])[0]
                if repr(missed.draft.constraints) != repr(plain.draft.constraints):
                    unseen.remove(kind)
    assert unseen == set()


def test_a_false_bound_is_caught_though_the_answer_is_right(compare, monkeypatch):
    call, news = Isolated.call, Solve._news

    def solving_here(process, function, arguments, seconds):
        is_oracle = function is solver_command.run_text
        return call(process, function, arguments, seconds) if is_oracle else function(*arguments)

    def boasting(solve):
        solutions = news(solve)
        if solve.objective_bound is not None and not solve.complete:
            solve.objective_bound += 1
        return solutions

    monkeypatch.setattr(Isolated, "call", solving_here)
    monkeypatch.setattr(campaign, "_SECONDS_TO_SHRINK", 0.3)
    with monkeypatch.context() as faulty:
        faulty.setattr(Solve, "_news", boasting)
        assert compare(*FUZZ, "--hurried", "--count", 100, "--max-failures", 1)[0] == 1
        [saved] = Path("fuzz-failures").glob("false-bound-*.fzn")
        replay = shlex.split(saved.read_text().partition("% replay: tauten-compare")[2])
        assert compare(*replay)[0] == 1
    assert compare(*replay)[0] == 0
