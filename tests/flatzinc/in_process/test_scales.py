"""Floats at the sizes that people's data have. Each expected value is from the argument beside it."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest

import tauten
from tauten import Status
from tauten._model.errors import FailedCheck
from tauten._presolve.floats.integer_forms import IntegerForms
from tests.flatzinc.in_process.printed import COMPLETE, UNBOUNDED, UNKNOWN, UNSATISFIABLE, run
from tests.flatzinc.in_process.test_floats import model, solved

ORIGINS = [0.0, 86400.25, 1.7e9, 1700000000.125]


def optimum(built):
    result = built.solve(time_limit=60)
    assert result.status is Status.OPTIMAL
    return result.solution


@pytest.mark.parametrize(("origin", "unit"), [*((each, 1) for each in ORIGINS), (0, 1e-9), (0, 1e6)])
def test_bookings_take_their_total_length_whatever_the_origin_and_the_unit(origin, unit):
    lengths = unit * np.array([7.5, 3, 12.25, 5])
    built = tauten.Model()
    starts, span = built.real(origin, origin + 100 * unit, 4), built.real(0, 200 * unit)
    for i, j in itertools.combinations(range(4), 2):
        built.add((starts[i] + lengths[i] <= starts[j]) | (starts[j] + lengths[j] <= starts[i]))
    built.add(starts + lengths <= origin + span)
    built.minimize(span)
    assert optimum(built).objective == pytest.approx(27.75 * unit, rel=1e-7, abs=0)


@pytest.mark.parametrize("limit", [0.0, 2e6, 1.7e9])
@pytest.mark.parametrize("excess", [0.0, 0.01, 1.0])
def test_a_threshold_is_passed_by_a_cent(limit, excess):
    rows = f"float_lt_reif({limit},x,b)", f"float_lin_eq([1.0,-1.0],[x,y],{limit + excess})"
    printed = run(model(*rows, x="float", y="0.0..0.0", b="bool"), "-a")
    assert ([each["b"] for each in printed.solutions], printed.status) == (
        [str(excess > 0).lower()],
        COMPLETE,
    )


def test_there_is_room_between_two_timestamps():
    best = solved(
        model("float_lt(1.7e9,t)", "float_lt(t,u)", "float_lt(u,1700000001.0)", t="float", u="float")
    )
    assert 1.7e9 < best["t"] < best["u"] < 1.7e9 + 1


@pytest.mark.parametrize("whole", [3, 5_000_000, 10**9])
@pytest.mark.parametrize("gap", [0.0, 1e-9, 5e-7, 1e-6, 1.1e-6, 3e-6, 7e-4, 0.002, 0.5])
@pytest.mark.parametrize("is_pinned", [True, False])
def test_a_floor_has_one_value_however_near_its_argument_is_to_a_whole_number(whole, gap, is_pinned):
    # With two rows, no bound shows the argument's value.
    rows = [f"float_lin_eq([1.0,1.0],[x,y],{whole - gap!r})", "float_lin_eq([1.0,1.0],[y,z],0.0)"]
    rows.append("float_eq(z,0.0)" if is_pinned else "float_lin_eq([1.0,-1.0],[y,z],0.0)")
    printed = run(
        model(*rows, "float_floor(x,n)", x="float", y="-9.0..9.0", z="-9.0..9.0", n=f"0..{2 * whole}"), "-a"
    )
    allowance = 1e-6 + 1e-12 * whole
    assert printed.status == COMPLETE
    assert printed.values("n") in [[whole]] * (gap <= allowance) + [[whole - 1]] * (gap > 5e-7)


@pytest.mark.parametrize("part", [0.0, 0.25, 0.5, 0.75])
def test_milliseconds_since_1970_are_rounded_as_small_numbers_are(part):
    for word, expected in (("floor", 0), ("ceil", part > 0), ("round", part >= 0.5)):
        rows = f"float_lin_eq([1.0,1.0],[x,y],{1.7e12 + part!r})", "float_le(y,0.0)", f"float_{word}(x,n)"
        printed = run(model(*rows, x="0.0..2e12", y="0.0..1.0", n=f"0..{2 * 10**12}"), "-a")
        assert (printed.values("n"), printed.status) == ([17 * 10**11 + expected], COMPLETE)


def test_comparisons_stay_transitive():
    rows = "float_le_reif(x,y,a)", "float_le_reif(y,z,b)", "float_le_reif(x,z,c)"
    domains = dict.fromkeys("xyz", "0.0..9.0") | dict.fromkeys("abc", "bool")
    found = {
        "".join(each[name][0] for name in "abc") for each in run(model(*rows, **domains), "-a").solutions
    }
    assert found == {"ttt", "tft", "ftt", "tff", "ftf", "fff"}


def greatest_count(price, budget):
    """Through FlatZinc and through Python."""
    text = model(
        "int2float(n,f)", f"float_lin_le([{price!r}],[f],{budget!r})", goal="maximize n", n="0..20", f="float"
    )
    built = tauten.Model()
    n = built.integer(0, 20)
    built.add(price * n <= budget)
    built.maximize(n)
    return solved(text)["n"], optimum(built).objective


def test_a_multiple_of_a_computed_price_buys_that_many():
    pick = random.Random(0)
    for _ in range(60):
        price, count = 10.0 ** pick.randint(-9, 12) * (1 + pick.random() / 9) ** 5, pick.randint(2, 15)
        assert greatest_count(price, count * price) == (count, count), price


@pytest.mark.parametrize(
    ("price", "budget", "expected"),
    [
        (0.1, 1250.3 - 1250.0, 3),
        (0.1, 1000000.7 - 1000000.4, 3),
        (1e-8, 0.0, 0),
        (1.0, 0.999999, 0),
        (0.1, 0.2999, 2),
    ],
)
def test_the_tolerance_of_a_row_over_integers_goes_with_its_coefficients(price, budget, expected):
    assert greatest_count(price, budget) == (expected, expected)


def test_exact_data_on_integers_have_no_allowance_for_rounding():
    built = tauten.Model()
    cents = built.integer(10**13 - 5, 10**13 + 5, 2)
    built.add([0.01 * cents[0] < 0.01 * cents[1], 0.01 * cents[1] <= 1e11 + 0.01])
    assert built.count() == math.comb(7, 2)


@pytest.mark.parametrize(
    ("large", "small"), [(1250.0, 0.3), (1000000.4, 0.3), (1700000000.4, 0.3), (1700000000.0, 12.7)]
)
@pytest.mark.parametrize("sign", [1, -1])
def test_a_difference_of_data_refutes_nothing(large, small, sign):
    left = (large + small) - large
    rows = (
        f"float_lin_le([{sign}.0,{sign}.0],[x,y],{sign * left!r})",
        f"float_lin_le([{-sign}.0,{-sign}.0],[x,y],{-sign * small})",
    )
    best = solved(model(*rows, goal="maximize x", x="0.0..99.0", y="0.0..99.0"))
    assert best["x"] == pytest.approx(small, abs=1e-6)


@pytest.mark.parametrize("units", ["0..{}", "0.0..{}.0"])
@pytest.mark.parametrize("most", [100_010, 10**9 + 10, 10**12 + 10])
def test_a_bound_that_was_inferred_in_doubles_cuts_nothing_off(units, most):
    base = 1.15 * (most - 10)
    high, source = 1.15 * most - base, "int2float(n,f)" if units == "0..{}" else "float_eq(n,f)"
    rows = (
        source,
        f"float_lin_eq([1.15,-1.0],[f,over],{base!r})",
        "float_abs(over,size)",
        f"float_le({most}.0,f)",
    )
    domains = {
        "n": units.format(most),
        "f": "float",
        "over": f"{-base!r}..{high!r}",
        "size": f"0.0..{max(base, high)!r}",
    }
    assert solved(model(*rows, **domains))["over"] == pytest.approx(11.5, abs=1e-3)


@pytest.mark.parametrize("n", [10**4, 10**6, 7654321])
def test_rows_that_differ_in_a_late_digit_still_meet(n):
    rows = f"float_lin_eq([{n}.0,{n + 1}.0],[x,y],1.0)", f"float_lin_eq([{n - 1}.0,{n}.0],[x,y],0.0)"
    assert solved(model(*rows, x="-1e8..1e8", y="-1e8..1e8")) == {"x": n, "y": 1 - n}


def test_rows_that_are_parallel_as_decimals_do_not():
    rows = "float_lin_le([0.1,0.3],[x,y],1.0)", "float_lin_le([-0.3,-0.9],[x,y],-4.0)"
    assert run(model(*rows, x="float", y="float")).status == UNSATISFIABLE


@pytest.mark.parametrize("digits", [7, 10, 12])
def test_what_is_nearly_a_ray_is_none(digits):
    slope = float(1 - Fraction(1, 10**digits))
    rows = "float_lin_le([1.0,-1.0],[x,y],0.0)", f"float_lin_le([{-slope!r},1.0],[x,y],1.0)"
    assert solved(model(*rows, goal="maximize x", x="float", y="float"))["x"] == pytest.approx(10.0**digits)
    # In a cycle of three, no two rows show it.
    rows = "float_le(x,z)", "float_le(z,y)", rows[1]
    printed = run(model(*rows, goal="maximize x", x="float", y="float", z="float"), "-t", "20000")
    assert printed.status in ("", COMPLETE)
    assert not printed.status or float(printed.solutions[-1]["x"]) == pytest.approx(10.0**digits)


@pytest.mark.parametrize("flags", [(), ("--learning", "off")])
def test_a_solution_is_not_taken_for_the_best_of_its_integers(flags):
    assert run(model(x="float", goal="maximize x"), *flags).status == UNBOUNDED


def test_exact_data_leave_a_strict_row_its_margin():
    assert (
        run(model("float_lin_lt([77.0],[x],77000.0)", "float_le(1000.0,x)", x="float")).status
        == UNSATISFIABLE
    )


@pytest.mark.parametrize("factor", [1.0, 100.0, 1e5])
@pytest.mark.parametrize("least", [2.0, math.sqrt(2)])
@pytest.mark.parametrize("suffix", ["({})", "_reif({},c)"])
def test_no_row_is_broken_to_make_room_for_a_strict_one(factor, least, suffix):
    rows = "float_lin_le" + suffix.format(f"[-1.0,-1.0],[x,y],{-least}"), "bool_clause([c],[])"
    rows += (f"float_lin_lt_reif([{factor},{factor}],[x,y],{factor * least},b)",)
    printed = run(model(*rows, x="0.0..9.0", y="0.0..9.0", b="bool", c="bool"), "-a")
    assert ([each["b"] for each in printed.solutions], printed.status) == (["false"], COMPLETE)


def test_a_product_of_rounded_numbers_is_not_less_than_itself():
    built = tauten.Model()
    n = built.integer(-2, 3)
    built.add(abs((4321.87 * n) * (math.sqrt(88) * n)) < 4321.87 * math.sqrt(88))
    assert [each[n] for each in built.solutions()] == [0]


@pytest.mark.parametrize("big", [1e6, 1e9, 1e12])
def test_a_big_m_hides_no_small_amount(big):
    built = tauten.Model()
    x, y, first, second = *built.real(0, 100, 2), *built.boolean(2)
    built.add([x >= 10.25 - big * (1 - first), x + 5 <= y + big * (1 - second), y <= x + 4.99])
    built.minimize(x - 50 * first - 50 * second)
    best = optimum(built)
    assert (best[x], best[second]) == (10.25, False)


def test_thirds_cancel_in_variables_without_bounds():
    built = tauten.Model()
    x, y = built.real(-np.inf, np.inf, 2)
    built.add(x / 3 + y / 7 <= 1)
    built.maximize(7 * x + 3 * y)
    assert optimum(built).objective == pytest.approx(21)


def test_the_last_bit_of_a_flat_function_refutes_nothing():
    assert solved(model("float_exp(x,y)", x="0.0..3.1e-6", y=f"{math.exp(3.1e-6) + 2e-16!r}..3.0"))[
        "x"
    ] == pytest.approx(3.1e-6)


def test_an_underflow_is_not_multiplied_into_a_gain():
    rows = "float_lin_eq([1.0,1.0],[x,u],0.0)", "float_exp(u,e)", "float_times(x,e,y)", "float_le(0.0,x)"
    printed = run(model(*rows, goal="maximize y", **dict.fromkeys("xuey", "float")), "-t", "20000")
    assert float(printed.solutions[-1]["y"]) == pytest.approx(1 / math.e)


def test_a_ray_is_found_in_fractions():
    rows = "float_lin_eq([0.3,-0.7],[x,y],1.0)", "float_lin_eq([1e-9,-3.0],[y,z],0.0)"
    assert run(model(*rows, goal="maximize z", x="float", y="float", z="float")).status == UNBOUNDED


def test_a_far_optimum_of_a_function_is_not_called_unbounded():
    rows = "float_lin_le([1.0,1.0],[x,z],300.0)", "float_lin_le([1.0,-1.0],[x,z],300.0)", "float_exp(x,y)"
    assert (
        run(model(*rows, goal="maximize y", x="float", y="float", z="float"), "-t", "20000").status
        != UNBOUNDED
    )


def test_an_integer_past_64_bits_is_not_called_unsatisfiable(capsys):
    rows = "int2float(n,f)", "float_times(g,g,h)", "float_le(h,f)"
    assert run(model(*rows, n="int", f="float", g="5e9..6e9", h="float")).status == UNKNOWN
    assert "not known to be complete" in capsys.readouterr().err


@pytest.mark.parametrize("sharpness", [20, 50, 160, 600])
def test_a_sum_of_bell_curves_is_fitted_exactly(sharpness):
    places = np.linspace(0, 1, 40)[:, None] - np.linspace(0, 1, 15)
    curves, weights = np.exp(-sharpness * places**2), np.arange(15) % 4
    built = tauten.Model()
    w, up, down = (built.real(0, np.inf, count) for count in (15, 40, 40))
    built.add(curves @ w + up - down == curves @ weights)
    built.minimize(up.sum() + down.sum())
    assert optimum(built).objective == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    "text",
    [
        model(x="1.5..1.5"),
        model(x="1.5..1.5", n="0..3", goal="maximize x"),
        model("float_sqrt(x,y)", x="1.5..1.5", y=f"{1.5**0.5}..{1.5**0.5}"),
        model("float_lin_le([],[],0.0)", "float_lin_eq([0.0],[x],0.0)", x="1.5..1.5", goal="minimize 2.5"),
        model("float_eq(x,1.5)", "float_lin_le([0.1,0.2,-0.3],[y,y,y],0.0)", x="float", y="float"),
    ],
)
@pytest.mark.parametrize("flags", [(), ("--presolve", "off"), ("-p", "2")])
def test_a_degenerate_model_is_solved(text, flags):
    assert solved(text, *flags)["x"] == 1.5


def test_the_check_sees_the_floats_as_they_were_written(monkeypatch):
    monkeypatch.setattr(IntegerForms, "compare", lambda *_: None)
    with pytest.raises(FailedCheck, match="float_lin_le"):
        greatest_count(0.1, 0.3)


@pytest.mark.parametrize("limit", [1700.00002847, 2e6, 31.25])
def test_a_far_better_solution_is_found_where_propagation_pins_its_objective(limit):
    # The excess earns at most 0.0003 and costs 47.5, so the best is to have none.
    rows = (
        "bool2int(b,n)",
        "int2float(n,f)",
        f"float_lin_eq([1.0,-1.0],[x,excess],{limit})",
        "float_lin_eq([47.5,-1.0,-1.0],[f,excess,cost],0.0)",
        f"float_lt_reif({limit},x,b)",
    )
    goal = ":: bool_search([b],input_order,indomain_max,complete) minimize cost"
    domains = {"x": "0.0..1e7", "excess": "0.0..0.0003", "cost": "-1.0..48.0", "f": "0.0..1.0"}
    printed = run(model(*rows, **domains, b="bool", n="0..1", goal=goal))
    assert (printed.solutions[-1]["b"], printed.status) == ("false", COMPLETE)


def test_a_computed_constant_keeps_its_doubt_wherever_its_row_stands():
    # 0.9 * 34717449 is 31245704.1, here with the bits that a subtraction lost.
    rows = "float_lin_eq([0.9],[f],31245704.100006104)", "int2float(n,f)"
    assert solved(model(*rows, n="34717449..34717450", f="0.0..1e8"))["n"] == 34717449
