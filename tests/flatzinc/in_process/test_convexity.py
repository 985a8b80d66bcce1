"""Convex functions in many spellings, their near misses, and angles. Each expected value is from a closed
form, or from Python's own arithmetic on a grid."""

import math
import random
from functools import reduce

import numpy as np
import pytest

from tauten._model.reals import keys_of
from tauten._presolve.floats import passes
from tauten._presolve.floats.convexity import add_cones
from tauten_flatzinc._arguments import FIRST_VARIABLE
from tests.flatzinc.in_process.harness import SEEDS
from tests.flatzinc.in_process.printed import COMPLETE, UNBOUNDED, UNSATISFIABLE, run

FUNCTIONS = {"ln": np.log, "times": np.multiply, "div": np.divide, "pow": np.power, "max": np.maximum}


class Flat:
    """Writes each operation as a constraint of its own, and works it out on the points that it is given."""

    def __init__(self):
        self.variables, self.constraints, self.values = [], [], {}

    def variable(self, domain, values=0.0, is_shown=True):
        name = f"v{len(self.variables)}"
        self.variables.append(f"var {domain}: {name} :: {'output_var' if is_shown else 'var_is_introduced'};")
        self.values[name] = values
        return name

    def post(self, text):
        self.constraints.append(f"constraint {text};")

    def call(self, name, *arguments):
        with np.errstate(all="ignore"):
            values = (FUNCTIONS.get(name) or getattr(np, name))(*(self.values.get(x, x) for x in arguments))
        result = self.variable("float", np.where(np.isfinite(values), values, np.nan), False)
        self.post(f"float_{name}({','.join(map(str, arguments))},{result})")
        return result

    def sum(self, *terms, constant=0.0, is_shown=False):
        """Each term is a variable, or a coefficient and a variable."""
        factors, names = zip(*((1.0, each) if isinstance(each, str) else each for each in terms), strict=True)
        values = sum(a * self.values[x] for a, x in zip(factors, names, strict=True)) + constant
        result = self.variable("float", values, is_shown)
        self.post(
            f"float_lin_eq({[*map(float, factors), -1.0]},[{','.join(names)},{result}],{-float(constant)})"
        )
        return result

    def times(self, *factors):
        return reduce(lambda x, y: self.call("times", x, y), factors)

    def square(self, x, weight=1.0, shift=0.0):
        return self.times(self.sum((weight, x), constant=weight * shift), self.sum(x, constant=shift))

    def require(self, total, relation, bound):
        self.post(f"float_lin_{relation}([1.0],[{total}],{float(bound)})")

    def solve(self, goal, *flags):
        return run("".join([*self.variables, *self.constraints, f"solve {goal};"]), "-s", *flags)


