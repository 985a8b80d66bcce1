"""Each presolve pass keeps every solution, on models that give it work."""

import itertools
import random
from collections import Counter

import numpy as np
import pytest

from tauten._kernel import RowCheck
from tauten._presolve.passes import COUNTS
from tauten_comparisons._fuzzing.hurry import run_hurried
from tests.flatzinc.in_process.harness import SEEDS, RandomModel, Variable, solve, text_of, value_of
from tests.flatzinc.in_process.meanings import MEANINGS
from tests.flatzinc.in_process.printed import run
from tests.flatzinc.in_process.test_check import assignments_of
from tests.flatzinc.in_process.test_parallel import problem_of, queens


def require(model, name, *arguments):
    model.constraints.append((name, MEANINGS[name, len(arguments)][1], list(arguments)))


def declare(model, domain=None):
    model.variables.append(Variable(len(model.variables), domain is None, tuple(domain or (0, 1))))
    return model.variables[-1]


def with_repeats(seed):
    """Comparisons that repeat or oppose each other, in part through an alias."""
    model = RandomModel(seed)
    chance = model.random
    x, y, alias = declare(model, range(-1, 3)), declare(model, range(3)), declare(model, range(-3, 5))
    sign, shift = chance.choice((1, -1)), chance.randint(-1, 1)
    require(model, "int_lin_eq", [1, -sign], [alias, x], shift)
    a, b, bound = chance.choice((1, -1, 2, 7)), chance.choice((1, -1, -6)), chance.randint(-2, 3)
    for _ in range(4):
        side, gap = chance.choice((1, -1)), chance.choice((0, 0, -1))
        terms = chance.choice(
            [([a, b], [x, y], bound), ([b, a * sign], [y, alias], bound + a * sign * shift)]
        )
        arguments = [side * c for c in terms[0]], terms[1], side * terms[2] + gap
        name = f"int_lin_{chance.choice(('le', 'le', 'eq', 'ne'))}"
        if form := chance.choice(("", "_reif", "_reif", "_reif", "_imp")):
            require(model, name + form, *arguments, declare(model))
        else:
            require(model, name, *arguments)
    return model


def with_definitions(seed):
    """Totals whose domains may or may not hold every sum."""
    model = RandomModel(seed)
    chance = model.random
    known = [declare(model, range(3)), declare(model, range(-1, 2))]
    for _ in range(2):
        total = declare(model, range(chance.randint(-4, -1), chance.randint(3, 6)))
        coefficients = [*chance.choices((1, -1), k=2), chance.choice((1, -1, -1, 2))]
        require(model, "int_lin_eq", coefficients, [*chance.sample(known, 2), total], chance.randint(0, 1))
        known.append(total)
    require(model, "int_le_reif", chance.choice(known), 1, declare(model))
    require(model, "int_lin_le", [9, 1], chance.sample(known, 2), chance.randint(5, 30))
    return model


def with_exclusions(seed):
    model = RandomModel(seed)
    literals = [(declare(model), model.random.random() < 0.7) for _ in range(9)]
    pairs = list(itertools.combinations(literals, 2))
    for pair in model.random.sample(pairs, len(pairs) - model.random.randint(0, 2)):
        require(model, "bool_clause", *([x for x, sign in pair if sign == side] for side in (False, True)))
    return model


def with_implications(seed):
    """Clauses of two literals, some of which form cycles."""
    model = RandomModel(seed)
    flags = [declare(model) for _ in range(5)]
    ring = [(x, model.random.random() < 0.5) for x in model.random.sample(flags, 3)]
    pairs = [((x, not sign), after) for (x, sign), after in zip(ring, ring[1:] + ring[:1], strict=True)]
    pairs += [[(x, model.random.random() < 0.5) for x in model.random.sample(flags, 2)] for _ in range(2)]
    for pair in pairs[model.random.random() < 0.2 :]:
        require(model, "bool_clause", *([x for x, sign in pair if sign == side] for side in (True, False)))
    return model


def with_gates(seed):
    """Gates on gates, under clauses that have them with either sign."""
    model = RandomModel(seed)
    chance, flags = model.random, [declare(model) for _ in range(3)]
    for _ in range(3):
        inputs = chance.sample(flags, chance.randint(0, 3))
        flags.append(declare(model))
        require(model, chance.choice(("array_bool_and", "array_bool_or")), inputs, flags[-1])
    for gates in (flags[3:4], flags[4:]):
        signed = [(x, chance.random() < 0.5) for x in (*gates, chance.choice(flags[:3]))]
        require(model, "bool_clause", *([x for x, sign in signed if sign == side] for side in (True, False)))
    return model


