"""The calls that MiniZinc makes of `on_restart`. The status is 1 at first, and 3 after a refutation."""

import pytest

from tauten._model.annotations import RestartKind, Restarts
from tests.flatzinc.in_process.printed import COMPLETE, UNSATISFIABLE, run

STATUS = (
    "var 1..5: status; var bool: is_later; var bool: is_refuted;"
    "constraint fzn_on_restart_status(status);"
    "constraint int_ne_reif(status,1,is_later); constraint int_eq_reif(status,3,is_refuted);"
)


def declared(declarations, *constraints):
    first, _, rest = STATUS.partition("constraint")
    return declarations + first + "constraint" + rest + "".join(f"constraint {each};" for each in constraints)


def test_a_model_can_optimise_by_itself_and_say_when_it_is_complete():
    text = declared(
        "var {2,3,5,7}: x :: output_var; var 2..7: before;",
        "fzn_on_restart_sol_int(x,before)",
        "int_lt_imp(before,x,is_later)",
        "fzn_on_restart_complete(is_refuted)",
    )
    printed = run(text + "solve satisfy;", "-a")
    assert (printed.values("x"), printed.status) == ([2, 3, 5, 7], COMPLETE)
    assert run(text + "solve satisfy;").values("x") == [7]


def test_the_last_value_outlives_a_run_without_a_solution():
    # A counter. While it is 1, three variables over two values must differ, which only search refutes.
    text = declared(
        "var 0..20: count :: output_var; var 0..20: last; var bool: is_one; var bool: is_first;"
        "var bool: done; var 0..1: p; var 0..1: q; var 0..1: r;",
        "fzn_on_restart_last_val_int(count,last)",
        "bool_not(is_later,is_first)",
        "int_eq_imp(count,0,is_first)",
        "int_lin_eq_imp([1,-1],[count,last],1,is_later)",
        "int_eq_reif(count,1,is_one)",
        *(f"int_ne_imp({pair},is_one)" for pair in ("p,q", "q,r", "p,r")),
        "int_le_reif(4,count,done)",
        "fzn_on_restart_complete(done)",
    )
    printed = run(text + "solve satisfy;", "-a", "--presolve", "off", "-t", "5000")
    assert (printed.values("count"), printed.status) == ([0, 2, 3], COMPLETE)


def test_draws_cover_their_ranges():
    text = "var int: k :: output_var; var 0.0..9.0: r :: output_var;"
    text += "constraint int_le(0,k); constraint int_le(k,9);"
    text += "constraint fzn_on_restart_uniform_int(2,4,k);"
    text += "constraint fzn_on_restart_uniform_float(1.0,2.0,r); solve satisfy;"
    printed = run(text, "-n", "60")
    floats = {float(each["r"]) for each in printed.solutions}
    assert set(printed.values("k")) == {2, 3, 4}
    assert len(floats) == 60 and 1 <= min(floats) < 1.2 and 1.8 < max(floats) <= 2


def test_a_neighbourhood_without_an_end_still_ends_at_the_optimum():
    text = declared(
        "var 0..9: x; var 0..9: y; var 0..18: z :: output_var; var 0..9: kept;",
        "int_lin_le([3,2],[x,y],20)",
        "int_lin_eq([2,1,-1],[x,y,z],0)",
        "fzn_on_restart_sol_int(x,kept)",
        "int_eq_imp(x,kept,is_later)",
    )
    printed = run(text + "solve :: restart_constant(5) maximize z;", "-t", "20000")
    assert (printed.values("z"), printed.status) == ([13], COMPLETE)


def test_a_model_without_any_solution_is_refuted():
    assert run(declared("var 1..3: x;", "int_times(x,x,5)") + "solve satisfy;").status == UNSATISFIABLE


@pytest.mark.parametrize(
    ("kind", "expected"),
    [(RestartKind.LUBY, [1, 1, 2, 1, 1, 2, 4, 1]), (RestartKind.GEOMETRIC, [1, 2, 4, 8, 16, 32, 64, 128])],
)
def test_the_runs_have_the_stated_lengths(kind, expected):
    assert [Restarts(kind).failures_allowed(run) for run in range(1, 9)] == pytest.approx(expected)
