import pytest

from tauten._model import tuning
from tests.flatzinc.in_process.printed import COMPLETE, run
from tests.flatzinc.in_process.test_parallel import placements, queens, rows_of

LEARNING = pytest.mark.parametrize("learning", ["on", "off"])


def searched(annotation, domain="{1,2,3,7,8,20}"):
    return f"var {domain}: x :: output_var; solve :: {annotation} satisfy;"


@LEARNING
@pytest.mark.parametrize(
    ("choice", "order"),
    [
        ("indomain", [1, 2, 3, 7, 8, 20]),
        ("indomain_min", [1, 2, 3, 7, 8, 20]),
        ("indomain_max", [20, 8, 7, 3, 2, 1]),
        ("indomain_middle", [8, 7, 3, 2, 1, 20]),
        ("indomain_median", [3, 7, 2, 8, 1, 20]),
        ("indomain_split", [1, 2, 3, 7, 8, 20]),
        ("indomain_reverse_split", [20, 8, 7, 3, 2, 1]),
        ("indomain_interval", [1, 2, 3, 7, 8, 20]),
        ("outdomain_min", [20, 8, 7, 3, 2, 1]),
        ("outdomain_max", [1, 2, 3, 7, 8, 20]),
        ("outdomain_median", [20, 1, 8, 2, 7, 3]),
    ],
)
def test_value_choices(choice, order, learning):
    model = searched(f"int_search([x],input_order,{choice},complete)")
    assert run(model, "-a", "--learning", learning).values("x") == order


@pytest.mark.parametrize("choice", ["indomain_random", "indomain_split_random", "outdomain_random"])
def test_random_choices_follow_the_seed(choice):
    model = searched(f"int_search([x],input_order,{choice},complete)", "1..50")
    first, again, other = (run(model, "-a", "-r", seed).values("x") for seed in "112")
    assert first == again != other
    assert sorted(first) == sorted(other) == list(range(1, 51))


@pytest.mark.parametrize(
    ("choice", "first"),
    [
        ("input_order", "a"),
        ("first_fail", "b"),
        ("anti_first_fail", "c"),
        ("smallest", "d"),
        ("largest", "e"),
        ("max_regret", "e"),
        ("occurrence", "f"),
        ("most_constrained", "f"),
        ("dom_w_deg", "f"),
    ],
)
def test_variable_choices(choice, first):
    """The variable chosen first is the last to leave its least value."""
    domains = {"a": "1..3", "b": "1..2", "c": "1..4", "d": "-2..0", "e": "{1,9,10}", "f": "1..2"}
    model = "".join(f"var {domain}: {name} :: output_var;" for name, domain in domains.items())
    model += "var 1..9: z; constraint int_le(f,z);"
    model += f"solve :: int_search([a,b,c,d,e,f],{choice},indomain_min,complete) satisfy;"
    solutions = run(model, "-a").solutions
    changes_at = {name: [s[name] != solutions[0][name] for s in solutions].index(True) for name in domains}
    assert max(changes_at, key=changes_at.get) == first


@pytest.mark.parametrize("flags", [(), ("-f",), ("--learning", "off")])
def test_a_warm_start_is_the_first_solution(flags):
    assert run(searched("warm_start_array([warm_start([x],[7])])"), *flags).values("x") == [7]


X_LOW, Y_LOW = (f"int_search([{name}],input_order,indomain_min,complete)" for name in "xy")
F_LOW = "float_search([f],0.1,input_order,indomain_split,complete)"
Y_AT_2 = "warm_start([y],[2])"
SEQUENCES = {
    f"seq_search([{X_LOW},{Y_AT_2},{Y_LOW}])": (0, 5),
    f"seq_search([{X_LOW},warm_start([y],[7]),{Y_LOW}])": (0, 7),
    f"seq_search([{X_LOW},{Y_LOW},warm_start([y],[7])])": (0, 5),
    f"seq_search([seq_search([{X_LOW}]),warm_start_array([{Y_AT_2},warm_start([y],[8])])])": (0, 8),
    f"seq_search([{Y_AT_2},{X_LOW}])": (3, 2),
    f"{X_LOW} :: {Y_AT_2}": (3, 2),
    f"seq_search([{X_LOW},warm_start([y],[7])]) :: warm_start([x],[1])": (1, 7),
    f"seq_search([{F_LOW},{Y_AT_2},warm_start([y],[7]),{X_LOW}])": (0, 7),
    f"seq_search([{Y_AT_2},{F_LOW},{X_LOW}])": (3, 2),
}


def sequenced(annotation):
    """x + y >= 5. With a search on f, a small f makes x zero."""
    text = "var 0..9: x :: output_var; var 0..9: y :: output_var;"
    if F_LOW in annotation:
        text += "var 0.0..9.0: f; var float: g; constraint int2float(x,g); constraint float_le(g,f);"
    return text + f"constraint int_lin_le([-1,-1],[x,y],-5); solve :: {annotation} satisfy;"


@LEARNING
@pytest.mark.parametrize("annotation", SEQUENCES)
def test_a_warm_start_is_tried_at_its_place_in_a_sequence(annotation, learning):
    printed = run(sequenced(annotation), "--learning", learning)
    assert (*printed.values("x"), *printed.values("y")) == SEQUENCES[annotation]