def random_term(flat, pick, x, y):
    """Its numbers decide whether it is convex, concave or neither."""

    def weight():
        return pick.choice([1.0, 1.0, 2.0, 0.3, math.sqrt(2), -0.2])

    def line():
        return pick.choice([x, y, flat.sum((weight(), x), (weight(), y), constant=pick.choice([0, 0.7, -1]))])

    def squares():
        terms = [
            flat.square(line(), weight(), pick.choice([0, -0.3, -math.pi / 3]))
            for _ in range(pick.randint(1, 3))
        ]
        terms += [(pick.choice([-2.0, 1.0, 2.001]), flat.times(x, y))] * (pick.random() < 0.3)
        return flat.sum(*terms, constant=pick.choice([0, 0, 1, -0.0001, -0.1]))

    def power(base):
        return call("pow", base, pick.choice([0.25, 0.5, 0.6, 1.0, 1.5, 2.0, 3.0, -1.0, -0.5]))

    def logarithm(argument):
        return call(pick.choice(["ln", "ln", "log2"]), argument)

    def exponentials():
        terms = [(weight(), call("exp", line())) for _ in range(pick.randint(1, 3))]
        return flat.sum(*terms, constant=pick.choice([0, 1, 1, -0.1]))

    def cube_norm():
        cubes = [
            (weight(), call("pow", pick.choice([each, call("abs", each)]), 3.0)) for each in (line(), line())
        ]
        return call("pow", flat.sum(*cubes), pick.choice([1 / 3, 1 / 3, 0.3]))

    call = flat.call
    return pick.choice(
        [
            squares,
            cube_norm,
            lambda: flat.sum(*((weight(), flat.times(line(), line())) for _ in range(3))),
            lambda: call("sqrt", squares()),
            lambda: call("div", squares(), line()),
            lambda: flat.sum(squares(), (-2.0, flat.times(line(), line()))),
            lambda: flat.times(power(line()), power(line())),
            lambda: call("div", power(line()), power(line())),
            lambda: power(flat.times(line(), line())),
            lambda: call("div", x, flat.sum((-weight(), x), constant=pick.choice([1, 5]))),
            lambda: flat.times(
                flat.sum((weight(), x)), logarithm(pick.choice([x, line(), call("div", x, line())]))
            ),
            lambda: flat.sum(
                *((weight() * sign, flat.times(x, logarithm(z))) for sign, z in ((1, x), (-1, y)))
            ),
            lambda: flat.times(y, logarithm(flat.sum((weight(), call("div", x, y)), constant=1))),
            lambda: flat.times(call("exp", line()), pick.choice([call("exp", line()), power(line())])),
            lambda: flat.times(
                x,
                call(
                    "exp", pick.choice([line(), flat.sum((weight(), x), constant=-1), call("div", line(), x)])
                ),
            ),
            lambda: flat.sum(flat.square(line(), 500 * weight()), flat.square(line(), 300 * weight(), -0.3)),
            lambda: logarithm(exponentials()),
            lambda: logarithm(flat.sum((-weight(), call("div", 1.0, exponentials())), constant=1)),
            lambda: logarithm(flat.times(line(), power(line()))),
            lambda: flat.sum(*((weight(), call(name, line())) for name in ("sin", "cos"))),
        ]
    )()


@pytest.mark.parametrize("seed", range(2 * SEEDS))
def test_no_point_of_a_grid_beats_the_bound(seed):
    pick, flat = random.Random(seed), Flat()
    lows, is_whole = [pick.choice([0.0, 0.25, 0.25, -1.0]) for _ in "xy"], pick.random() < 0.2
    axes = [np.linspace(low, 3, 241) for low in lows]
    grid = np.meshgrid(axes[0], np.arange(math.ceil(lows[1]), 4.0) if is_whole else axes[1])
    x, y = (flat.variable(f"{low}..3.0", values) for low, values in zip(lows, grid, strict=True))
    if is_whole:
        flat.post(f"int2float({flat.variable('-1..3')},{y})")
    terms = [
        (pick.choice([1.0, 1.0, -1.0]), random_term(flat, pick, x, y)) for _ in range(pick.randint(1, 2))
    ]
    is_allowed = np.ones(grid[0].shape, bool)
    if pick.random() < 0.4:
        limited = flat.sum(terms.pop())
        bound = round(float(np.median(np.nan_to_num(flat.values[limited]))), 2)
        flat.require(limited, "le", bound)
        is_allowed = flat.values[limited] <= bound - 1e-9
    cost = flat.sum(*terms, *((round(pick.uniform(-2, 2), 1), each) for each in (x, y)), is_shown=True)
    # Near a pole, the grid's own rounding decides.
    for values in flat.values.values():
        is_allowed &= np.abs(values) < 1e9
    printed = flat.solve(f"minimize {cost}", "-t", "300")
    if is_allowed.any():
        least = flat.values[cost][is_allowed].min()
        assert printed.status != UNSATISFIABLE
        assert float(printed.statistics.get("objectiveBound", "-inf")) <= least + 3e-6 * max(1, abs(least))


