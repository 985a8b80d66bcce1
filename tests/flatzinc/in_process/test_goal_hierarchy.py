"""`goal_hierarchy` and `--gap`."""

import itertools
import random

import pytest

from tauten._model.errors import TautenError
from tests.flatzinc.in_process.printed import COMPLETE, UNSATISFIABLE, run

DECLARED = "".join(f"var 0..3: {x} :: output_var;" for x in "xyz") + "var bool: b :: output_var;"
GOALS = {
    "min_goal(x)": lambda x, y, z: x,
    "int_max_goal(y)": lambda x, y, z: -y,
    "int_min_goal(z)": lambda x, y, z: z,
    "max_goal(x)": lambda x, y, z: -x,
    "sat_goal(b)": lambda x, y, z: x != z,
    "min_goal(2)": lambda x, y, z: 2,
}


def triples(printed):
    return list(zip(*map(printed.values, "xyz"), strict=True))


@pytest.mark.parametrize("flags", [(), ("-a",), ("-f", "-p", "2")])
def test_the_goals_count_in_their_order(flags):
    for seed in range(20):
        draw = random.Random(seed)
        factors, side, names = (
            [draw.randint(-3, 3) for _ in range(3)],
            draw.randint(-4, 4),
            draw.sample(list(GOALS), 3),
        )
        has_own = seed % 3 == 0
        text = f"{DECLARED}constraint int_lin_le({factors},[x,y,z],{side}); constraint int_eq_reif(x,z,b);"
        printed = run(
            f"{text}solve :: goal_hierarchy([{','.join(names)}]) {'maximize z' if has_own else 'satisfy'};",
            *flags,
        )

        def costs(row, names=names, has_own=has_own):
            return [-row[2]] * has_own + [GOALS[name](*row) for name in names]

        rows = [
            row
            for row in itertools.product(range(4), repeat=3)
            if sum(map(int.__mul__, factors, row)) <= side
        ]
        reached = list(map(costs, triples(printed)))
        assert printed.status == (COMPLETE if rows else UNSATISFIABLE)
        assert reached[-1:] == sorted(map(costs, rows))[:1] and (len(reached) <= 1 or "-a" in flags)
        assert all(earlier > later for earlier, later in itertools.pairwise(reached))


def test_floats_are_goals_too():
    text = "var 0.0..4.0: f :: output_var; var 0.0..4.0: g :: output_var;"
    text += "constraint float_lin_le([1.0,1.0],[f,g],5.5);"
    printed = run(text + "solve :: goal_hierarchy([float_max_goal(g), max_goal(f)]) satisfy;")
    assert (printed.solutions, printed.status) == ([{"f": "1.5", "g": "4.0"}], COMPLETE)


def test_the_goals_may_stand_in_a_sequence():
    printed = run(DECLARED + "solve :: seq_search([goal_hierarchy([max_goal(x), max_goal(z)])]) satisfy;")
    assert (printed.values("x"), printed.values("z"), printed.status) == ([3], [3], COMPLETE)


def test_a_count_ignores_the_goals_and_a_limit_on_solutions_claims_nothing():
    text = DECLARED + "solve :: goal_hierarchy([max_goal(x), max_goal(y)]) satisfy;"
    assert run(text, "--count").statistics["solutionCount"] == "128"
    printed = run(text, "-n", "1", "--eliminate", "off")
    assert (len(printed.solutions), printed.status) == (1, "")


@pytest.mark.parametrize("goals", ["[best_goal(x)]", "[min_goal(x, y)]", "[3]", "x"])
def test_a_goal_that_is_not_understood_is_never_dropped(goals):
    with pytest.raises(TautenError, match="goal_hierarchy"):
        run(DECLARED + f"solve :: goal_hierarchy({goals}) satisfy;")


def test_a_gap_leaves_out_the_claim():
    text = (
        "var 90..100: x :: output_var; solve :: int_search([x],input_order,indomain_min,complete) maximize x;"
    )
    assert run(text, "--gap", "0").status == COMPLETE
    pigeons = "".join(f"var 1..99: p{i};" for i in range(14)) + "var 1..99: top :: output_var;"
    pigeons += "".join(f"constraint int_le(p{i},top);" for i in range(14))
    pigeons += "".join(f"constraint int_ne(p{i},p{j});" for i, j in itertools.combinations(range(14), 2))
    printed = run(
        pigeons + "solve minimize top;", "-s", "--gap", "0.95", "--presolve", "off", "--symmetry", "off"
    )
    (top,) = printed.values("top")
    assert (
        printed.status == "" and top >= 14 and top - int(printed.statistics["objectiveBound"]) <= 0.95 * top
    )
