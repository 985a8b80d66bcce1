"""Arguments by counting, which clauses would take exponentially long to make."""

import itertools
import math
import random

import pytest

from tauten._engines.kernel.relaxation import Use
from tauten._structure.relaxation import program as relaxation
from tests.flatzinc.in_process.harness import solve, text_of
from tests.flatzinc.in_process.printed import UNSATISFIABLE, run
from tests.flatzinc.in_process.programs import Program


def root_bound(text, solutions=(), use=Use.ROOT):
    kernel = solve(text, solutions, is_run=False, relaxation="root")[1]
    kernel.use_relaxation(use)
    while not (kernel.has_relaxed_root() if use is Use.ROOT else kernel.root_optima()):
        kernel.run(1000, 1)
        assert kernel.ticks() < 10**8
    return kernel.relaxed_bound()


@pytest.mark.parametrize(("items", "most"), [(13, 3), (17, 4)])
def test_the_bins_that_are_used_are_counted_at_the_root(items, most):
    """No row ties a bin's capacity to its use, so the rows alone allow a single bin."""
    program, bins = Program(), range(8)
    used = [program.variable(f"used{b}", 0, 1) for b in bins]
    places = [[program.variable(f"x{i}_{b}", 0, 1) for b in bins] for i in range(items)]
    for row in places:
        program.add(dict.fromkeys(row, 1), "eq", 1)
        for b in bins:
            program.add({row[b]: 1, used[b]: -1}, "le", 0)
    for b in bins:
        program.add({row[b]: 1 for row in places}, "le", most)
    program.define("cost", dict.fromkeys(used, 1), 0, len(bins))
    assert root_bound(program.text()) == math.ceil(items / most)


def test_a_roster_that_cannot_be_covered_is_refuted_in_few_failures():
    """Each nurse works one shift a day at most, and the days need one shift more than all may work."""
    chance, nurses, days, shifts = random.Random(0), range(12), range(7), range(3)
    needs = {(d, s): chance.randint(2, 3) for d in days for s in shifts}
    limits = [len(range(n, sum(needs.values()) - 1, len(nurses))) for n in nurses]
    text = "".join(f"var 0..1: x{n}_{d}_{s} :: output_var;" for n in nurses for d, s in needs)
    sums = [([f"x{n}_{d}_{s}" for n in nurses], -1, -need) for (d, s), need in needs.items()]
    sums += [([f"x{n}_{d}_{s}" for s in shifts], 1, 1) for n in nurses for d in days]
    sums += [([f"x{n}_{d}_{s}" for d, s in needs], 1, limits[n]) for n in nurses]
    text += "".join(f"constraint int_lin_le({[a] * len(xs)},{text_of(xs)},{most});" for xs, a, most in sums)
    printed = run(text + "solve satisfy;", "-s", "-t", "60000")
    assert printed.status == UNSATISFIABLE and int(printed.statistics["failures"]) < 20_000


def postings(seed):
    """Two nurses each have a ward and a shift, and a reward for each pairing. With the solutions."""
    chance, values, nurses = random.Random(seed), range(1, 4), range(2)
    pairings = [(n, w, s) for n in nurses for w in values for s in values]
    pairings += chance.sample(pairings, 2)
    rewards = [chance.randint(10, 15) for _ in pairings]
    atoms = [(f"{letter}{n}", value) for n in nurses for letter in "ws" for value in values]
    text = "".join(f"var 1..3: {letter}{n};" for n in nurses for letter in "ws")
    text += "".join(f"var bool: {x}is{value};" for x, value in atoms)
    text += "".join(f"var bool: b{k}; var 0..1: i{k};" for k in range(len(pairings))) + "var -999..0: cost;"
    text += "".join(f"constraint int_eq_reif({x},{value},{x}is{value});" for x, value in atoms)
    for k, (n, w, s) in enumerate(pairings):
        text += f"constraint array_bool_and([w{n}is{w},s{n}is{s}],b{k}); constraint bool2int(b{k},i{k});"
    text += (
        f"constraint int_lin_eq({[*rewards, 1]},[{''.join(f'i{k},' for k in range(len(pairings)))}cost],0);"
    )
    solutions = []
    for chosen in itertools.product(values, repeat=4):
        named = dict(zip(("w0", "s0", "w1", "s1"), chosen, strict=True))
        truths = [int(chosen[2 * n : 2 * n + 2] == (w, s)) for n, w, s in pairings]
        cost = -sum(itertools.compress(rewards, truths))
        twice = [truth for truth in truths for _ in "bi"]
        solutions.append((*chosen, *(int(named[x] == value) for x, value in atoms), *twice, cost))
    return text + "solve minimize cost;", solutions


@pytest.mark.parametrize("seed", range(4))
def test_the_rows_for_combinations_of_values_keep_every_solution_and_tighten_the_bound(monkeypatch, seed):
    text, solutions = postings(seed)
    optimum = min(each[-1] for each in solutions)
    tight = root_bound(text, solutions, Use.UNCUT)
    monkeypatch.setattr(relaxation, "relax_combinations", lambda *_: None)
    assert root_bound(text, solutions, Use.UNCUT) + 10 < tight <= optimum


def own_inverse(size, has_fixed_points):
    names = [f"x{i}" for i in range(1, size + 1)]
    text = "".join(f"var 1..{size}: {x} :: output_var;" for x in names)
    text += "".join(f"constraint int_ne({x},{i});" for i, x in enumerate(names, 1) if not has_fixed_points(i))
    return f"{text}constraint tauten_inverse({text_of(names)},1,{text_of(names)},1);solve satisfy;"


@pytest.mark.parametrize("size", range(1, 8))
@pytest.mark.parametrize("may_stay", [(), (1,), (2, 3), range(8)], ids=str)
def test_a_permutation_that_is_its_own_inverse_has_every_solution(size, may_stay):
    expected = [
        x
        for x in itertools.permutations(range(1, size + 1))
        if all(x[j - 1] == i and (i != j or i in may_stay) for i, j in enumerate(x, 1))
    ]
    assert sorted(solve(own_inverse(size, may_stay.__contains__), expected)[0]) == expected


@pytest.mark.parametrize("size", [5, 13])
def test_an_odd_number_cannot_be_paired_off_and_that_needs_no_search(size):
    printed = run(own_inverse(size, ().__contains__), "-s")
    assert (printed.status, int(printed.statistics["nodes"])) == (UNSATISFIABLE, 0)