@pytest.mark.parametrize("seed", range(16 * SEEDS))
def test_what_presolve_adds_excludes_no_point(seed, monkeypatch):
    """The polish heeds none of it, and would hide a wrong row by finding the optimum all the same."""
    pick, flat = random.Random(seed), Flat()
    lows = [pick.choice([0.0, 0.25, 0.25, -1.0]) for _ in "xy"]
    points = np.array([[pick.randint(int(8 * low), 24) / 8 for low in lows] for _ in range(2)])
    x, y = (flat.variable(f"{low}..3.0", values) for low, values in zip(lows, points.T, strict=True))
    term = flat.sum(random_term(flat, pick, x, y))
    is_allowed = np.all([np.abs(values) < 1e6 for values in flat.values.values()], 0)
    if pick.random() < 0.3 and is_allowed.any():
        flat.require(term, "le", flat.values[term][is_allowed].max() + 0.001)
    for point in points[is_allowed]:

        def add_and_fix(model, point=point):
            add_cones(model)
            for ends, side in ((model.lower, -1e-9), (model.upper, 1e-9)):
                ends[FIRST_VARIABLE : FIRST_VARIABLE + 2] = keys_of(np.clip(point + side, lows, 3))

        monkeypatch.setattr(passes, "add_cones", add_and_fix)
        assert flat.solve("satisfy", "-t", "300").status != UNSATISFIABLE


COUNT = 12
WEIGHTS = [1 + k / 10 for k in range(COUNT)]
INVERSES = sum(1 / a for a in WEIGHTS)
ROOTS = sum(map(math.sqrt, WEIGHTS))


def weighted(flat, terms):
    return flat.sum(*zip(WEIGHTS, terms, strict=True))


def squares_of(flat, x):
    return flat.sum(*map(flat.square, x, WEIGHTS))


# Each is a function of weights that add up to 1, with its least value by Lagrange's conditions.
CONVEX = {
    "squares": (squares_of, 1 / INVERSES),
    "heavy squares": (
        lambda f, x: f.sum(*(f.square(p, 5000.0, -1 / COUNT - 0.001) for p in x)),
        COUNT * 0.005,
    ),
    "times its exponential": (
        lambda f, x: f.sum(*(f.times(p, f.call("exp", p)) for p in x)),
        math.exp(1 / COUNT),
    ),
    "norm": (lambda f, x: f.call("sqrt", squares_of(f, x)), INVERSES**-0.5),
    "cube norm": (
        lambda f, x: f.call("pow", weighted(f, [f.times(p, p, p) for p in x]), 1 / 3),
        sum(a**-0.5 for a in WEIGHTS) ** (-2 / 3),
    ),
    "squares over a sum": (lambda f, x: f.call("div", squares_of(f, x), f.sum(*x)), 1 / INVERSES),
    "inverses": (lambda f, x: weighted(f, [f.call("div", 1.0, p) for p in x]), ROOTS**2),
    "delays": (
        lambda f, x: f.sum(*(f.call("div", p, f.sum((-1, p), constant=2)) for p in x)),
        COUNT / (2 * COUNT - 1),
    ),
    "relative entropy": (
        lambda f, x: f.sum(
            *(f.times(p, f.call("log2", f.call("div", p, a))) for p, a in zip(x, WEIGHTS, strict=True))
        ),
        -math.log2(sum(WEIGHTS)),
    ),
    "entropy in two products": (
        lambda f, x: f.sum(
            *(f.times(p, f.call("ln", p)) for p in x),
            *((-1, f.times(p, f.call("ln", q))) for p, q in zip(x, x[1:] + x[:1], strict=True)),
        ),
        0,
    ),
    "sum of exponentials": (
        lambda f, x: f.call("ln", f.sum(*(f.call("exp", p) for p in x))),
        math.log(COUNT) + 1 / COUNT,
    ),
    "likelihood": (
        lambda f, x: f.sum(
            *((-1, f.call("ln", f.call("div", 1.0, f.sum(f.call("exp", p), constant=1)))) for p in x)
        ),
        COUNT * math.log1p(math.exp(1 / COUNT)),
    ),
    "mean": (lambda f, x: f.sum((-1, f.call("pow", f.times(*x), 1 / COUNT))), -1 / COUNT),
}


@pytest.mark.parametrize("name", CONVEX)
def test_a_convex_function_is_closed_without_splitting(name):
    flat, (function, expected) = Flat(), CONVEX[name]
    x = [flat.variable("0.001..1.0") for _ in range(COUNT)]
    flat.require(flat.sum(*x), "eq", 1)
    cost = flat.sum(function(flat, x), is_shown=True)
    printed = flat.solve(f"minimize {cost}", "-t", "20000")
    assert (printed.status, printed.statistics["nodes"]) == (COMPLETE, "0")
    assert float(printed.solutions[-1][cost]) == pytest.approx(expected, rel=2e-6, abs=2e-6)


