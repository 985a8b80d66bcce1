"""`tauten inspect`: its figures against hand-made graphs and definitions, and its plan against real runs."""

import itertools
import re

import matplotlib.image
import numpy as np
import pytest

import tauten_flatzinc
from tauten_flatzinc._tauten_command import main
from tests.backend.fleets import Fleet
from tests.backend.shops import Shop


def flatzinc(domains, constraints, solve="solve satisfy;"):
    declared = [f"var {domain}: x{i} :: output_var;" for i, domain in enumerate(domains)]
    return "\n".join([*declared, *(f"constraint {each};" for each in constraints), solve])


def differing(edges):
    return [f"int_ne(x{a}, x{b})" for a, b in edges]


@pytest.fixture
def inspect(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "300")

    def run(text, *flags):
        (tmp_path / "model.fzn").write_text(text)
        assert main(["inspect", str(tmp_path / "model.fzn"), *map(str, flags)]) == 0
        return capsys.readouterr().out

    return run


def row(text, label):
    return re.search(rf"^  {re.escape(label)}  +(.*?)(  |$)", text, re.MULTILINE)[1]


def test_the_structure_of_a_clique_a_cycle_and_a_point(inspect):
    edges = [*itertools.combinations(range(4), 2), *itertools.pairwise([4, 5, 6, 7, 8, 4])]
    text = inspect(flatzinc(["1..4"] * 10, differing(edges)))
    assert row(text, "Variables") == "10" and row(text, "Constraints") == "11 (11 int_ne)"
    assert row(text, "Components") == "3 (of sizes 5, 4, 1)" and row(text, "Induced width") == "at most 3"
    assert "Eliminate every variable" in text and "How it will search" not in text


def test_each_level_removes_what_its_definition_does(inspect):
    # A triangle takes two values from x2. Two tables agree only on (1, 1), which takes one from x3 and x4.
    # The two sums add up to x9 <= 0.
    constraints = [
        *differing([(0, 1), (1, 2), (0, 2)]),
        "tauten_table_int([x3, x4, x5], [0,0,0, 0,0,1, 1,1,0, 1,1,1])",
        "tauten_table_int([x3, x4, x6], [0,1,0, 0,1,1, 1,0,0, 1,0,1, 1,1,0, 1,1,1])",
        "int_lin_le([1, -1, 1], [x7, x8, x9], 0)",
        "int_lin_le([-1, 1], [x7, x8], 0)",
    ]
    text = inspect(flatzinc(["0..1", "0..1", "{0, 1, 7}", *["0..1"] * 4], constraints[:5]))
    assert "of 15 in 7 variables" in text and row(text, "Overlapping tables") == "2"
    levels = ("each constraint alone", "--binary maxrpc3rm", "--tables estr", "--singleton root")
    assert [row(text, level) for level in levels] == ["0", "2", "2", "4"]
    text = inspect(flatzinc(["1..1"] * 7 + ["0..99999"] * 2 + ["0..1"], constraints[5:]))
    assert [row(text, level) for level in ("each constraint alone", "--linear pwbc")] == ["0", "1"]


def test_the_plan_is_what_a_run_does_and_the_plot_marks_it(inspect, tmp_path, monkeypatch):
    monkeypatch.setattr("tauten._structure.problem.doubt_about", lambda _: "")
    constraints = ["tauten_circuit([x0, x1, x2], 1)", *differing(itertools.pairwise(range(2, 8)))]
    stated = "solve :: int_search([x0], input_order, indomain_min, complete) satisfy;"
    model, plot = flatzinc(["1..3"] * 8, constraints, stated), tmp_path / "graph.png"
    for flags, eliminated in (((), 0), (("-f", "--plot", plot), 5)):
        text = inspect(model, *flags)
        assert ("Eliminate 5 of the 8 variables" if flags else "Follow the search annotation") in text
        assert ("Eliminate" in text) == bool(eliminated)
        # The search on routes would answer first.
        result = tauten_flatzinc.read(tmp_path / "model.fzn").solve(
            free_search=bool(flags), specialists="off"
        )
        assert result.statistics["eliminatedVariables"] == eliminated
    pixels = np.round(matplotlib.image.imread(plot)[..., :3] * 255)
    orange, blue = ((pixels == colour).all(axis=-1).sum() for colour in ((230, 159, 0), (0, 114, 178)))
    assert orange > blue > 200


