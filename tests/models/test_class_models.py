"""Small instances of the classes have the answers that theory gives, according to Gecode."""

import subprocess
from itertools import product

import pytest
from generators.catalogue import CLASSES

# Gecode has no negative_table, so the tests supply its meaning.
NEGATIVE_TABLE = """
predicate negative_table(array [int] of var int: xs, array [int, int] of int: rows) =
  forall (r in index_set_1of2(rows)) (exists (i in index_set(xs)) (xs[i] != rows[r, i]));
"""


def solve(instance, folder, *flags):
    (folder / "tauten.mzn").write_text(NEGATIVE_TABLE)
    with (folder / "instance.dzn").open("w") as file:
        instance.write(file)
    command = ["minizinc", "--solver", "gecode", "-G", "std", "-I", folder, *flags]
    output = subprocess.check_output([*command, instance.model_path, file.name], text=True, timeout=60)
    assert output.endswith(("==========\n", "=====UNSATISFIABLE=====\n"))
    return output


@pytest.mark.parametrize(
    ("name", "parameters", "solutions"),
    [
        ("queens", {"size": 6}, 4),
        ("dubois", {"degree": 4}, 0),
        ("aim", {"variables": 12, "clauses": 20}, 1),
        ("aim", {"variables": 12, "clauses": 20, "satisfiable": 0}, 0),
        ("quasigroup-holes", {"order": 3, "holes": 9}, 12),
        ("colouring", {"vertices": 4, "edges": 6, "colours": 5}, 5 * 4 * 3 * 2),
        ("chessboard", {"rows": 2, "columns": 2, "colours": 3}, 3**4 - 3),
        ("queens-knights", {"size": 4, "knights": 3}, 0),
        # Two placings of the queens, and 48 knight's moves.
        ("queens-knights", {"size": 4, "knights": 2, "linked": 0}, 2 * 48),
        ("schur", {"balls": 3, "boxes": 4}, 4 * 3 * 2),
        ("schur", {"balls": 9, "boxes": 2, "all_different": 0}, 0),
        ("boolean-schur", {"balls": 3}, 3**3 - 3),
        ("5-sat", {"variables": 5, "constraints": 1}, 2**5 - 1),
        ("bdd", {"variables": 6, "arity": 6, "constraints": 1, "tuples": 20}, 20),
        ("web-services", {"variables": 6, "arity": 3}, 0),
        ("random-linear", {"variables": 2, "arity": 2, "constraints": 1}, sum(range(12))),
    ],
)
def test_number_of_solutions(name, parameters, solutions, tmp_path):
    assert solve(CLASSES[name].generate(1, **parameters), tmp_path, "-a").count("----------") == solutions


def test_max_csp_optimum(tmp_path):
    instance = CLASSES["max-csp-40-5"].generate(1, variables=5, values=3, constraints=8, forbidden=7)
    constraints = list(zip(instance.data["scope"] - 1, instance.data["violated"], strict=True))
    best = min(sum(cost[x[i], x[j]] for (i, j), cost in constraints) for x in product(range(3), repeat=5))
    assert f"_objective = {best};" in solve(instance, tmp_path, "--output-objective")
