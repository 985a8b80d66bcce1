"""Symmetry breaking: what it removes against the orbits of brute force, and when it must stay out."""

import itertools
import math

import pytest

from tauten._driver.check import Check
from tauten._model.columns import ints
from tauten._model.errors import FailedCheck
from tauten._model.options import Settings
from tauten._model.query import Query, Wanted
from tauten._presolve.symmetry.breaking import Breaking
from tauten._structure.problem import Problem
from tauten_flatzinc._annotations import stated_search
from tauten_flatzinc._arguments import FIRST_VARIABLE
from tauten_flatzinc._reader import read_bytes
from tauten_flatzinc._translation import translate
from tests.backend.turns import hurry
from tests.flatzinc.in_process.printed import UNSATISFIABLE, run


@pytest.fixture
def at_once(monkeypatch):
    hurry(monkeypatch, 50)


def declared(count, domain):
    return "".join(f"var {domain}: x{i} :: output_var;" for i in range(count))


def colouring(edges, count, colours):
    return declared(count, f"1..{colours}") + "".join(f"constraint int_ne(x{a},x{b});" for a, b in edges)


def kept(text, solutions):
    """Those that satisfy all that would be added."""
    document = read_bytes(text.encode())
    model = translate(document)
    model.outputs = shown = ints(range(len(solutions[0]))) + FIRST_VARIABLE
    problem = Problem(model, stated_search(document, model)[0], Settings(), Query(Wanted.EACH))
    presolved = problem.presolved
    breaking = Breaking(presolved.model, presolved.views, problem.stated, problem.definitions.is_defined)
    model = model.copy()
    model.blocks = [added.blocks[0] for added in breaking.steps() if added]
    check, found = Check(model, 0), []
    for solution in solutions:
        values = model.lower.copy()
        values[shown] = solution
        try:
            check.require(values[None], "test")
        except FailedCheck:
            continue
        found.append(solution)
    return found


def test_interchangeable_variables_are_sorted_in_the_annotations_direction():
    text = declared(4, "0..3") + "constraint int_lin_le([2,2,2,3],[x0,x1,x2,x3],11);"
    solutions = [x for x in itertools.product(range(4), repeat=4) if 2 * sum(x) + x[3] <= 11]
    assert kept(text + "solve satisfy;", solutions) == [x for x in solutions if x[0] <= x[1] <= x[2]]
    text += "solve :: int_search([x2,x0,x1],input_order,indomain_max,complete) satisfy;"
    assert kept(text, solutions) == [x for x in solutions if x[2] >= x[0] >= x[1]]


def test_interchangeable_values_leave_one_colouring_of_each_partition():
    edges = [(0, 1), (1, 2), (2, 3), (3, 4), (1, 3), (4, 5)]  # No two nodes are alike.
    solutions = [x for x in itertools.product(range(1, 5), repeat=6) if all(x[a] != x[b] for a, b in edges)]
    partitions = [
        tuple(x.index(colour) for colour in x)
        for x in kept(colouring(edges, 6, 4) + "solve satisfy;", solutions)
    ]
    assert sorted(partitions) == sorted({tuple(x.index(colour) for colour in x) for x in solutions})


def test_the_rows_and_columns_of_a_matrix_are_both_ordered():
    rows = [[f"x{3 * i + j}" for j in range(3)] for i in range(3)]
    lines = [*rows, *zip(*rows, strict=True)]
    text = declared(9, "0..2") + "".join(
        f"constraint int_lin_le([1,1,1],[{','.join(x)}],{2 + (x in rows)});" for x in lines
    )
    matrices = [
        m
        for m in itertools.product(
            [x for x in itertools.product(range(3), repeat=3) if sum(x) <= 3], repeat=3
        )
        if max(map(sum, zip(*m, strict=True))) <= 2
    ]
    ordered = [m for m in matrices if sorted(m) == list(m) and sorted(c := list(zip(*m, strict=True))) == c]
    assert kept(text + "solve satisfy;", [sum(m, ()) for m in matrices]) == [sum(m, ()) for m in ordered]


@pytest.mark.parametrize("limits", [(4, 4, 4), (4, 4, 3)])
def test_the_members_of_every_group_are_ordered_and_so_are_groups_that_are_alike(limits):
    text = declared(9, "0..2") + "".join(
        f"constraint int_lin_le([1,1,1],[x{3 * i},x{3 * i + 1},x{3 * i + 2}],{limit});"
        for i, limit in enumerate(limits)
    )
    groups = [[x for x in itertools.product(range(3), repeat=3) if sum(x) <= limit] for limit in limits]
    solutions = list(itertools.product(*groups))
    alike = limits.count(4)
    ordered = [
        m for m in solutions if all(sorted(x) == list(x) for x in m) and sorted(m[:alike]) == list(m[:alike])
    ]
    assert kept(text + "solve satisfy;", [sum(m, ()) for m in solutions]) == [sum(m, ()) for m in ordered]


@pytest.mark.parametrize(
    "rest",
    [
        "constraint int_lin_le([1,2,3],[x0,x1,x2],9); solve satisfy;",
        "constraint int_le(x0,x1); constraint int_le(x1,x2); solve satisfy;",
        "constraint int_lin_le([1,1,2],[x0,x1,x2],9); solve maximize x0;",
        "constraint tauten_table_int([x0,x1,x2],[0,1,2,2,1,1]); solve satisfy;",
    ],
)
def test_nothing_is_broken_where_the_variables_differ(rest):
    everything = list(itertools.product(range(4), repeat=3))
    assert kept(declared(3, "0..3") + rest, everything) == everything


def pigeons(count):
    names = [[f"p{i}_{j}" for j in range(count - 1)] for i in range(count)]
    text = "".join(f"var bool: {name};" for row in names for name in row)
    text += "".join(f"constraint bool_clause([{','.join(row)}],[]);" for row in names)
    for first, second in itertools.combinations(names, 2):
        text += "".join(f"constraint bool_clause([],[{a},{b}]);" for a, b in zip(first, second, strict=True))
    return text + "solve satisfy;"


def test_it_shortens_a_refutation(at_once):
    flags = "-s", "--relaxation", "off", "--eliminate", "off", "--local-search", "off"
    broken, whole = (run(pigeons(8), *flags, "--symmetry", choice) for choice in ("auto", "off"))
    assert broken.status == whole.status == UNSATISFIABLE
    assert int(broken.statistics["symmetries"]) > 0 and "symmetries" not in whole.statistics
    assert int(broken.statistics["failures"]) < int(whole.statistics["failures"]) / 2


def test_it_never_changes_an_enumeration_an_annotation_or_a_hint(at_once):
    text = colouring(itertools.combinations(range(5), 2), 5, 5)
    assert len(run(text + "solve satisfy;", "-a", "-f").solutions) == math.factorial(5)
    assert run(text + "solve satisfy;", "--count").statistics["solutionCount"] == str(math.factorial(5))
    names = "[x0,x1,x2,x3,x4]"
    for annotation, flags, expected in (
        (f"int_search({names},input_order,indomain_median,complete)", (), [3, 2, 4, 1, 5]),
        (f"warm_start({names},[2,5,1,4,3])", ("-f",), [2, 5, 1, 4, 3]),
    ):
        printed = run(f"{text}solve :: {annotation} satisfy;", *flags, "-s")
        assert list(map(int, printed.solutions[0].values())) == expected
        assert "symmetries" not in printed.statistics
