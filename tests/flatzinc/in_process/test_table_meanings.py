"""Tables that mean or imply a comparison: every solution is kept, and hidden pigeons are counted."""

import itertools
import operator
from random import Random

import pytest

from tests.flatzinc.in_process.harness import SEEDS
from tests.flatzinc.in_process.printed import run

COMPARISONS = (operator.ne, operator.eq, operator.le, operator.ge)


def text_of(domains, tables, predicate="tauten_table_int"):
    lines = [f"var {min(values)}..{max(values)}: x{i} :: output_var;" for i, values in enumerate(domains)]
    for (x, y), rows in tables:
        lines.append(f"constraint {predicate}([x{x},x{y}],{[value for row in rows for value in row]});")
    return "\n".join([*lines, "solve satisfy;"])


def solutions_of(printed):
    return sorted(tuple(map(int, solution.values())) for solution in printed.solutions)


@pytest.mark.parametrize("is_negative", [False, True])
def test_a_table_is_restated_just_if_it_is_a_comparison(is_negative):
    outcomes = set()
    for seed in range(2 * SEEDS):
        chance = Random(seed)
        domains = [range(low, low + chance.randint(2, 5)) for low in chance.choices(range(-2, 2), k=2)]
        box, compare, gap = (
            set(itertools.product(*domains)),
            chance.choice(COMPARISONS),
            chance.randint(-2, 2),
        )
        listed = {(a, b) for a, b in box if compare(a - b, gap)} ^ set(chance.sample(sorted(box), seed % 3))
        rows = [*listed, *list(listed)[:2], (9, 9)]
        chance.shuffle(rows)
        allowed = box - listed if is_negative else listed
        predicate = "tauten_negative_table_int" if is_negative else "tauten_table_int"
        printed = run(text_of(domains, [((0, 1), rows)], predicate), "-a", "-s", "--eliminate", "off")
        assert solutions_of(printed) == sorted(allowed), seed
        meanings = [{(a, b) for a, b in box if c(a - b, d)} for c in COMPARISONS for d in range(-9, 10)]
        is_comparison = bool(listed) and listed in meanings
        assert printed.statistics["restatedTables"] == str(int(is_comparison)), seed
        outcomes.add(is_comparison)
    assert outcomes == {False, True}


def nearly_different(count, values, chance, exempt=()):
    """No table is a plain disequality, since each lacks one more pair."""
    pairs = [(a, b) for a, b in itertools.product(values, repeat=2) if a != b or a in exempt]
    extra = [pair for pair in pairs if pair[0] != pair[1]]
    return [
        (scope, sorted(set(pairs) - {chance.choice(extra)}))
        for scope in itertools.combinations(range(count), 2)
    ]


@pytest.mark.parametrize("exempt", [(), (0,)])
def test_cliques_of_tables_keep_every_solution(exempt):
    for seed in range(3):
        tables = nearly_different(5, range(5), Random(seed), exempt)
        expected = [
            row
            for row in itertools.product(range(5), repeat=5)
            if all((row[x], row[y]) in rows for (x, y), rows in tables)
        ]
        printed = run(text_of([range(5)] * 5, tables), "-a", "-s", "--eliminate", "off")
        assert expected and solutions_of(printed) == expected and printed.statistics["foundCliques"] == "1"


def test_pigeons_behind_tables_are_counted():
    text = text_of([range(11)] * 12, nearly_different(12, range(11), Random(0)))
    printed = run(text, "-s", "-t", "5000", "--eliminate", "off")
    assert int(printed.statistics["failures"]) <= 1 and not printed.solutions


def test_pigeons_behind_arithmetic_are_counted():
    lines, rows = [f"var 0..10: x{i} :: output_var;" for i in range(12)], []
    for k, (x, y) in enumerate(itertools.combinations(range(12), 2)):
        lines += [f"var -10..10: d{k} :: var_is_introduced;", f"var 0..10: a{k} :: var_is_introduced;"]
        rows += [f"int_lin_eq([1,-1,-1],[x{x},x{y},d{k}],0)", f"int_abs(d{k},a{k})", f"int_lt(0,a{k})"]
    text = "\n".join([*lines, *(f"constraint {row};" for row in rows), "solve satisfy;"])
    printed = run(text, "-s", "-t", "5000", "--eliminate", "off")
    assert int(printed.statistics["failures"]) <= 1 and not printed.solutions
