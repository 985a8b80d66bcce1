"""The linear relaxation against brute force: its rows, cuts and inferences, and the engines that use it."""

import itertools
import random
from collections import Counter

import pytest

from tauten._engines.relaxed import branch_and_cut, jumps, parts
from tauten._model import tuning
from tauten._structure.relaxation import assembly
from tauten._structure.relaxation.routes import find_routes
from tests.backend.faults import Fault, only_checked, rig
from tests.backend.turns import hurry
from tests.flatzinc.in_process.harness import SEEDS, RandomModel, solve, text_of
from tests.flatzinc.in_process.meanings import MEANINGS
from tests.flatzinc.in_process.printed import COMPLETE, UNSATISFIABLE, run

RELAXED = ("-f", "--eliminate", "off", "--singleton", "off", "-s")


@pytest.mark.parametrize("key", sorted(MEANINGS), ids=lambda key: f"{key[0]}-{key[1]}")
def test_the_rows_of_a_constraint_keep_its_solutions_and_its_optimum(key):
    for seed in range(SEEDS // 5):
        model = RandomModel(f"relaxed{key}{seed}")
        model.outliers = model.outliers * (seed % 2)
        model.add(key)
        expected = model.solutions()
        assert sorted(solve(model.text(), expected, relaxation="search")[0]) == expected, model.text()
        small = [x for x in model.variables if not x.is_boolean and max(map(abs, x.domain)) < 2**31]
        weights = [model.random.randint(-9, 9) for _ in small]
        costed = [
            (*each, sum(a * each[x.index] for a, x in zip(weights, small, strict=True))) for each in expected
        ]
        declarations, _, rest = model.text("minimize cost").partition("constraint")
        text = (
            f"{declarations}var {-(2**40)}..{2**40}: cost;"
            f"constraint int_lin_eq({[*weights, -1]},{text_of([*small, 'cost'])},0);constraint{rest}"
        )
        found, _ = solve(text, costed, relaxation="search", learning=("on", "off")[seed % 4 == 3])
        assert [row[-1] for row in found[-1:]] == sorted(row[-1] for row in costed)[:1], text


def integer_program(seed, goal=None):
    """Its text, and its solutions, which end in the cost. Some rows mix coefficients from 1 to 10^15."""
    chance = random.Random(seed)
    tops = [1] * 9 + [chance.choice((1, 3)), chance.choice((1, 4))]
    costs = [chance.randint(5, 40) for _ in tops]
    rows = []
    for _ in range(chance.randint(2, 5)):
        scales = chance.choice([(1,), (1,), (1,), (1, 10**6, 10**14)])
        factors = [chance.choice(scales) * chance.choice((0, -3, *range(2, 11))) for _ in tops]
        rows.append((factors, sum(map(int.__mul__, factors, tops)) * chance.randint(35, 60) // 100))
    solutions = [
        (*x, sum(map(int.__mul__, costs, x)))
        for x in itertools.product(*(range(top + 1) for top in tops))
        if all(sum(map(int.__mul__, factors, x)) <= most for factors, most in rows)
    ]
    names = ",".join(f"x{i}" for i in range(len(tops)))
    text = "".join(f"var 0..{top}: x{i};" for i, top in enumerate(tops)) + "var 0..999: cost :: output_var;"
    text += "".join(f"constraint int_lin_le({factors},[{names}],{most});" for factors, most in rows)
    text += f"constraint int_lin_eq({[*costs, -1]},[{names},cost],0);"
    return text + f"solve {(goal or '').format(names)} maximize cost;", solutions


@pytest.fixture
def turns(monkeypatch):
    hurry(monkeypatch, 1000)
    for name, value in (
        ("STEP_TICKS", 800),
        ("MOST_CUT_ROUNDS", 2),
        ("MOST_ROWS_ADDED", 3),
        ("ROW_PATIENCE", 3),
        ("MOST_POOLED_CUTS", 3),
    ):
        monkeypatch.setattr(tuning, name, value)
    taken = Counter()
    for engine in (branch_and_cut.BranchAndCut, parts.Parts, jumps.Jumps):
        monkeypatch.setattr(engine, "run", lambda *a, f=engine.run: (taken.update([a[0].name]), f(*a))[1])
    return taken


def optimise_programs(monkeypatch, fault, *flags, annotation=None, seeds=SEEDS // 2):
    totals = Counter()
    for seed in range(seeds):
        text, solutions = integer_program(seed, annotation)
        rig(monkeypatch, fault, solutions)
        printed = run(text, *flags, "-r", str(seed))
        assert printed.values("cost") == sorted(each[-1] for each in solutions)[-1:], text
        assert printed.status == (COMPLETE if solutions else UNSATISFIABLE)
        totals.update({name: int(printed.statistics[name]) for name in ("lpIterations", "cuts")})
    return totals


def test_the_engines_that_follow_it_prove_the_optimum(monkeypatch, turns):
    totals = optimise_programs(monkeypatch, Fault.NONE, *RELAXED)
    assert len(turns) == 3 and totals["cuts"] > SEEDS // 2


def test_off_builds_none_and_root_gives_it_no_engine(monkeypatch, turns):
    assert optimise_programs(monkeypatch, Fault.NONE, *RELAXED, "--relaxation", "off")["lpIterations"] == 0
    assert optimise_programs(monkeypatch, Fault.NONE, *RELAXED, "--relaxation", "root")["lpIterations"] > 0
    assert not turns


def test_under_a_strict_annotation_it_prunes_and_leaves_the_order(turns):
    iterations = 0
    for seed in range(6):
        text, solutions = integer_program(seed, ":: int_search([{0}],input_order,indomain_min,complete)")
        printed = run(text, *RELAXED[1:], "-i", "--annotations", "strict")
        assert printed.values("cost") == sorted(set(itertools.accumulate((s[-1] for s in solutions), max)))
        iterations += int(printed.statistics["lpIterations"])
    assert iterations and not turns


@only_checked
@pytest.mark.parametrize(("fault", "words"), [(Fault.DEEP_CUTS, "a cut"), (Fault.SHORT_SURROGATES, "")])
def test_an_unsound_cut_or_inference_is_caught(monkeypatch, turns, fault, words):
    with pytest.raises(RuntimeError, match=f"{words} rules out a solution"):
        optimise_programs(monkeypatch, fault, *RELAXED, seeds=100)


@pytest.mark.parametrize("predicate", ["tauten_circuit", "tauten_subcircuit"])
def test_subtour_cuts_keep_the_shortest_tour(monkeypatch, turns, predicate):
    count, cuts = 6, 0
    for seed in range(SEEDS // 5):
        chance = random.Random(seed)
        places = [complex(30 * (i // 3) + chance.randint(0, 9), chance.randint(0, 9)) for i in range(count)]
        lengths = [[round(abs(a - b)) or chance.randint(5, 40) for b in places] for a in places]
        tours = [
            (*nexts, *(legs := [lengths[i][j - 1] for i, j in enumerate(nexts)]), sum(legs))
            for nexts in itertools.permutations(range(1, count + 1))
            if MEANINGS[predicate, 2][1](list(nexts), 1)
        ]
        names, legs = (",".join(f"{letter}{i}" for i in range(count)) for letter in "xd")
        text = "".join(f"var 1..{count}: {x};" for x in names.split(","))
        text += "".join(f"var 0..99: {d};" for d in legs.split(",")) + "var 0..999: cost :: output_var;"
        text += "".join(f"constraint array_int_element(x{i},{lengths[i]},d{i});" for i in range(count))
        text += f"constraint {predicate}([{names}],1);"
        text += f"constraint int_lin_eq({[1] * count + [-1]},[{legs},cost],0);"
        rig(monkeypatch, Fault.NONE, tours)
        printed = run(text + "solve minimize cost;", *RELAXED, "--relaxation", "search")
        assert (printed.values("cost"), printed.status) == ([min(tour[-1] for tour in tours)], COMPLETE)
        cuts += int(printed.statistics["cuts"])
    assert cuts


def test_capacity_cuts_keep_the_shortest_routes(monkeypatch, turns):
    """Stop 0 is the depot. A load may start anywhere that leaves room, so solutions take the least loads."""
    count, found = 5, []
    monkeypatch.setattr(assembly, "find_routes", lambda *a: (found.append(find_routes(*a)), found[-1])[1])
    stops, pairs = range(1, count + 1), list(itertools.permutations(range(count + 1), 2))
    for seed in range(SEEDS // 5):
        chance = random.Random(seed)
        demands, capacity = [0, *chance.choices(range(2, 7), k=count)], chance.randint(12, 15)
        lengths = {pair: chance.randint(1, 9) + 20 * (0 in pair) for pair in pairs}
        solutions = set()
        for order, breaks in itertools.product(itertools.permutations(stops), range(2 ** (count - 1))):
            walk, loads, load = [0], {}, 0
            for place, stop in enumerate(order):
                loads[stop] = load = load + demands[stop]
                walk.append(stop)
                if breaks >> place & 1:
                    walk, load = [*walk, 0], 0
            arcs = set(itertools.pairwise([*walk, 0]))
            if max(loads.values()) <= capacity:
                cost = sum(map(lengths.get, arcs))
                solutions.add((*(int(pair in arcs) for pair in pairs), *map(loads.get, stops), cost))
        names = {pair: "x{}{}".format(*pair) for pair in pairs}
        text = "".join(f"var 0..1: {name};" for name in names.values())
        text += (
            "".join(f"var {demands[i]}..{capacity}: u{i};" for i in stops) + "var 0..999: cost :: output_var;"
        )
        for stop, end in itertools.product(stops, (0, 1)):
            members = [names[pair] for pair in pairs if pair[end] == stop]
            text += f"constraint int_lin_eq({[1] * count},{text_of(members)},1);"
        for i, j in itertools.permutations(stops, 2):
            text += f"constraint int_lin_le([1,-1,{capacity}],[u{i},u{j},x{i}{j}],{capacity - demands[j]});"
        text += f"constraint int_lin_eq({[*lengths.values(), -1]},{text_of([*names.values(), 'cost'])},0);"
        rig(monkeypatch, Fault.NONE, solutions)
        printed = run(text + "solve minimize cost;", *RELAXED, "--relaxation", "search")
        assert (printed.values("cost"), printed.status) == ([min(each[-1] for each in solutions)], COMPLETE)
    assert any(len(routes.arcs) == count * (count - 1) for routes in found)
