"""The examples in `models/python`, against their twins for CP-SAT."""

import re
import runpy
import tokenize
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[2] / "models" / "python"
NAMES = ["nurses", "flexible_job_shop", "vehicle_routing", "bin_packing", "diet"]


def size_of(path):
    """Lines and tokens of code."""
    with tokenize.open(path) as file:
        tokens = [token for token in tokenize.generate_tokens(file.readline) if token.string.strip()]
    code = [token for token in tokens[1:] if token.type != tokenize.COMMENT]
    return len({token.start[0] for token in code}), len(code)


@pytest.mark.parametrize("name", NAMES)
def test_an_example_is_as_short_as_its_twin_and_has_its_optimum(name, monkeypatch, capsys):
    monkeypatch.syspath_prepend(FOLDER)
    monkeypatch.setattr("sys.argv", [name, "12"])  # Customers, for the routes.
    paths, optima = (FOLDER / f"{name}.py", FOLDER / f"{name}_cpsat.py"), []
    for path in paths:
        runpy.run_path(str(path))
        optima.append(int(re.search(r"OPTIMAL:?\s+objective (\d+)", capsys.readouterr().out)[1]))
    assert optima[0] == optima[1]
    assert all(ours <= theirs for ours, theirs in zip(*map(size_of, paths), strict=True))