def with_orders(seed):
    """Comparisons both ways, of variables that may or may not have to differ."""
    model = RandomModel(seed)
    x, y, z, alias = (declare(model, range(3)) for _ in range(4))
    require(model, "int_lin_eq", [1, -1], [alias, x], model.random.choice((0, 0, 1)))
    require(model, "fzn_all_different_int", model.random.choice(([alias, y, z], [alias, y], [y, z])))
    for first, second in ((x, y), (y, x), (y, x)):
        require(
            model, "int_lin_le_reif", [1, -1], [first, second], model.random.randint(-1, 1), declare(model)
        )
    return model


def with_disequalities(seed):
    """Cliques, sums that share terms, and a relation that runs through two definitions."""
    model = RandomModel(seed)
    xs = [declare(model, range(3)) for _ in range(4)]
    for pair in model.random.sample(list(itertools.combinations(xs, 2)), 5):
        require(model, "int_ne", *pair)
    gap, distance = declare(model, range(-2, 3)), declare(model, range(3))
    require(model, "int_lin_eq", [1, -1, -1], [*model.random.sample(xs, 2), gap], 0)
    require(model, "int_abs", gap, distance)
    require(model, "int_lin_ne", [1, 1, 1], [distance, *xs[:2]], model.random.randint(2, 4))
    require(model, "int_lin_le", [1, 1, 1], xs[:3], 4)
    require(model, "int_lin_le", [-1, -1, 1], xs[1:], 0)
    return model


def text_with_outputs(model, shown):
    lines = []
    for x in model.variables:
        domain = "bool" if x.is_boolean else f"{x.domain[0]}..{x.domain[-1]}"
        lines.append(f"var {domain}: {x} :: {'output_var' if x in shown else 'var_is_introduced'};")
    lines += [f"constraint {name}({text_of(given)[1:-1]});" for name, _, given in model.constraints]
    return "\n".join([*lines, "solve satisfy;"])


MEANING_OF_IMPLIED = {
    "clique": lambda row, at: len({at[x] for x in row["variables"]}) == len(row["variables"]),
    "partial_clique": lambda row, at: all(
        at[x] != at[y] or row["ends"][0] <= at[x] <= row["ends"][1]
        for x, y in itertools.combinations(row["variables"], 2)
    ),
    "crowd": lambda row, at: max(Counter(at[x] for x in row["variables"]).values()) <= row["most"],
    "bound_clause": lambda row, at: any(
        sign * at[x] <= bound
        for x, sign, bound in zip(row["variables"], row["signs"], row["bounds"], strict=True)
    ),
    "combined_sum": lambda row, at: (
        sum(a * at[x] for a, x in zip(row["coefficients"], row["variables"], strict=True)) <= row["bound"]
    ),
    "parity_system": lambda row, at: (
        not any(np.add.reduceat([at[x] for x in row["variables"]], np.cumsum([0, *row["lengths"][:-1]])) % 2)
    ),
    "recovered_table": lambda row, at: (
        [at[x] for x in row["variables"]] in np.reshape(row["rows"], (-1, len(row["variables"]))).tolist()
    ),
}


def holds(block, values):
    """Of a block with one row."""
    if block.kind.is_implied:
        (row,) = block.rows()
        return all(MEANING_OF_IMPLIED[block.kind.name](row, at) for at in values.tolist())
    return not len(RowCheck(block.kind.name, 1, block.for_kernel()).violations(values))