def test_free_search_tries_a_warm_start_first():
    assert run(sequenced(f"seq_search([{X_LOW},{Y_AT_2}])"), "-f").values("y") == [2]


def test_an_impossible_warm_start_is_passed_over():
    assert len(run(searched("warm_start([x],[5])"), "-a").solutions) == 6


def test_an_unknown_annotation_is_one_warning(capsys):
    printed = run(searched("seq_search([mystery(x), mystery(1)])"), "-a")
    assert len(printed.solutions) == 6
    assert capsys.readouterr().err == "Warning: ignoring the unknown search annotation mystery\n"


@pytest.mark.parametrize("annotation", ["", ":: int_search([q0,q1,q2],input_order,indomain_min,complete)"])
@pytest.mark.parametrize("flags", [(), ("--eliminate", "off"), ("--learning", "off")])
def test_the_seed_steers_a_free_search(annotation, flags):
    text = queens(7).replace("solve", f"solve {annotation}")
    found = [rows_of(run(text, "-f", "-r", seed, *flags))[0] for seed in "1123456"]
    assert found[0] == found[1] and len(set(found)) > 2 and set(found) <= set(placements(7))


def test_the_seed_leaves_a_stated_search_alone():
    text = queens(7).replace(
        "solve", "solve :: int_search([q0,q1,q2,q3,q4,q5,q6],input_order,indomain_min,complete)"
    )
    assert {rows_of(run(text, "-r", seed))[0] for seed in "123"} == {placements(7)[0]}


def pigeons(count, annotation):
    names = [f"p{i}" for i in range(count)]
    model = "".join(f"var 2..{count}: {name};" for name in names)
    model += "".join(f"constraint int_ne({a},{b});" for a in names for b in names if a < b)
    return (
        model
        + f"solve :: int_search([{','.join(names)}],first_fail,indomain,complete) :: {annotation} satisfy;"
    )


@LEARNING
def test_restarts_follow_the_annotation(learning):
    def counts(annotation):
        statistics = run(pigeons(7, annotation), "-s", "--learning", learning, "--binary", "ac").statistics
        return int(statistics["restarts"]), int(statistics["failures"])

    assert counts("restart_none")[0] == 0
    restarts, failures = counts("restart_constant(20)")
    assert failures // 40 < restarts <= failures // 20


def test_no_nogood_is_learnt_with_learning_off():
    assert run(pigeons(6, "restart_none"), "-s", "--learning", "off").statistics["nogoods"] == "0"
    assert (
        run(pigeons(6, "restart_none"), "-s", "--learning", "on", "--binary", "ac").statistics["nogoods"]
        != "0"
    )


def test_a_long_proof_survives_the_deletion_of_clauses(monkeypatch):
    monkeypatch.setattr(tuning, "CLAUSE_LIMIT_STEP", 100)
    printed = run(pigeons(11, "restart_none"), "-s", "--learning", "on", "--presolve", "off")
    assert printed.status == "=====UNSATISFIABLE====="
    assert int(printed.statistics["nogoods"]) > 2000


CLIMB = "var 1..4: x :: output_var; solve :: int_search([x],input_order,indomain_min,complete) maximize x;"


@pytest.mark.parametrize(
    ("model", "flags", "values", "status"),
    [
        (CLIMB, (), [4], COMPLETE),
        (CLIMB, ("-a",), [1, 2, 3, 4], COMPLETE),
        (CLIMB, ("-i",), [1, 2, 3, 4], COMPLETE),
        (CLIMB.replace("maximize x", "satisfy"), (), [1], ""),
        (CLIMB.replace("maximize x", "satisfy"), ("-a", "-n", "2"), [1, 2], ""),
        (CLIMB.replace("maximize x", "satisfy"), ("-n", "9"), [1, 2, 3, 4], COMPLETE),
        (CLIMB.replace("maximize x", "maximize 7"), ("-a",), [1], COMPLETE),
    ],
)
def test_which_solutions_are_printed(model, flags, values, status):
    printed = run(model, *flags)
    assert (printed.values("x"), printed.status) == (values, status)


@LEARNING
@pytest.mark.parametrize("choice", ["outdomain_median", "outdomain_random", "indomain_middle"])
def test_a_huge_gap_in_a_domain_is_never_searched(choice, learning):
    values = [0, 2**62 - 9, 2**62 - 8]
    model = searched(f"int_search([x],input_order,{choice},complete)", str(set(values)))
    assert sorted(run(model, "-a", "--learning", learning).values("x")) == values


def test_an_exponent_is_bounded_by_the_power():
    printed = run("var -4..5996: y :: output_var; constraint int_pow(-1542,y,0); solve satisfy;", "-a", "-s")
    assert (sorted(printed.values("y")), printed.statistics["failures"]) == ([-4, -3, -2, -1], "0")


@LEARNING
def test_hidden_variables_do_not_multiply_an_enumeration(learning):
    model = "var 1..9000: x; var 1..9000: y; var 1..3: shown :: output_var;"
    model += "solve :: int_search([x,y],input_order,indomain_min,complete) satisfy;"
    printed = run(model, "-a", "-s", "--learning", learning, "--eliminate", "off")
    assert (printed.values("shown"), printed.status) == ([1, 2, 3], COMPLETE)
    assert int(printed.statistics["nodes"]) < 9000