@pytest.mark.parametrize("scale", [1, 1e6])
@pytest.mark.parametrize("seed", range(2))
def test_a_dense_portfolio_has_the_least_variance(seed, scale):
    flat, random_numbers = Flat(), np.random.default_rng(seed)
    loadings = random_numbers.normal(size=(25, 40))
    covariances = (loadings @ loadings.T).round(3)
    x = [flat.variable(f"{-scale:.1f}..{scale:.1f}") for _ in covariances]
    flat.require(flat.sum(*x), "eq", scale)
    terms = [flat.times(flat.sum((c, x[i])), x[j]) for (i, j), c in np.ndenumerate(covariances)]
    cost = flat.sum(*((0.5, each) for each in terms), is_shown=True)
    printed = flat.solve(f"minimize {cost}", "-t", "20000")
    assert printed.status == COMPLETE
    assert float(printed.solutions[-1][cost]) == pytest.approx(
        scale**2 / 2 / np.linalg.inv(covariances).sum(), rel=3e-6, abs=2e-6
    )


def test_a_flat_direction_stays_flat():
    for slope, status in ((-4, COMPLETE), (-4.5, None)):
        flat = Flat()
        x, y = flat.variable("float"), flat.variable("float")
        terms = flat.times(x, x), (-4, flat.times(x, y)), flat.square(y, 4.0), (2, x), (slope, y)
        cost = flat.sum(*terms, is_shown=True)
        printed = flat.solve(f"minimize {cost}", "-t", "20000" if status else "500")
        assert (printed.status == COMPLETE) == bool(status)
        assert not status or float(printed.solutions[-1][cost]) == pytest.approx(-1)


def test_a_cone_does_not_hide_a_ray():
    flat = Flat()
    x = flat.variable("1.0..infinity")
    cost = flat.sum(
        flat.call("sqrt", flat.sum(flat.square(flat.variable("0.0..1.0")), constant=1)), x, is_shown=True
    )
    assert flat.solve(f"maximize {cost}", "-t", "20000").status == UNBOUNDED


@pytest.mark.parametrize("seed", range(SEEDS))
def test_an_angle_keeps_its_best_period(seed):
    """Only some of its other uses let it be moved by whole periods."""
    pick, flat = random.Random(seed), Flat()
    low, high = pick.choice([(-60.0, 60.0), (10.0, 90.0), (-90.0, -20.0), (1.0, 5.0)])
    t = flat.variable(f"{low}..{high}", np.linspace(low, high, 20001))
    angles = [flat.sum((pick.choice([1, 2, 0.5, 0.3, -1.5]), t), constant=pick.random()) for _ in range(3)]
    terms = [(pick.uniform(-2, 2), flat.call(pick.choice(["sin", "cos"]), each)) for each in angles]
    is_allowed, use = (
        flat.values[t] >= low,
        pick.choice(["none", "cost", "row", "follower", "bounded follower"]),
    )
    if use == "cost":
        terms.append((-0.01, t))
    elif use != "none":
        other = {"row": str(high - 3), "follower": "float"}.get(use, f"{high - 3}..{high}")
        flat.post(f"float_le({other if use == 'row' else flat.variable(other)},{t})")
        is_allowed = flat.values[t] >= (low if use == "follower" else high - 3)
    cost = flat.sum(*terms, is_shown=True)
    printed = flat.solve(f"minimize {cost}", "-t", "20000")
    assert printed.status == COMPLETE
    assert float(printed.solutions[-1][cost]) <= flat.values[cost][is_allowed].min() + 1e-5


def test_each_integer_is_listed_beside_an_angle_without_bounds():
    flat = Flat()
    t, n, value = flat.variable("float"), flat.variable("-9..9"), flat.variable("float")
    flat.post(f"int2float({n},{value})")
    flat.require(
        flat.sum((2, flat.call("sin", t)), (2, flat.call("sin", flat.sum((2, t)))), (-1, value)), "eq", 0
    )
    printed = flat.solve("satisfy", "-a", "-t", "20000")
    # The greatest value of sin(t) + sin(2t) is 1.76.
    assert (printed.status, sorted(int(each[n]) for each in printed.solutions)) == (
        COMPLETE,
        list(range(-3, 4)),
    )
