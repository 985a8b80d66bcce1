import gzip
import json
import locale
import subprocess
import sys
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tauten._model.errors import TautenError
from tauten_flatzinc._reader import read_bytes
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


FORMS = {
    "plain": str.encode,
    "no final newline": lambda text: text.rstrip().encode(),
    "mark and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "Latin-1 and CR": lambda text: text.replace("\n", "\r").encode("latin-1"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "unmarked UTF-16": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "unmarked UTF-32": lambda text: text.encode("utf-32-le"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzip in two members": lambda text: b"".join(
        gzip.compress(part.encode()) for part in text.partition(":")
    ),
    "gzip of UTF-16": lambda text: gzip.compress(text.encode("utf-16")),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_whole_grammar_however_it_was_saved(form):
    assert run_text(FORMS[form](EVERYTHING), ["-a"]) == ANSWER


EVERYTHING_IN_JSON = {
    "variables": {
        "x": {"type": "int", "domain": [[1, 2], [7, 9]]},
        "y": {"type": "int", "rhs": "x", "introduced": True},
        "b": {"type": "bool", "defined": True},
    },
    "arrays": {"xs": {"a": ["x", 4, "y"]}},
    "constraints": [
        {"id": "set_in_reif", "args": ["x", {"set": [[2, 8]]}, "b"], "defines": "b"},
        {"id": "bool_eq", "args": ["b", True], "ann": [{"id": "name", "args": [{"string": 'é"\n'}]}]},
    ],
    "output": ["xs", "b"],
    "solve": {"method": "maximize", "objective": "y"},
    "version": "1.0",
}


@pytest.mark.parametrize("form", FORMS)
def test_json_however_it_was_saved(form):
    printed = run(FORMS[form](json.dumps(EVERYTHING_IN_JSON, indent=1, ensure_ascii=False)))
    assert printed.solutions == [{"b": "true", "xs": "array1d(1..3, [8, 4, 8])"}]
    assert printed.status == COMPLETE


def test_whole_numbers_in_json_may_have_a_decimal_point():
    with_points = json.dumps(json.loads(json.dumps(EVERYTHING_IN_JSON), parse_int=float))
    assert run(with_points).solutions == [{"b": "true", "xs": "array1d(1..3, [8, 4, 8])"}]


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
        ("array [1..999999999999] of int: a = [1];", "expected an array length of at most 100000000"),
        ("array [1..100000000] of int: a = [1];", "an array of 100000000 elements for 'a', found 1"),
        ("array [1..1] of int: a = [1]; array [1..2] of int: b = [a,a];", "1:57: expected a single value"),
        ("int: a = [1];", "expected a single value, found an array"),
        ("array [1..1] of int: a = [1]; array [1..1] of var 1..2: b = a;", r"expected '\[', found 'a'"),
        ("var bool: true;", "expected a name, found 'true'"),
        (
            "predicate p(var int: x)\nconstraint false; solve satisfy;",
            "2:1: expected ';', found 'constraint'",
        ),
        ("var\N{NO-BREAK SPACE}bool: b;", r"1:4: .*xc2.xa0', which is not ASCII"),
        ('include "globals.mzn";', "looks like MiniZinc, not FlatZinc"),
        (b"\x7fELF\x02\x01\x01\0", "looks like a binary file"),
        (b"PK\x03\x04", "is a zip file; unpack it first"),
        (b"\x1f\x8bnot gzip at all", "is a damaged gzip file"),
        (gzip.compress(b"", mtime=0), "is empty"),
        ("solve satisfy; var bool: b;", "expected the end of the file"),
        (" \n", "is empty"),
        ("\nvar set of int: bag; solve satisfy;", "<text>:2: the set 'bag' has no bounds"),
        ("var set of 1..100000000: bag; solve satisfy;", "'bag' may have any of over.*with card"),
        ("var set of 1..3: bag; solve minimize bag;", "the objective is a set"),
        ("var set of 1..3: s; constraint int_le(s,1); solve satisfy;", "argument 1 must be an integer"),
        ("var set of 1..3: s; constraint set_union(s,s,1); solve satisfy;", "where it needs a set"),
        ("var float: x; constraint int_le(x,1); solve satisfy;", "argument 1 must be an integer"),
        ("var float: x; constraint float_times(x,infinity,x); solve satisfy;", "may be infinite"),
        ("var float: x; constraint float_le(x,nan); solve satisfy;", "expected a declared name, found 'nan'"),
        ("var bool: b; constraint tauten_acyclic([1],[3],[b],2); solve satisfy;", "must be one of the nodes"),
        ("\n\nconstraint gecode_foo(1); solve satisfy;", "<text>:3: unknown constraint gecode_foo. Compile"),
        ("constraint int_le(1); solve satisfy;", "int_le takes 2 arguments, not 1"),
        ("var 0..5: x; constraint bool_not(x,true); solve satisfy;", "argument 1 must be a Boolean"),
        ("constraint int_lin_le([1],[1,2],3); solve satisfy;", "must have the same length"),
        ("constraint tauten_table_int([1,2],[1,2,3]); solve satisfy;", "a value for every variable"),
        ('{"variables": {', "<text>:1:16: invalid JSON"),
        ('{"n": 8}', "expected the key 'solve'; is this MiniZinc data"),
        ('{"constraints": [], "constraints": []}', "the key 'constraints' is given twice"),
        ('{"Constraints": []}', "expected the key 'constraints', found 'Constraints'"),
        ('{"variables": {"x": {"type": "int", "domain ": [1]}}}', "variable x: expected the key 'domain'"),
        ('{"variables": {"x": {"type": "int", "domain": [[1, 2, 3]]}}}', "variable x: expected a range"),
        ('{"constraints": [{"id": "int_le", "args": "xy"}]}', "expected a list, found 'xy'"),
        ('{"constraints": [{"id": "int_le", "args": [null, 1]}]}', "expected a value, found null"),
        ('{"constraints": [{"id": "int_le", "args": [NaN, 1]}]}', "expected a value, found NaN"),
        ('{"output": ["x"]}', "the output 'x' is not declared"),
        ('{"solve": {"method": "best"}}', "expected satisfy, minimize or maximize, found 'best'"),
        (
            '{"constraints": [{"id": "int_le", "args": ["x", 1]}], "solve": {"method": "satisfy"}}',
            r"constraints\[0\]: expected a declared name",
        ),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(source, message):
    with pytest.raises(TautenError, match=message):
        run(source)


@pytest.mark.parametrize("form", ["plain", "gzip", "UTF-16"])
@pytest.mark.parametrize("text", [EVERYTHING, json.dumps(EVERYTHING_IN_JSON)], ids=["text", "JSON"])
def test_a_file_that_stops_anywhere_is_called_cut_short(text, form):
    source = FORMS[form](text.rstrip())
    for length in range(4, len(source)):
        with pytest.raises(TautenError, match="cut short"):
            read_bytes(source[:length])


def nested_text(depth):
    return "solve :: a(" + "[" * (depth - 1) + "]" * (depth - 1) + ") satisfy;"


def nested_json(depth):
    return '{"solve": {"method": "satisfy", "ann": [' + "[" * depth + "]" * depth + "]}}"


@pytest.mark.parametrize("nested", [nested_text, nested_json])
def test_the_limit_on_nesting(nested):
    assert run(nested(200)).solutions == [{}]
    for depth in (201, 700, 100_000):
        with pytest.raises(TautenError, match="at most 200 nested brackets"):
            run(nested(depth))


def test_the_limit_on_a_literal():
    name = "x" * 1_000_000
    assert run(f"var 7..7: {name} :: output_var; solve satisfy;").values(name) == [7]
    for literal in (name + "x", f'"{name}"', "0." + "1" * 1_000_000):
        with pytest.raises(TautenError, match=r"of at most 1000000 bytes, found .{45}$"):
            run(f"solve :: note({literal}) satisfy;")
    # An earlier --count in this process has lifted Python's own limit.
    sys.set_int_max_str_digits(sys.int_info.default_max_str_digits)
    with pytest.raises(TautenError, match="an integer of magnitude at most"):
        run('{"variables": ' + "9" * 1_000_000 + "}")


@pytest.mark.parametrize(
    ("annotations", "strength"),
    [
        ("", 0),
        (":: value_propagation", 1),
        (":: bounds", 2),
        (":: domain :: bounds", 3),
        (":: path_consistency", 4),
        (":: domain :: pairwise_consistency", 5),
        (":: singleton_consistency :: path_consistency :: other", 6),
    ],
)
def test_the_strongest_annotation_of_a_constraint_is_kept(annotations, strength):
    document = read_bytes(f"constraint int_le(1,2) {annotations}; solve satisfy;".encode())
    assert document.constraint_strength.tolist() == [strength]


@settings(derandomize=True, deadline=None, max_examples=300, database=None)
@given(st.integers(0, len(EVERYTHING)), st.integers(0, 12), st.text('[](){},;:.-="0x1 ', max_size=3))
def test_a_damaged_file_is_answered_or_refused(start, length, junk):
    try:
        printed = run(EVERYTHING[:start] + junk + EVERYTHING[start + length :], "-t", "2000")
    except TautenError as error:
        assert str(error)
    else:
        assert printed.solutions or printed.status


def test_a_float_is_read_alike_where_the_decimal_mark_is_a_comma(tmp_path, monkeypatch):
    (tmp_path / "source").write_text(
        'LC_NUMERIC\ndecimal_point ","\nthousands_sep ""\ngrouping -1\nEND LC_NUMERIC\n'
    )
    with suppress(OSError):
        subprocess.run(
            ["localedef", "-c", "-i", tmp_path / "source", tmp_path / "comma"], capture_output=True
        )
    monkeypatch.setenv("LOCPATH", str(tmp_path))
    usual = locale.setlocale(locale.LC_NUMERIC)
    try:
        locale.setlocale(locale.LC_NUMERIC, "comma")
    except locale.Error:
        pytest.skip("this system cannot make a locale")
    try:
        printed = run("var float: x :: output_var; constraint float_eq(x, 12.75e-1); solve satisfy;")
    finally:
        locale.setlocale(locale.LC_NUMERIC, usual)
    assert printed.solutions == [{"x": "1.275"}]
