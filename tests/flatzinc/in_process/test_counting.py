"""`--count` and elimination on FlatZinc."""

import itertools
import re

import pytest

from tauten._model.errors import TautenError
from tauten_flatzinc._run import run_text
from tests.backend.elimination_runs import SEEDS
from tests.flatzinc.in_process.harness import RandomModel
from tests.flatzinc.in_process.meanings import MEANINGS


def counted(text, *arguments):
    printed = run_text(text.encode(), ["--count", *arguments])
    return int(re.search(r"solutionCount=(\d+)", printed)[1]), printed


def test_the_count_is_of_distinct_outputs():
    keys = sorted(MEANINGS)
    for seed in range(4 * SEEDS):
        case = RandomModel(seed, reuse=0.4)
        for key in case.random.sample(keys, 1 + seed % 3):
            case.add(key)
        shown = [x for x in case.variables if case.random.random() < 0.7]
        text = case.text()
        for x in shown:
            text = text.replace(f": {x};", f": {x} :: output_var;")
        expected = len({tuple(row[x.index] for x in shown) for row in case.solutions()})
        try:
            count, printed = counted(text)
        except TautenError:
            assert case.outliers, text
            continue
        assert count == expected, text
        assert printed.startswith("==========" if expected else "=====UNSATISFIABLE=====")


def grid(side):
    cells = list(itertools.product(range(side), repeat=2))
    lines = [f"var 1..3: x{r}_{c} :: output_var;" for r, c in cells]
    lines += [f"constraint int_ne(x{r}_{c},x{r}_{c + 1});" for r, c in cells if c + 1 < side]
    lines += [f"constraint int_ne(x{r}_{c},x{r + 1}_{c});" for r, c in cells if r + 1 < side]
    return "\n".join([*lines, "solve satisfy;"])


def colourings_row_by_row(side):
    rows = [row for row in itertools.product(range(3), repeat=side) if all(map(int.__ne__, row, row[1:]))]
    above = [[i for i, other in enumerate(rows) if all(map(int.__ne__, row, other))] for row in rows]
    ways = [1] * len(rows)
    for _ in range(side - 1):
        ways = [sum(ways[i] for i in fitting) for fitting in above]
    return sum(ways)


def test_the_colourings_of_a_grid_are_counted_without_search():
    count, printed = counted(grid(8))
    assert count == colourings_row_by_row(8)
    assert "nodes=0\n" in printed


@pytest.mark.parametrize("method", ["auto", "off"])
def test_with_all_solutions_they_are_printed_as_well(method):
    count, printed = counted(grid(3), "-a", "--eliminate", method)
    assert count == printed.count("----------") == colourings_row_by_row(3)
    assert counted(grid(3), "--eliminate", method)[0] == count


def test_an_unfinished_enumeration_gives_no_count():
    assert "solutionCount" not in run_text(grid(3).encode(), ["--count", "-n", "5"])


@pytest.mark.parametrize(
    "arguments", [["--eliminate-arity", "-2"], ["--memory-limit", "-1"], ["--memory-limit", "x"]]
)
def test_bad_numbers_are_refused(arguments, capsys):
    with pytest.raises(SystemExit):
        run_text(grid(2).encode(), arguments)
    assert f"{arguments[0]}: expected a whole number from" in capsys.readouterr().err
