"""Each presolve pass keeps every solution, on models that give it work."""

import itertools
import random
from collections import Counter

from tauten._presolve.passes import COUNTS
from tests.flatzinc.in_process.harness import SEEDS, RandomModel, Variable, text_of
from tests.flatzinc.in_process.meanings import MEANINGS
from tests.flatzinc.in_process.printed import run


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


def test_the_passes_keep_every_solution_of_the_outputs():
    work = Counter()
    for seed, make in itertools.product(range(SEEDS), (with_repeats, with_definitions, with_exclusions)):
        model = make(seed)
        shown = [x for x in model.variables if random.Random(f"{seed}{x}").random() < 0.6]
        lines = [f"constraint {name}({text_of(given)[1:-1]});" for name, _, given in model.constraints]
        for x in model.variables:
            domain = "bool" if x.is_boolean else f"{x.domain[0]}..{x.domain[-1]}"
            lines.insert(
                x.index, f"var {domain}: {x} :: {'output_var' if x in shown else 'var_is_introduced'};"
            )
        text = "\n".join([*lines, "solve satisfy;"])
        printed = run(text, "-a", "-s", "--eliminate", "off")
        found = [tuple(int({"true": 1, "false": 0}.get(v, v)) for v in s.values()) for s in printed.solutions]
        assert sorted(found) == sorted({tuple(row[x.index] for x in shown) for row in model.solutions()}), (
            text
        )
        work.update({name: int(printed.statistics[name]) > 0 for name in COUNTS})
    assert min(work.values()) > 1


def test_without_presolve_no_pass_runs():
    printed = run(with_repeats(0).text(), "-s", "--presolve", "off")
    assert {printed.statistics[name] for name in (*COUNTS, "probedValues")} == {"0"}