def test_the_portfolio_is_named(inspect):
    constraints = ["tauten_circuit([x0, x1, x2], 1)", "int_lin_eq([1, 2, 3, -1], [x0, x1, x2, x3], 0)"]
    text = inspect(flatzinc(["1..3"] * 3 + ["0..99"], constraints, "solve minimize x3;"))
    assert "neighbourhood search" in text and "core-guided" in text


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("solve satisfy;", "of 0 in 0 variables"),
        ("var 1..0: x; solve satisfy;", "all: no solution"),
        ("var int: x; var 1..2: y; constraint int_lt(x, y); solve maximize x;", "1 without bounds"),
    ],
)
def test_odd_models(inspect, tmp_path, model, words):
    assert words in inspect(model, "--plot", tmp_path / "graph.svg")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["absent.fzn"], "cannot read"),
        (["absent.mzn", "--conflict"], "cannot read"),
        (["data.dzn"], "needs a model"),
        (["model.fzn", "-Dn=3"], "FlatZinc takes no data"),
        (["model.mzn", "data.txt"], "data.txt is not"),
        (["model.fzn", "--plot", "absent/graph.png"], "no such folder"),
        (["model.fzn", "--plot", "graph.txt"], ".png"),
    ],
)
def test_bad_input_is_named(capsys, arguments, words):
    assert main(["inspect", *arguments]) == 1 and words in capsys.readouterr().err


def test_the_root_bounds_of_a_triangle_of_exclusions(inspect):
    # The rows allow a half of each, and a cut allows one.
    pairs = [f"int_lin_le([1, 1], [x{a}, x{b}], 1)" for a, b in itertools.combinations(range(3), 2)]
    total = "int_lin_eq([10, 11, 13, -1], [x0, x1, x2, x3], 0)"
    text = inspect(flatzinc(["0..1"] * 3 + ["0..99"], [*pairs, total], "solve maximize x3;"))
    bounds = [int(row(text, stage).split()[-1]) for stage in ("Propagation", "Rows", "Rows and cuts")]
    assert bounds[0] > 17 and bounds[1:] == [17, 13]
    assert row(text, "Program").startswith("3 rows, 3 columns, 6 terms")


def test_what_paid_is_named(inspect):
    text = inspect(flatzinc(["1..11"] * 12, differing(itertools.combinations(range(12), 2))))
    assert "What paid in a short run, which tree search ended" in text
    assert re.search(r"with matching, edge finding and parities .*, and paid: 1 inference", text)


def test_a_schedule_is_shown_with_its_bound_by_hand(inspect):
    # The first machine has 3 + 4 of work whatever is chosen.
    modes = [[(0, 3, 0)], [(0, 4, 0)], [(0, 1, 0), (1, 2, 3)], [(0, 1, 0), (1, 1, 3)]]
    shop = Shop(modes, [(2, 3)], {(0, 1): 1}, range(1, 2), budget=4, demands=[1, 1, 2, 2], capacity=3)
    text = inspect(shop.text())
    counts = {"Tasks": "4", "Other resources": "1", "Choices": "2", "Budgets": "1", "Closed times": "4"}
    assert {label: row(text, label) for label in counts} == counts
    assert row(text, "Machines with set-ups") == "1" and row(text, "Precedences") == str(1 + 4)
    # The budget lets only one task leave it.
    assert (
        row(text, "Objective") == "one time, such as a makespan"
        and row(text, "Bound by hand") == "at least 8"
    )
    assert "Schedule" not in inspect(flatzinc(["1..4"] * 3, differing([(0, 1), (1, 2)])))


def test_routes_are_shown(inspect):
    costs = [[abs(a - b) for b in range(5)] for a in range(5)]
    text = inspect(Fleet(costs, 3, [0, 1, 2, 4, 4], 7, prizes={1: 5}, barred=[3], apart=[(1, 2)]).text())
    # The last two do not fit in one vehicle.
    counts = {"Customers": 4, "Optional customers": 1, "Vehicles": 3, "Arcs between customers": 4 * 3 - 2}
    counts |= {"Quantities": 1, "Barred from a vehicle": 1, "Pairs together or apart": 1}
    assert {label: int(row(text, label)) for label in counts} == counts
    assert "Customers" not in inspect(flatzinc(["1..4"] * 3, differing([(0, 1), (1, 2)])))
