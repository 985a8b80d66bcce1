"""Real variables. Each expected value is from a closed form, or from Python's own functions."""

import math
import random

import pytest

from tauten._driver.check import Check
from tauten._model.errors import FailedCheck, TautenError
from tauten._model.reals import key_of
from tauten_flatzinc._arguments import FIRST_VARIABLE
from tauten_flatzinc._reader import read_bytes
from tauten_flatzinc._translation import translate
from tests.flatzinc.in_process.harness import SEEDS
from tests.flatzinc.in_process.printed import COMPLETE, UNBOUNDED, UNKNOWN, UNSATISFIABLE, run

FUNCTIONS = {
    name: getattr(math, {"ln": "log", "abs": "fabs"}.get(name, name))
    for name in [
        "abs",
        "sqrt",
        "exp",
        "ln",
        "log2",
        "log10",
        "sin",
        "cos",
        "tan",
        "sinh",
        "cosh",
        "tanh",
        "asin",
        "acos",
        "atan",
        "asinh",
        "acosh",
        "atanh",
    ]
}


def model(*constraints, goal="satisfy", search="", **domains):
    declared = (f"var {domain}: {name} :: output_var;" for name, domain in domains.items())
    return "".join([*declared, *(f"constraint {each};" for each in constraints), f"solve {search} {goal};"])


def solved(text, *flags):
    printed = run(text, "-t", "20000", *flags)
    assert printed.solutions, text
    assert printed.status == ("" if "satisfy" in text else COMPLETE), text
    return {
        name: float(value) for name, value in printed.solutions[-1].items() if value not in ("true", "false")
    }


def value_or_none(function, *arguments):
    try:
        value = function(*arguments)
    except (ValueError, ZeroDivisionError):
        return None
    return value


