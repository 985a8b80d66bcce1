"""What helps the tree search to a proof: the relaxed kernel's facts, the plain search, and symmetry."""

import itertools
import random

import pytest

from tauten._engines.kernel.kernels import Kernels
from tauten._engines.kernel.role import Role
from tauten._engines.kernel.strategy import Strategy
from tauten._engines.kernel.turn import KernelTurn, Outcome
from tauten._engines.plain_search import PlainSearch
from tauten._engines.protocol import Report, State
from tauten._engines.symmetry import Symmetry
from tauten._engines.tree import TreeSearch
from tauten._model import tuning
from tauten._model.annotations import Guide, Restarts
from tauten._model.atoms import Comparison
from tauten._model.columns import ints
from tauten_flatzinc._arguments import FIRST_VARIABLE
from tests.backend.faults import Fault, rig
from tests.backend.turns import hurry
from tests.flatzinc.in_process.harness import text_of
from tests.flatzinc.in_process.programs import proved, watched
from tests.flatzinc.in_process.test_parallel import problem_of


def hidden_fact():
    """Unless `x` is 1, five pigeons need four holes. Only search shows that."""
    pigeons = [f"p{i}" for i in range(5)]
    text = "var 0..1: x :: output_var;" + "".join(f"var 1..4: {p} :: output_var;" for p in pigeons)
    text += "var 0..99: cost :: output_var;"
    text += "".join(
        f"constraint int_lin_ne([1,-1,9],[{p},{q},x],0);" for p, q in itertools.combinations(pigeons, 2)
    )
    return text + "constraint int_lin_eq([9,2,3,-1],[x,p0,p1,cost],0); solve minimize cost;"


@pytest.mark.parametrize(("sender", "receiver"), [("main", "relaxed"), ("relaxed", "main")])
def test_a_fact_at_the_root_of_one_kernel_reaches_the_other(sender, receiver):
    kernels, x = Kernels(problem_of(hidden_fact(), singleton="off"), Role()), ints([FIRST_VARIABLE])
    sender, receiver = getattr(kernels, sender), getattr(kernels, receiver)

    def failures_to_refute_zero(kernel):
        KernelTurn(kernel, "test", State(0), 1)
        kernel.set_assumptions(x, ints([Comparison.EQUAL]), ints([0]), False)
        assert kernel.run(10**7, 1)[0] == Outcome.ASSUMPTIONS_REFUTED
        kernel.drop_assumptions()
        return kernel.failures

    assert failures_to_refute_zero(sender) > 0
    kernels.export(None)
    assert failures_to_refute_zero(receiver) == 0


def assignment(seed, size=6):
    """With its solutions, which end in the cost."""
    chance, names = random.Random(seed), [f"x{i}" for i in range(size)]
    weights = chance.sample(range(1, 30), size)
    text = "".join(f"var 1..{size}: {x} :: output_var;" for x in names) + "var 0..999: cost :: output_var;"
    text += "".join(f"constraint int_ne({x},{y});" for x, y in itertools.combinations(names, 2))
    text += f"constraint int_lin_eq({[*weights, -1]},{text_of([*names, 'cost'])},0);"
    text += f"solve :: int_search({text_of(names)},input_order,indomain_min,complete) minimize cost;"
    return text, [(*x, sum(map(int.__mul__, weights, x))) for x in itertools.permutations(range(1, size + 1))]


class FirstSolution(TreeSearch):
    """Leaves all the rest to the others."""

    def run(self, ticks, state):
        return Report(ticks) if state.best else super().run(100, state)


@pytest.mark.parametrize("seed", range(3))
def test_the_plain_search_proves_an_optimum_and_says_how_far_it_is(monkeypatch, seed):
    hurry(monkeypatch, 500)
    monkeypatch.setattr(tuning, "ANNOTATION_LEAD", 1000)
    monkeypatch.setattr(tuning, "STALL_FACTOR", 1)
    text, solutions = assignment(seed)
    rig(monkeypatch, Fault.NONE, solutions)
    printed, turns = watched(monkeypatch, text, (FirstSolution, PlainSearch), "-f", most_ticks=10**7)
    assert (proved(printed), turns[-1].engine) == (min(each[-1] for each in solutions), PlainSearch.name)
    assert all(0 <= turn.finished <= 1 for turn in turns) and sum(turn.finished for turn in turns) > 0.5


@pytest.mark.parametrize("choice", ["indomain_min", "indomain_max", "indomain_split"])
def test_progress_is_the_share_of_the_assignments_that_have_been_passed(choice):
    """Nothing is constrained, so each assignment is a leaf."""
    sizes = (3, 5, 2, 4)
    text = "".join(f"var 1..{size}: x{i} :: output_var;" for i, size in enumerate(sizes))
    text += f"solve :: int_search([x0,x1,x2,x3],input_order,{choice},complete) satisfy;"
    kernel = Kernels(problem_of(text, learning="off"), Role()).main
    kernel.switch(Strategy(Guide.PHASES, Restarts(), learning=False))
    shares = []
    while kernel.run(10**6, 1)[0] == Outcome.SOLUTION:
        shares.append(kernel.progress())
    assert shares == pytest.approx([passed / 120 for passed in range(120)], abs=1e-5)


@pytest.mark.parametrize("flags", [(), ("-f",)])
@pytest.mark.parametrize("start", [[9, 3, 7, 1, 8, 5], [2, 9, 4, 8, 1, 6]])
def test_symmetries_are_broken_once_a_warm_start_has_given_the_first_solution(monkeypatch, flags, start):
    """Neither start is in rising or falling order, so an ordering would refuse it."""
    hurry(monkeypatch, 200)
    names = [f"x{i}" for i in range(6)]
    text = "".join(f"var 1..9: {x} :: output_var;" for x in names) + "var 0..99: cost :: output_var;"
    text += "".join(f"constraint int_ne({x},{y});" for x, y in itertools.combinations(names, 2))
    text += f"constraint int_lin_eq({[1] * 6 + [-1]},{text_of([*names, 'cost'])},0);"
    text += f"solve :: warm_start({text_of(names)},{start}) minimize cost;"
    printed, _ = watched(monkeypatch, text, (Symmetry, TreeSearch), "-i", *flags)
    assert [printed.values(x)[0] for x in names] == start
    assert proved(printed) == sum(range(1, 7)) and int(printed.statistics["symmetries"]) > 0
