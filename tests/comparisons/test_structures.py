"""The fuzzer's integer programs."""

import re
from collections import Counter

from tauten._model import tuning
from tauten_comparisons._checker.validation import validate
from tauten_comparisons._fuzzing.cases import random_case
from tauten_comparisons._fuzzing.constraints import GENERATED
from tauten_comparisons._fuzzing.structures import STRUCTURES
from tauten_comparisons._fuzzing.subjects import find_subject


def test_each_structure_is_mostly_optimisation_and_at_times_has_weights_far_apart():
    for name in STRUCTURES:
        programs = [random_case(seed, GENERATED, (), [name]).as_read().program for seed in range(80)]
        for program in programs:
            validate(program)
        assert sum(program.objective is not None for program in programs) >= 60, name
        arrays = (each for program in programs for call in program.constraints for each in call.arguments)
        sizes = [{abs(item) for item in each if type(item) is int} for each in arrays if type(each) is list]
        assert any(each >= {1, 10**15} for each in sizes) or name == "symmetric", name


def test_an_option_given_with_the_solver_is_never_drawn(tmp_path):
    subject = find_subject("tauten --learning on -p 1", tmp_path)
    cases = [random_case(seed, subject.predicates, subject.samples, list(STRUCTURES)) for seed in range(50)]
    drawn = {word for case in cases for word in case.arguments}
    assert (drawn & {"--learning", "-p", "--presolve"}, subject.fixed_arguments[1]) == ({"--presolve"}, "on")


def test_a_quick_round_finds_no_fault(compare):
    solver = "tauten --eliminate off -p 1"
    _, output, _ = compare(
        "fuzz", "--generators", "^(?!mixed|float|set|scale|schedule|route)", "--count", 45, "--solver", solver
    )
    assert "45 models: 45 agreed" in output, output


def test_hurried_cases_meet_every_engine(tmp_path):
    subject, met = find_subject("tauten", tmp_path, is_hurried=True), Counter()
    for seed in range(25):
        case = random_case(seed, subject.predicates, (), ["symmetric"])
        printed = subject.run(case.text().encode(), ["-f", "-s"])
        met.update(re.findall(r"(\w+)=[1-9]", printed))
    wanted = "neighbourhoods", "localSearchMoves", "symmetries", "ticksOfRotation", "ticksOfCores"
    assert all(met[name] for name in wanted) and tuning.FIRST_SLICE_TICKS == tuning.SLICE_TICKS


def test_a_hurried_round_finds_no_fault(compare):
    _, output, _ = compare("fuzz", "--hurried", "--count", 60, "--generators", "symmetric|routing|assign")
    assert "60 models: 60 agreed" in output, output


def test_a_pattern_that_matches_no_generator_is_refused(compare):
    code, _, messages = compare("fuzz", "--generators", "sudoku")
    assert (code, "no generator matches" in messages) == (2, True)