@pytest.mark.parametrize("name", FUNCTIONS)
def test_no_sampled_value_of_a_function_is_lost_or_beats_the_optimum(name):
    function = FUNCTIONS[name]
    for seed in range(max(3, SEEDS // 8)):
        pick = random.Random(f"{name}{seed}")
        low = round(pick.uniform(-4, 2), 2)
        high, slope = round(low + pick.uniform(1, 6), 2), round(pick.uniform(-2, 2), 1)
        points = [low + (high - low) * k / 499 for k in range(500)]
        samples = [(x, y) for x in points if (y := value_or_none(function, x)) is not None and abs(y) <= 9]
        call, domains = f"float_{name}(x,y)", {"x": f"{low}..{high}", "y": "-9.0..9.0", "z": "float"}
        if not samples:
            assert run(model(call, **domains)).status == UNSATISFIABLE
            continue
        best = solved(
            model(call, f"float_lin_eq([{slope},1.0,-1.0],[x,y,z],0.0)", goal="minimize z", **domains)
        )
        assert best["y"] == pytest.approx(function(best["x"]), abs=1e-9)
        assert best["z"] <= min(slope * x + y for x, y in samples) + 1e-5
        wanted = pick.choice(samples)[1]
        assert function(solved(model(call, f"float_eq(y,{wanted:.17e})", **domains))["x"]) == pytest.approx(
            wanted, abs=1e-9
        )


@pytest.mark.parametrize(
    ("constraint", "x", "expected"),
    [
        ("float_pow(x,3.0,-8.0)", "float", -2),
        ("float_pow(x,-2.0,0.25)", "-9.0..1.0", -2),
        ("float_pow(x,0.5,3.0)", "float", 9),
        ("float_pow(2.0,x,0.125)", "float", -3),
        ("float_pow(x,x,27.0)", "0.0..9.0", 3),
        ("float_div(1.0,x,-8.0)", "-1.0..1.0", -0.125),
        ("float_times(x,x,2.0)", "0.0..infinity", math.sqrt(2)),
        ("float_max(x,1.0,2.5)", "float", 2.5),
        ("array_float_minimum(-1.5,[3.0,x,0.0,7.0])", "float", -1.5),
        ("array_float_maximum(4.0,[x])", "float", 4),
        ("array_var_float_element(2,[1.0,x],0.1)", "float", 0.1),
        ("float_plus(x,0.1,0.3)", "float", 0.2),
        ("float_le(3.0,x)", "{1.0..2.0,3.0..3.0}", 3),
        ("float_in(x,-infinity,1.0)", "1.0..2.0", 1),
        ("float_le(x,infinity); constraint float_lt(-infinity,x); constraint float_eq(x,2.0)", "float", 2),
        ("float_ne(x,infinity); constraint float_times(x,x,4.0)", "0.0..5.0", 2),
    ],
)
def test_an_equation_is_solved_to_the_last_digits(constraint, x, expected):
    assert solved(model(constraint, x=x))["x"] == pytest.approx(expected, rel=1e-15)


@pytest.mark.parametrize(
    ("constraints", "x"),
    [
        (["float_div(1.0,x,y)"], "0.0..0.0"),
        (["float_div(0.0,x,y)"], "0.0..0.0"),
        (["float_ln(x,y)"], "-3.0..0.0"),
        (["float_sqrt(x,y)"], "-3.0..-1.0"),
        (["float_pow(x,0.5,y)"], "-3.0..-1.0"),
        (["float_exp(x,0.0)"], "float"),
        (["float_lt(x,y)", "float_le(y,x)"], "float"),
        (["float_eq(x,y)", "float_ne(x,y)"], "float"),
        (["float_ne(x,x)"], "float"),
        (["float_div(x,x,y)", "float_le(y,0.5)"], "float"),
        (["float_le(infinity,x)"], "float"),
        (["float_times(x,x,y)", "float_lin_le([1.0,-2.0],[y,x],-1.001)"], "float"),
    ],
)
def test_what_is_undefined_or_contradictory_has_no_solution(constraints, x):
    assert run(model(*constraints, x=x, y="float"), "-t", "20000").status == UNSATISFIABLE


@pytest.mark.parametrize("x", [-2.5, -1.2, -0.5, 0.0, 0.5, 1.0, 2.5, 2.7])
def test_rounding_has_one_result(x):
    nearest = int(math.copysign(math.floor(abs(x) + 0.5), x))
    for word, expected in (("floor", math.floor(x)), ("ceil", math.ceil(x)), ("round", nearest)):
        printed = run(model(f"float_eq(x,{x})", f"float_{word}(x,n)", x="float", n="int"), "-a")
        assert (printed.values("n"), printed.status) == ([expected], COMPLETE)


def test_the_tolerance_is_not_used_for_gain():
    rows = "float_lin_le([-0.4,-0.1],[x,y],-5.0)", "float_lin_le([0.3,-0.7],[y,x],0.0)"
    best = solved(model(*rows, "float_le(y,0.0)", goal="minimize x", x="float", y="float"))
    assert best == {"x": 12.5, "y": 0}


def test_a_smooth_optimum_is_printed_as_a_short_decimal():
    constraints = "float_plus(d,3.25,x)", "float_cosh(d,z)"
    assert solved(model(*constraints, goal="minimize z", x="float", d="float", z="float"))["x"] == 3.25


@pytest.mark.parametrize("tolerance", [1e-6, 1e-3])
def test_a_strict_row_has_the_margin_of_the_tolerance(tolerance):
    text = model("float_lt(y,x)", "float_le(500.0,y)", goal="minimize x", x="float", y="float")
    best = solved(text, "--tolerance", str(tolerance))
    assert tolerance < best["x"] - best["y"] < 1.01 * tolerance


def test_the_margin_of_a_row_that_is_not_enforced_cuts_nothing_off():
    rows = "float_ne(x,y)", "float_lin_eq([-2.0,-1.0],[y,x],6.0)"
    assert solved(model(*rows, goal="maximize y", x="-14.0..6.0", y="-11.0..-0.95"))["y"] == -0.95


def test_a_reified_row_has_a_truth_value_within_the_tolerance():
    printed = run(model("float_exp(-20.0,x)", "float_le_reif(x,0.0,b)", x="float", b="bool"), "-a")
    assert ([each["b"] for each in printed.solutions], printed.status) == (["true"], COMPLETE)


@pytest.mark.parametrize("flags", [(), ("--learning", "off"), ("--relaxation", "off"), ("-p", "2")])
def test_each_assignment_of_the_discrete_outputs_is_listed_once(flags):
    # A point of the unit disc has x + y >= k / 2 and x >= j / 2.
    disc = "float_times(x,x,u)", "float_times(y,y,v)", "float_lin_le([1.0,1.0],[u,v],1.0)"
    rows = "float_lin_le([0.5,-1.0,-1.0],[kf,x,y],0.0)", "float_lin_le([0.5,-1.0],[jf,x],0.0)"
    floats = dict.fromkeys(["x", "y", "u", "v", "kf", "jf"], "float")
    text = model(*disc, *rows, "int2float(k,kf)", "int2float(j,jf)", k="0..4", j="0..3", **floats)
    printed = run(text, "-a", "-t", "20000", *flags)
    assert sorted(zip(printed.values("k"), printed.values("j"), strict=True)) == [
        (k, j) for k in range(3) for j in range(3)
    ]
    assert printed.status == COMPLETE


def test_a_free_float_output_cannot_be_counted():
    with pytest.raises(TautenError, match="float output"):
        run(model(x="0.0..1.0"), "--count")
    hidden = "var 0.0..1.5: x; var float: f;" + model("int2float(k,f)", "float_le(f,x)", k="0..5")
    assert run(hidden, "--count").statistics["solutionCount"] == "2"


@pytest.mark.parametrize(
    "constraints",
    [
        ["float_lin_le([1.0,-2.0],[y,x],3.0)"],
        ["float_times(x,x,y)"],
        ["float_exp(x,y)"],
        ["int2float(n,x)", "float_lin_le([1.0,-2.0],[y,x],3.0)"],
    ],
)
def test_an_objective_without_a_bound_is_reported(constraints):
    printed = run(model(*constraints, goal="maximize y", x="float", y="float", n="int"), "-t", "20000")
    assert (printed.solutions, printed.status) == ([], UNBOUNDED)


def test_a_far_bound_is_still_a_bound():
    assert solved(model("float_le(x,1e120)", goal="maximize x", x="float")) == {"x": 1e120}


def test_a_solution_beyond_the_doubles_is_not_called_unsatisfiable(capsys):
    assert run(model("float_exp(x,y)", x="800.0..900.0", y="float"), "-t", "20000").status == UNKNOWN
    assert "not known to be complete" in capsys.readouterr().err


@pytest.mark.parametrize(("choice", "root"), [("indomain_split", -3), ("indomain_reverse_split", 3)])
def test_float_search_chooses_the_root(choice, root):
    search = f":: float_search([x],0.001,input_order,{choice},complete)"
    assert (
        solved(
            model("float_sin(p,0.0)", f"float_times(x,{math.pi},p)", search=search, x="-3.5..3.5", p="float")
        )["x"]
        == root
    )


@pytest.mark.parametrize("start", [-2.0, 1.0])
def test_a_warm_start_is_where_newton_begins(start):
    search = f":: warm_start([x],[{start * math.pi + 0.2}])"
    assert solved(model("float_sin(x,0.0)", search=search, x="-20.0..20.0"))["x"] == pytest.approx(
        start * math.pi
    )


def test_a_convex_sum_of_products_is_closed_without_splitting():
    # The sum of all products, and of the squares once more, is least where the weights are equal.
    count = 12
    names = [f"w{i}" for i in range(count)]
    pairs = {f"p{i}_{j}": (names[i], names[j]) for i in range(count) for j in range(i, count)}
    constraints = [f"float_times({x},{y},{name})" for name, (x, y) in pairs.items()]
    constraints += [f"float_lin_eq({[1.0] * count},[{','.join(names)}],1.0)"]
    constraints += [f"float_lin_eq({[2.0] * len(pairs) + [-1.0]},[{','.join(pairs)},z],0.0)"]
    text = model(*constraints, goal="minimize z", z="float", **dict.fromkeys([*names, *pairs], "-1.0..1.0"))
    assert solved(text)["z"] == pytest.approx(1 + 1 / count, rel=1e-6)


@pytest.mark.parametrize(("y", "holds"), [(2.0000009, True), (2.0000011, False), (math.inf, False)])
def test_the_check_of_solutions_allows_just_the_tolerance(y, holds):
    for constraint in (
        "float_sqrt(x,y)",
        "float_lin_le([1.0],[y],2.0)",
        "array_var_float_element(1,[2.0,x],y)",
    ):
        read = translate(read_bytes(model(constraint, x="4.0..4.0", y="float").encode()))
        values = read.lower.copy()
        values[FIRST_VARIABLE + 1] = key_of(y)
        if holds:
            Check(read, 1e-6).require(values[None], "test")
        else:
            with pytest.raises(FailedCheck):
                Check(read, 1e-6).require(values[None], "test")


def test_an_equality_that_holds_by_the_tolerance_still_binds_the_polishing():
    text = """var -3.5..0.5: x :: output_var; var bool: b :: output_var; var -4.5..0.5: y;
        constraint float_lin_eq([1.0,-1.0],[x,y],0.0); constraint float_eq_reif(x,-3.5,b);
        solve :: float_search([y,x],1e-06,first_fail,indomain_min,complete) maximize y;"""
    printed = run(text, "--annotations", "strict", "--tolerance", "1e-3")
    assert (printed.status, printed.solutions[-1]["b"]) == (COMPLETE, "false")
    assert float(printed.solutions[-1]["x"]) == pytest.approx(0.5, abs=1e-3)