def test_each_presolved_row_follows_from_its_origins():
    several = Counter()
    for seed, make in itertools.product(
        range(SEEDS // 8), (with_repeats, with_exclusions, with_disequalities, with_implications, with_orders)
    ):
        case = make(seed)
        problem = problem_of(text_with_outputs(case, case.variables))
        rows = list(itertools.product(*(x.domain for x in case.variables)))
        values, views = assignments_of(problem.model, rows), problem.presolved.views
        is_merged = (values == values[:, views.base] * views.sign + views.offset).all(axis=1)
        truths = np.array(
            [[meaning(*value_of(given, row)) for row in rows] for _, meaning, given in case.constraints]
        )
        for block in problem.presolved.blocks:
            for row in range(len(block)):
                origins = block.origin_lists().row(row)
                assert len(origins) and min(origins) >= 0
                assert holds(block[np.array([row])], values[is_merged & truths[origins].all(axis=0)])
                several[block.kind.name] += 1 < len(origins) < len(case.constraints)
    assert all(several[kind] for kind in ("linear", "clique", "combined_sum", "recovered_table"))


def test_the_passes_keep_every_solution_of_the_outputs():
    work = Counter()
    for seed, make in itertools.product(
        range(SEEDS),
        (with_repeats, with_definitions, with_exclusions, with_implications, with_orders, with_gates),
    ):
        model = make(seed)
        shown = [x for x in model.variables if random.Random(f"{seed}{x}").random() < 0.6]
        text = text_with_outputs(model, shown)
        printed = run(text, "-a", "-s", "--eliminate", "off")
        found = [tuple(int({"true": 1, "false": 0}.get(v, v)) for v in s.values()) for s in printed.solutions]
        assert sorted(found) == sorted({tuple(row[x.index] for x in shown) for row in model.solutions()}), (
            text
        )
        work.update(
            {
                name: int(printed.statistics[name]) > 0
                for name in COUNTS
                if name not in ("restatedTables", "dominatedVariables")
            }
        )
    assert min(work.values()) > 1


def test_literals_on_a_cycle_and_opposite_orders_are_merged():
    cycle = "var bool: a; var bool: b; var bool: c; constraint bool_clause([b],[a]);"
    cycle += "constraint bool_clause([],[b,c]); constraint bool_clause([c,a],[]); solve satisfy;"
    assert problem_of(cycle).presolved.counts["mergedVariables"] == 2
    orders = "var 1..3: x; var 1..3: y; var bool: a :: output_var; var bool: b :: output_var;"
    orders += "constraint int_lt_reif(x,y,a); constraint int_lt_reif(y,x,b);"
    for differ, merged in (("", 0), ("constraint fzn_all_different_int([x,y]);", 1)):
        assert problem_of(f"{orders}{differ}solve satisfy;").presolved.counts["mergedVariables"] == merged


def test_dominated_variables_are_fixed_only_where_any_best_solution_will_do():
    fixed = 0
    for seed in range(3 * SEEDS):
        model = RandomModel(seed)
        chance = model.random
        xs, flag = [declare(model, range(3)) for _ in range(4)], declare(model)
        total = declare(model, range(chance.choice((-12, -12, -1)), chance.choice((13, 13, 2))))
        require(
            model,
            "int_lin_eq",
            [*chance.choices((-1, 0, 1, 2), k=3), chance.choice((1, -1))],
            [*xs[:3], total],
            0,
        )
        require(model, "int_lin_le", chance.choices((-1, 1), k=3), chance.sample(xs, 3), chance.randint(0, 2))
        require(
            model, chance.choice(("int_le_imp", "int_le_reif")), chance.choice(xs), chance.choice(xs), flag
        )
        text, solutions = text_with_outputs(model, model.variables), model.solutions()
        for goal, best in (("minimize", min), ("maximize", max)):
            printed = run(text.replace("satisfy", f"{goal} {total}"), "-s", "--eliminate", "off")
            assert printed.values(str(total)) == [best(row[-1] for row in solutions)], text
            fixed += int(printed.statistics["dominatedVariables"])
        if seed < SEEDS // 2:
            assert len(run(text, "-a").solutions) == len(solutions)
    assert fixed > SEEDS


def test_without_presolve_no_pass_runs():
    printed = run(with_repeats(0).text(), "-s", "--presolve", "off")
    assert {printed.statistics[name] for name in (*COUNTS, "probedValues")} == {"0"}


@pytest.mark.parametrize("level", ["auto", "ac", "fc", "maxrpc3rm"])
def test_cliques_are_found_at_every_binary_level(level):
    assert run(queens(5), "-s", "--binary", level, "--eliminate", "off").statistics["foundCliques"] == "1"


@pytest.mark.parametrize(
    ("steps", "is_ordered", "is_circuit"), [(3, True, True), (2, True, False), (3, False, False)]
)
def test_a_circuit_is_found_only_in_a_whole_order_of_visits(steps, is_ordered, is_circuit):
    text = "".join(f"var 1..4: {letter}{i};" for letter in "xz" for i in range(4))
    text += "constraint fzn_all_different_int([x0,x1,x2,x3]);"
    text += "constraint fzn_all_different_int([z0,z1,z2,z3]);" * is_ordered
    text += "".join(f"constraint array_var_int_element(z{i},[x0,x1,x2,x3],z{i + 1});" for i in range(steps))
    expected = [
        (*x, *z)
        for x in itertools.permutations(range(1, 5))
        for z in itertools.product(range(1, 5), repeat=4)
        if all(x[z[i] - 1] == z[i + 1] for i in range(steps)) and (len(set(z)) == 4 or not is_ordered)
    ]
    assert sorted(solve(text + "solve satisfy;", expected)[0]) == expected
    blocks = problem_of(text + "solve satisfy;").presolved.blocks
    assert any(block.kind.name == "circuit" for block in blocks) == is_circuit


def test_a_float_that_is_an_integer_times_zero_is_zero():
    text = "var {-5,4}: n; var float: f; var float: g :: output_var; constraint int2float(n,f);"
    assert run(text + "constraint float_times(f,0.0,g); solve satisfy;").solutions == [{"g": "0.0"}]


def test_a_domain_that_lowering_empties_is_a_refutation_for_every_engine():
    text = (
        "var -4..-3: m; var {2,4}: n; var float: f; var float: zero; var 740.0..752.5: g :: output_var;"
        "constraint int2float(m,f); constraint int2float(n,f); constraint int2float(0,zero);"
        "constraint float_lin_eq([-300.0,-1.0],[-2.5,g],0.0); solve minimize g;"
    )
    assert run_hurried(text.encode(), []) == "=====UNSATISFIABLE=====\n"
