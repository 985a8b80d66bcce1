"""The checker against MiniZinc's definitions, and its search against trying every assignment."""

import subprocess
from itertools import product
from math import prod

import pytest

from tauten_comparisons._checker import global_meanings as meanings
from tauten_comparisons._checker.arithmetic import power, quotient, remainder
from tauten_comparisons._checker.exhaustive import ExhaustiveSearch
from tauten_comparisons._checker.faults import first_fault
from tauten_comparisons._fuzzing.cases import random_case
from tauten_comparisons._fuzzing.constraints import GENERATED
from tauten_comparisons._judging.evidence import Examination, Solution
from tauten_comparisons._judging.flat import FlatProblem
from tauten_comparisons._terms import members, output_variables, set_of, size_of
from tauten_flatzinc._program import program_of
from tauten_flatzinc._reader import read_bytes


def test_division_rounds_toward_zero():
    assert [quotient(-7, 2), remainder(-7, 2), quotient(7, -2), remainder(7, -2)] == [-3, -1, -3, 1]
    assert quotient(1, 0) is None and remainder(1, 0) is None


def test_a_negative_power_is_the_truncated_reciprocal():
    for base, exponent in product(range(-3, 4), range(1, 5)):
        assert power(base, -exponent) == quotient(1, base**exponent)
    assert power(0, 0) == 1


# Over x[0..3] in 0..3: the call in MiniZinc, and the same through the checker.
GLOBAL_CALLS = {
    "all_different(x)": meanings.all_different,
    "alldifferent_except(x, {0, 2})": lambda x: meanings.all_different_except(x, set_of([0, 2])),
    "circuit(x)": lambda x: meanings.circuit(x, 0),
    "subcircuit(x)": lambda x: meanings.subcircuit(x, 0),
    "inverse(array1d(2..3, [x[0], x[1]]), [x[2], x[3]])": lambda x: meanings.inverse(x[:2], 2, x[2:], 1),
    "table([x[0], x[1]], [|1, 2|3, 0|])": lambda x: meanings.table(x[:2], [1, 2, 3, 0]),
    "cumulative([x[0], 1], [x[1], 2], [x[2], 1], x[3])": lambda x: meanings.cumulative(
        [x[0], 1], [x[1], 2], [x[2], 1], x[3]
    ),
    "disjunctive([x[0], x[1]], [x[2], x[3]])": lambda x: meanings.disjunctive(x[:2], x[2:]),
    "disjunctive_strict([x[0], x[1]], [x[2], x[3]])": lambda x: meanings.disjunctive_strict(x[:2], x[2:]),
    "diffn([x[0], 1], [x[1], 1], [x[2], 2], [x[3], 1])": lambda x: meanings.diffn(
        [x[0], 1], [x[1], 1], [x[2], 2], [x[3], 1]
    ),
    "regular(array1d(x), 2, 2, [|1, 2|0, 1|], 1, {1})": lambda x: meanings.regular(
        x, 2, 2, [1, 2, 0, 1], 1, set_of([1])
    ),
    "global_cardinality([x[0], x[1], 2], [2, 0], [x[2], x[3]])": lambda x: meanings.global_cardinality(
        [x[0], x[1], 2], [2, 0], x[2:]
    ),
    "bin_packing_load(array1d(2..3, [x[0], x[1]]), [x[2], x[3]], [1, 2])": lambda x: (
        meanings.bin_packing_load(x[:2], 2, x[2:], [1, 2])
    ),
    "nvalue(x[0], [x[1], x[2], x[3]])": lambda x: meanings.nvalue(x[0], x[1:]),
    "value_precede_chain([2, 0, 3], x)": lambda x: meanings.value_precede_chain([2, 0, 3], x),
    "x[3] = arg_max(array1d(0..2, [x[0], x[1], x[2]]))": lambda x: meanings.arg_max(x[:3], 0, x[3]),
    "x[3] = arg_min([x[0], x[1], x[2]])": lambda x: meanings.arg_min(x[:3], 1, x[3]),
}


@pytest.mark.parametrize("call", GLOBAL_CALLS)
def test_a_global_means_what_the_standard_library_says(write, call):
    model = f'include "globals.mzn"; array [0..3] of var 0..3: x; constraint {call}; output [show(x)];'
    command = ["minizinc", "--solver", "gecode", "-G", "std", "-a", write("global.mzn", model)]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    accepted = {str(list(x)) for x in product(range(4), repeat=4) if GLOBAL_CALLS[call](list(x))}
    assert accepted
    assert accepted == {line for line in lines if line.startswith("[")}


def test_the_search_finds_what_trying_every_assignment_finds():
    compared = 0
    for seed in range(400):
        program = random_case(seed, GENERATED, ()).program
        if prod(size_of(x.domain) for x in program.variables) <= 1000:
            shown = output_variables(program)
            rows = product(*(members(x.domain) for x in program.variables))
            every = (dict(zip(program.variables, row, strict=True)) for row in rows)
            expected = {tuple(map(values.get, shown)) for values in every if not first_fault(program, values)}
            found = ExhaustiveSearch(program).solutions({}, shown, 10**7)
            assert sorted(tuple(map(values.get, shown)) for values in found) == sorted(expected), seed
            compared += 1
    assert compared > 100


def problem(text):
    return FlatProblem(program_of(read_bytes(text.encode())), seconds=30)


@pytest.mark.parametrize(
    ("printed", "fault"),
    [
        ("b = true; xs = array1d(1..3, [2, 2, 7]);", ""),
        ("b = true; xs = array1d(1..3, [3, 3, 7]);", "int_times(x, x, hidden) with x = 3"),
        ("b = true; xs = array1d(1..3, [9, 9, 7]);", "9 is not in 1..3"),
        ("b = true; xs = array1d(1..3, [2, 1, 7]);", "has 1 where it must have 2"),
        ("b = true; xs = array1d(1..3, [2, 2, 8]);", "has 8 where it must have 7"),
        ("b = true; xs = array1d(1..2, [2, 2]);", "2 values, not 3"),
        ("b = 1; xs = array1d(1..3, [2, 2, 7]);", "for a Boolean"),
        ("b = true;", "xs is missing"),
    ],
)
def test_printed_values_are_checked_together_with_hidden_ones(printed, fault):
    found = problem(
        """var 1..3: x; var 1..5: hidden; var bool: b :: output_var;
        array [1..3] of var int: xs :: output_array([1..3]) = [x, x, 7];
        constraint int_times(x, x, hidden); solve satisfy;"""
    ).examine(Solution(printed))
    assert fault in found.fault and bool(fault) == bool(found.fault)


def test_hidden_values_beyond_brute_force_come_from_cp_sat():
    wide = problem(
        """var 1..9: x :: output_var; var 0..9000000: a; var 0..9000000: b;
        constraint int_lin_eq([2, -2, 1], [a, b, x], 0); solve maximize a;"""
    )
    assert wide.examine(Solution("x = 4;")) == Examination(objective=9000000 - 2)
    assert "hides" in wide.examine(Solution("x = 3;")).fault
