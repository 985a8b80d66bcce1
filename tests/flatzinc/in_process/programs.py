"""Linear programs as FlatZinc and for HiGHS, and a solve by chosen engines whose turns can be read."""

import math
import random
from dataclasses import dataclass

import pytest

from tauten._driver import driver, engines
from tests.flatzinc.in_process.printed import COMPLETE, run


class Program:
    """It minimises `cost`. A variable whose bounds are floats is a float."""

    def __init__(self):
        self.bounds, self.rows = {}, []

    def variable(self, name, low, high):
        self.bounds[name] = low, high
        return name

    def add(self, terms, relation, side):
        self.rows.append((terms, relation, side))

    def define(self, name, terms, low, high):
        self.add({**terms, self.variable(name, low, high): -1}, "eq", 0)
        return name

    def is_float(self, name):
        return isinstance(self.bounds[name][0], float)

    def text(self, more=""):
        """If there are floats, each integer has a float twin, and those are declared last."""
        text = "".join(f"var {low}..{high}: {x} :: output_var;" for x, (low, high) in self.bounds.items())
        kind = float if self.is_float("cost") else int
        twins = {x: f"{x}f" for x in self.bounds if kind is float and not self.is_float(x)}
        text += "".join(f"var float: {twin};" for twin in twins.values())
        text += "".join(f"constraint int2float({x},{twin});" for x, twin in twins.items())
        for terms, relation, side in self.rows:
            factors, names = [*map(kind, terms.values())], ",".join(twins.get(x, x) for x in terms)
            text += f"constraint {kind.__name__}_lin_{relation}({factors},[{names}],{kind(side)});"
        return f"{text}{more}solve minimize cost;"

    def optimum(self, is_relaxed=False, fixed=()):
        """By HiGHS. Infinite if there is no solution."""
        highspy = pytest.importorskip("highspy")
        highs, places = highspy.Highs(), {x: place for place, x in enumerate(self.bounds)}
        for option, value in (("output_flag", False), ("threads", 1), ("mip_rel_gap", 0.0)):
            highs.setOptionValue(option, value)
        for x, (low, high) in (self.bounds | {x: (value, value) for x, value in fixed}).items():
            highs.addCol(float(x == "cost"), low, high, 0, [], [])
            if not (is_relaxed or self.is_float(x)):
                highs.changeColIntegrality(places[x], highspy.HighsVarType.kInteger)
        for terms, relation, side in self.rows:
            low = side if relation == "eq" else -math.inf
            highs.addRow(low, side, len(terms), [places[x] for x in terms], [*terms.values()])
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return math.inf
        assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return highs.getObjectiveValue()


def lot_sizing(seed, periods):
    """With its optimum, by the recursion of Wagner and Whitin (1958)."""
    chance, program, costs = random.Random(seed), Program(), {}
    demands = [chance.randint(10, 90) + 0.5 for _ in range(periods)]
    setups, most = [chance.randint(150, 400) for _ in demands], sum(demands)
    for t, demand in enumerate(demands):
        made, kept = (program.variable(f"{name}{t}", 0.0, most) for name in ("made", "kept"))
        is_on = program.variable(f"on{t}", 0, 1)
        program.add({made: 1, kept: -1} | ({f"kept{t - 1}": 1} if t else {}), "eq", demand)
        program.add({made: 1, is_on: -most}, "le", 0)
        costs |= {is_on: setups[t], kept: 1}
    program.define("cost", costs, 0.0, 1e6)
    least = [0]
    for end in range(1, periods + 1):
        holding = [sum(wait * each for wait, each in enumerate(demands[t:end])) for t in range(end)]
        least.append(min(least[t] + setups[t] + holding[t] for t in range(end)))
    return program, least[-1]


@dataclass
class Seen:
    engine: str
    cost: float
    """Of the solution that the turn found, or infinite."""
    bound: float
    finished: float


def watched(monkeypatch, text, kinds, *flags, most_ticks=10**9):
    """What is printed, and each turn. Only these kinds of engine take part."""
    turns = []

    def settle(self, turn, original=driver.Driver.settle):
        original(self, turn)
        assert self.ticks < most_ticks
        model, report = self.kernels.problem.model, turn.report
        if not turn.is_set_up:
            cost = math.inf if report.solutions is None else model.measure(self.state().best.cost)
            bound = -math.inf if report.lower_bound is None else model.measure(report.lower_bound)
            turns.append(Seen(turn.engine.name, cost, bound, report.finished))

    with monkeypatch.context() as patch:
        patch.setattr(engines, "ENGINES", kinds)
        patch.setattr(driver.Driver, "settle", settle)
        return run(text, "-s", "--eliminate", "off", "--singleton", "off", *flags), turns


def proved(printed):
    """The optimum, to within the gap that a float objective may leave."""
    assert printed.status == COMPLETE
    return pytest.approx(float(printed.solutions[-1]["cost"]), rel=1e-5, abs=1e-5)
