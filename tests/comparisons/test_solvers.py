"""A solver is the one that was asked for, whatever else is registered under its id."""

import json
from pathlib import Path

import pytest

from tauten_comparisons._references import registration
from tauten_comparisons._references.solving import REFERENCES
from tauten_comparisons._running.compiling import compile_model
from tauten_comparisons._running.solvers import find_solver
from tauten_flatzinc._registration import register


def install(folder, configuration):
    """An installation whose library turns all_different into a predicate named after the folder."""
    (folder / "library").mkdir(parents=True)
    (folder / "library" / "fzn_all_different_int.mzn").write_text(
        f"predicate from_{folder.name}(array[int] of var int: x);"
        f"predicate fzn_all_different_int(array[int] of var int: x) = from_{folder.name}(x);"
    )
    (folder / "program").touch(mode=0o755)
    path = folder / "solver.msc"
    path.write_text(json.dumps(configuration | {"executable": "./program", "mznlib": "library"}))
    return path


@pytest.fixture
def flatzinc_for(write, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("MZN_SOLVER_PATH", str(tmp_path / "registered"))
    model = write(
        "model.mzn", 'include "all_different.mzn"; array[1..3] of var 1..3: x; constraint all_different(x);'
    )
    return lambda solver: compile_model([model], solver, tmp_path / "cache").flatzinc.read_text()


@pytest.mark.parametrize("name", ["tauten", "ref-sat"])
def test_another_installation_does_not_stand_in_for_ours(name, flatzinc_for, tmp_path):
    ours = register(tmp_path) if name == "tauten" else registration.register(REFERENCES[name], tmp_path)
    install(tmp_path / "registered", json.loads(ours.read_text()))
    solver = find_solver(name, tmp_path / "scratch")
    assert Path(solver.command[0]).name == f"fzn-{name}"
    assert "constraint fzn_all_different_int(" in flatzinc_for(solver)


def test_a_registered_solver_does_not_stand_in_for_a_file(flatzinc_for, tmp_path):
    configuration = {"id": "org.example.twin", "name": "Twin", "version": "1"}
    install(tmp_path / "registered", configuration)
    install(tmp_path / "chosen", configuration)
    solver = find_solver("chosen/solver.msc", tmp_path / "scratch")
    assert Path(solver.command[0]).samefile(tmp_path / "chosen" / "program")
    assert "constraint from_chosen(" in flatzinc_for(solver)
