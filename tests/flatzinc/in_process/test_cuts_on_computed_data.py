"""The last bits of computed data must not decide a cut. Optima are from HiGHS, on the data as written."""

import re

import pytest

from tauten_flatzinc._run import run_text

# Demands less the first stock, which lasts for exactly some periods; unit costs; set-up costs; capacity.
LOTS = [
    (
        [
            -7.7,
            1.5,
            2.8,
            3.4,
            2.6,
            2.2,
            3.4,
            3.1,
            1.1,
            0.3,
            0.7,
            1.5,
            3.5,
            1.6,
            0.5,
            1.1,
            3.0,
            1.7,
            0.8,
            3.5,
            1.6,
            3.1,
            0.4,
            2.5,
        ],
        [1, 0, 1, 1, 2, 1, 1, 2, 2, 1, 2, 2, 0, 0, 2, 3, 1, 3, 0, 0, 3, 3, 3, 3],
        [5, 11, 10, 14, 11, 10, 17, 5, 18, 9, 7, 14, 15, 14, 14, 15, 20, 10, 13, 16, 5, 16, 5, 6],
        30,
        161.8,
    ),
    (
        [-5.7, 2.3, 2.3, 1.1, 1.6, 2.5, 3.2, 2.7, 3.8, 0.1, 3.8, 3.2, 2.9, 0.1, 3.3, 1.3],
        [1, 3, 0, 2, 1, 0, 2, 2, 2, 1, 1, 0, 2, 1, 2, 3],
        [16, 12, 16, 15, 12, 9, 8, 17, 8, 15, 20, 18, 14, 13, 6, 14],
        30,
        108.4,
    ),
    (
        [
            -4.6,
            3.3,
            1.3,
            3.4,
            2.8,
            1.5,
            1.3,
            2.4,
            1.2,
            2.2,
            1.8,
            3.0,
            1.5,
            3.7,
            1.5,
            0.9,
            2.9,
            1.7,
            3.4,
            3.3,
            1.1,
            0.5,
        ],
        [2, 2, 2, 0, 1, 3, 1, 1, 1, 1, 0, 0, 0, 1, 1, 3, 1, 1, 1, 1, 2, 1],
        [7, 18, 6, 13, 6, 15, 13, 6, 20, 20, 11, 14, 9, 11, 6, 10, 10, 20, 18, 15, 18, 9],
        4.7,
        163.4,
    ),
]


def lot_sizing(demands, units, set_ups, capacity):
    variables, rows, costs, terms = [], [], [], []
    for t, demand in enumerate(demands):
        variables += [f"0.0..30.0: x{t}", f"0..1: y{t}", f"0.0..30.0: s{t}", f"0.0..1.0: f{t}"]
        balance = f"[1.0,-1.0,1.0],[x{t},s{t},s{t - 1}]" if t else "[1.0,-1.0],[x0,s0]"
        rows += [
            f"float_lin_eq({balance},{(1000000.4 + demand) - 1000000.4})",
            f"int2float(y{t},f{t})",
            f"float_lin_le([1.0,{-float(capacity)}],[x{t},f{t}],0.0)",
        ]
        costs += [float(units[t]), float(set_ups[t]), 1.0]
        terms += [f"x{t}", f"f{t}", f"s{t}"]
    rows.append(f"float_lin_eq({[*costs, -1.0]},[{','.join(terms)},cost],0.0)")
    lines = [f"var {each} :: output_var;" for each in (*variables, "float: cost")]
    return "\n".join([*lines, *(f"constraint {row};" for row in rows), "solve minimize cost;"]).encode()


@pytest.mark.parametrize("relaxation", ["auto", "root", "search"])
@pytest.mark.parametrize("lot", LOTS)
def test_a_shortage_in_the_last_bits_needs_no_set_up(lot, relaxation):
    printed = run_text(lot_sizing(*lot[:-1]), ["--relaxation", relaxation])
    assert "==========" in printed
    assert float(re.findall(r"cost = (\S+);", printed)[-1]) == pytest.approx(lot[-1], rel=1e-5)
