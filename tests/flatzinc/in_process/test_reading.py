import gzip
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tauten._errors import TautenError
from tauten_flatzinc._run import run_text
from tests.flatzinc.in_process.printed import COMPLETE, UNSATISFIABLE, run

EVERYTHING = r"""% a comment; with café in it
predicate unused(array [int,int] of int: t, var set of int: s);
int: three = 0x3;
bool: yes = true;
float: unused_ratio = 1e5;
set of int: odd = {5, 1, 3};
array [1..2] of int: weights = [0o2, -1];
array [1..1] of set of int: sets = [1..2];
var -9..9: _x :: output_var :: note("a \" % ; é", [nested(1.5, {})]);
var 2..4: alias :: output_var = _x;
var bool: flag :: var_is_introduced :: output_var = yes;
var int: y;
array [1..4] of var 0..7: grid :: output_array([0..1, 1..2]) = [_x, three, y, 0];
array [1..0] of var bool: none :: output_array([1..0]) = [];
constraint set_in(grid[1], odd) :: "a name" :: domain;
constraint int_lin_eq(weights, [_x, y], 0) :: defines_var(y);
solve :: seq_search([int_search(grid, input_order, indomain, complete)]) satisfy;
"""
ANSWER = """_x = 3;
alias = 3;
flag = true;
grid = array2d(0..1, 1..2, [3, 3, 6, 0]);
none = array1d(1..0, []);
----------
==========
"""


@pytest.mark.parametrize(
    "source",
    [
        EVERYTHING.encode(),
        EVERYTHING.rstrip().encode(),
        EVERYTHING.replace("\n", "\r\n").encode("utf-8-sig"),
        EVERYTHING.replace("\n", "\r").encode("latin-1"),
        EVERYTHING.encode("utf-16"),
        EVERYTHING.encode("utf-16-be"),
        gzip.compress(EVERYTHING.encode()),
    ],
    ids=["plain", "no final newline", "mark and CRLF", "Latin-1 and CR", "UTF-16", "unmarked UTF-16", "gzip"],
)
def test_the_whole_grammar_however_it_was_saved(source):
    assert run_text(source, ["-a"]) == ANSWER


def test_json():
    model = {
        "variables": {
            "x": {"type": "int", "domain": [[1, 2], [7, 9]]},
            "y": {"type": "int", "rhs": "x", "introduced": True},
            "b": {"type": "bool", "defined": True},
        },
        "arrays": {"xs": {"a": ["x", 4, "y"]}},
        "constraints": [
            {"id": "set_in_reif", "args": ["x", {"set": [[2, 8]]}, "b"], "defines": "b"},
            {"id": "bool_eq", "args": ["b", True], "ann": [{"id": "name", "args": [{"string": 'a"\n'}]}]},
        ],
        "output": ["xs", "b"],
        "solve": {"method": "maximize", "objective": "y"},
        "version": "1.0",
    }
    printed = run(json.dumps(model))
    assert printed.solutions == [{"b": "true", "xs": "array1d(1..3, [8, 4, 8])"}]
    assert printed.status == COMPLETE


def test_a_model_without_variables_has_one_empty_solution():
    assert run_text(b"solve satisfy;", ["-a"]) == "----------\n==========\n"


@pytest.mark.parametrize(
    "items", ["var 1..0: x;", "var {}: x;", "constraint bool_eq(false,true);", "var 1..2: x = 3;"]
)
def test_a_model_that_is_refuted_as_read(items):
    assert run(items + "solve satisfy;").status == UNSATISFIABLE


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("var 1..3: x\nsolve satisfy;", "<text>:2:1: expected ';', found 'solve'"),
        ("var 1..3: x;\nconstraint int_le(x, y);", "<text>:2:22: expected a declared name, found 'y'"),
        ("var 1..3: x;\nconstraint int_le(x,", "2:21: expected an expression, found the end of the file"),
        ("var 1..3: x;", "expected a declaration, 'constraint' or 'solve', found the end"),
        ("var bool: x; var bool: x;", "'x' is already declared"),
        ("var 1..9223372036854775808: x;", "1:8: expected an integer of magnitude at most"),
        ("array [1..999999999999] of int: a = [1];", "expected an array of 999999999999 elements"),
        ("solve :: a(" + "[" * 5000, "at most 200 nested brackets"),
        ("solve satisfy; var bool: b;", "expected the end of the file"),
        (" \n", "is empty"),
        ("\nvar 0.0..1.0: ratio; solve satisfy;", "<text>:2: 'ratio' is a float variable.*Scale it"),
        ("var set of 1..3: bag; solve satisfy;", "'bag' is a set variable.*minizinc --solver tauten"),
        ("\n\nconstraint gecode_foo(1); solve satisfy;", "<text>:3: unknown constraint gecode_foo. Compile"),
        ("constraint int_le(1); solve satisfy;", "int_le takes 2 arguments, not 1"),
        ("var 0..5: x; constraint bool_not(x,true); solve satisfy;", "argument 1 must be a Boolean"),
        ("constraint int_lin_le([1],[1,2],3); solve satisfy;", "must have the same length"),
        ("constraint tauten_table_int([1,2],[1,2,3]); solve satisfy;", "a value for every variable"),
        ('{"variables": {', "<text>:1:16: invalid JSON"),
        ('{"variables": {}}', "solve: expected the key 'solve'"),
        (
            '{"constraints": [{"id": "int_le", "args": ["x", 1]}], "solve": {"method": "satisfy"}}',
            r"constraints\[0\]: expected a declared name",
        ),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(source, message):
    with pytest.raises(TautenError, match=message):
        run(source)


@settings(derandomize=True, deadline=None, max_examples=300, database=None)
@given(st.integers(0, len(EVERYTHING)), st.integers(0, 12), st.text('[](){},;:.-="0x1 ', max_size=3))
def test_a_damaged_file_is_answered_or_refused(start, length, junk):
    try:
        printed = run(EVERYTHING[:start] + junk + EVERYTHING[start + length :], "-t", "2000")
    except TautenError as error:
        assert str(error)
    else:
        assert printed.solutions or printed.status
