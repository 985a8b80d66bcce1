"""Floats that integers determine, against brute force in exact fractions."""

import itertools
import math
import operator
import random
from fractions import Fraction

import pytest

from tauten._model.errors import TautenError
from tests.flatzinc.in_process.harness import SEEDS
from tests.flatzinc.in_process.printed import COMPLETE, UNSATISFIABLE, run

RELATIONS = {"eq": operator.eq, "ne": operator.ne, "le": operator.le, "lt": operator.lt}
CONSTANTS = [Fraction(text) for text in ("1", "-2", "1/10", "1/5", "3/10", "-1/3", "2/3", "87/20", "1/7")]
FUNCTIONS = {"float_plus": operator.add, "float_times": operator.mul, "float_max": max, "float_min": min}
POINTS = list(itertools.product(range(1, 4), range(-2, 3), range(4)))


class DecimalModel:
    """Each float is a name, with its value at each point of the three integers."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.declarations = [
            "var 1..3: i :: output_var; var -2..2: j :: output_var; var 0..3: k :: output_var;"
        ]
        self.constraints, self.floats, self.is_kept = [], {}, [True] * len(POINTS)
        for place, name in enumerate("ijk"):
            self.define(f"int2float({name},@)", [Fraction(point[place]) for point in POINTS])
        for _ in range(self.random.randint(1, 4)):
            self.add_function()
        for _ in range(self.random.randint(0, 2)):
            self.add_comparison()

    def define(self, call, values):
        name, domain = f"f{len(self.floats)}", "float"
        if self.random.random() < 0.3:
            low, high = min(values), self.random.choice(sorted(values)[len(values) // 2 :])
            domain = f"{float(low)}..{float(high)}"
            self.keep(value <= high for value in values)
        self.floats[name] = values
        self.declarations.append(f"var {domain}: {name} :: output_var;")
        self.constraints.append(call.replace("@", name))

    def keep(self, truths):
        self.is_kept = list(map(operator.and_, self.is_kept, truths))

    def operand(self):
        if self.random.random() < 0.25:
            return str(float(constant := self.random.choice(CONSTANTS))), [constant] * len(POINTS)
        return self.random.choice(list(self.floats.items()))

    def add_function(self):
        (x, xs), (y, ys), (z, zs) = (self.operand() for _ in range(3))
        a, b, c = self.random.choices(CONSTANTS, k=3)
        name = self.random.choice(sorted(FUNCTIONS))
        rows = list(zip(xs, ys, zs, strict=True))
        self.define(
            *self.random.choice(
                [
                    (f"{name}({x},{y},@)", list(map(FUNCTIONS[name], xs, ys))),
                    (f"float_abs({x},@)", list(map(abs, xs))),
                    (f"float_div({x},{float(a)},@)", [value / a for value in xs]),
                    (f"array_float_maximum(@,[{x},{y},{z}])", list(map(max, rows))),
                    (
                        f"array_var_float_element(i,[{x},{y},{z}],@)",
                        [row[point[0] - 1] for row, point in zip(rows, POINTS, strict=True)],
                    ),
                    (
                        f"float_lin_eq([{float(a)},{float(b)}],[@,{x}],{float(c)})",
                        [(c - b * value) / a for value in xs],
                    ),
                ]
            )
        )

    def add_comparison(self):
        (x, xs), (y, ys) = self.operand(), self.operand()
        a, b = self.random.choices(CONSTANTS, k=2)
        sums = [a * first + b * second for first, second in zip(xs, ys, strict=True)]
        # A bound that some point meets exactly, of the kind that a modeller writes.
        bound = self.random.choice([total for total in sums if total.denominator < 10**4] or [Fraction(1)])
        relation = self.random.choice(sorted(RELATIONS))
        suffix, control = self.random.choice([("", ""), ("_reif", ",true"), ("_reif", ",false")])
        self.constraints.append(
            f"float_lin_{relation}{suffix}([{float(a)},{float(b)}],[{x},{y}],{float(bound)}{control})"
        )
        self.keep(RELATIONS[relation](total, bound) != (control == ",false") for total in sums)

    def text(self, goal):
        self.random.shuffle(self.constraints)
        return "".join(
            [*self.declarations, *(f"constraint {c};" for c in self.constraints), f"solve {goal};"]
        )


def test_solutions_and_optima_are_those_of_exact_fractions():
    for seed in range(SEEDS * 2):
        model = DecimalModel(seed)
        columns = [list(map(float, values)) for values in model.floats.values()]
        rows = [(*point, *values) for point, *values in zip(POINTS, *columns, strict=True)]
        expected = list(itertools.compress(rows, model.is_kept))
        printed = run(text := model.text("satisfy"), "-a")
        assert sorted(tuple(map(float, each.values())) for each in printed.solutions) == expected, text
        assert printed.status == (COMPLETE if expected else UNSATISFIABLE)
        if expected:
            best = run(text := model.text(f"maximize {list(model.floats)[-1]}"), "-s")
            assert float(best.statistics["objective"]) == max(row[-1] for row in expected), text


PAIR = (
    "var 0..9: i :: output_var; var 0..9: j :: output_var; var float: x; var float: y;"
    "constraint int2float(i,x); constraint int2float(j,y);"
)


@pytest.mark.parametrize("relation", sorted(RELATIONS))
def test_irrational_data_holds_to_within_its_rounding(relation):
    # The root of 8 is twice the root of 2, so this compares i + 2j with 9.
    row = f"[{math.sqrt(2)},{math.sqrt(8)}],[x,y],{math.sqrt(162)}"
    printed = run(PAIR + f"constraint float_lin_{relation}({row}); solve satisfy;", "-a")
    expected = [(i, j) for i in range(10) for j in range(10) if RELATIONS[relation](i + 2 * j, 9)]
    assert sorted(zip(printed.values("i"), printed.values("j"), strict=True)) == expected


def test_an_irrational_objective_is_printed_to_within_its_rounding():
    text = f"var float: z :: output_var; constraint float_lin_eq([{math.pi},{math.e},-1.0],[x,y,z],0.0);"
    printed = run(PAIR + text + "constraint int_lin_le([8,7],[i,j],50); solve maximize z;")
    best = max(math.pi * i + math.e * j for i in range(10) for j in range(10) if 8 * i + 7 * j <= 50)
    assert (float(printed.solutions[0]["z"]), printed.status) == (pytest.approx(best, abs=1e-7), COMPLETE)


def test_json_with_whole_floats_and_an_unbounded_integer():
    text = """{"variables": {"i": {"type": "int"}, "x": {"type": "float", "domain": [[-1.0, 7.5]]},
        "y": {"type": "float", "rhs": "x"}}, "output": ["y"],
        "constraints": [{"id": "int2float", "args": ["i", "x"]}],
        "solve": {"method": "maximize", "objective": "y"}}"""
    printed = run(text)
    assert (printed.solutions, printed.status) == ([{"y": "7.0"}], COMPLETE)


def test_float_search_is_followed():
    printed = run(PAIR + "solve :: float_search([y,x],0.01,input_order,indomain_reverse_split) satisfy;")
    assert printed.solutions == [{"i": "9", "j": "9"}]


def test_a_domain_of_points_is_counted():
    text = "var {0.1,0.2,0.3}: x :: output_var; var {0.1,0.2,0.3}: y :: output_var;"
    printed = run(text + "constraint float_lin_le([1.0,1.0],[x,y],0.3); solve satisfy;", "--count")
    assert printed.statistics["solutionCount"] == "3"


def test_irrational_data_is_not_rounded_where_reals_depend_on_it():
    text = f"var float: z; var float: w; constraint float_lin_eq([{math.sqrt(2)},-1.0],[x,z],0.0);"
    printed = run(PAIR + text + "constraint float_eq(z,w); constraint float_pow(w,2.0,18.0); solve satisfy;")
    assert printed.values("i") == [3]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("constraint float_lin_le([1.0],[x,y],1.0);", "same length"),
        ("constraint float_le(x,i);", "must be a float"),
        ("constraint int_le(x,i);", "must be an integer"),
        ("constraint float_dom(x,[1.0]);", "two ends of each range"),
    ],
)
def test_a_malformed_constraint_is_refused_with_the_cause(text, words):
    with pytest.raises(TautenError, match=words):
        run(PAIR + text + "solve satisfy;")
