"""`tauten register`, `unregister` and `doctor`, and what registering makes possible."""

import json
import re
import sys
from pathlib import Path

import minizinc
import pytest

from tauten_flatzinc._registration import default_directory
from tauten_flatzinc._setup import doctor, locations
from tauten_flatzinc._tauten_command import main


@pytest.fixture
def home(tmp_path, monkeypatch):
    folder = tmp_path / "my home é"
    folder.mkdir()
    monkeypatch.setenv("HOME", str(folder))
    monkeypatch.delenv("MZN_SOLVER_PATH", raising=False)
    monkeypatch.setattr(locations, "bundled_minizincs", lambda *_: [])
    return folder


@pytest.fixture
def tauten(home, capsys):
    def call(*arguments):
        code = main(list(map(str, arguments)))
        return code, "".join(capsys.readouterr())

    return call


@pytest.fixture
def registered(tauten, home):
    tauten("register")
    return home / ".minizinc" / "solvers" / "tauten.msc"


@pytest.fixture
def solver_runs(monkeypatch):
    """Spares a start of the solver in the tests of later checks."""
    monkeypatch.setattr(doctor, "_check_solver", lambda: doctor.Finding("ok", "it runs"))


def script(path, body):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


def test_a_sound_installation_passes_every_check(tauten, registered):
    code, printed = tauten("doctor")
    assert (code, [line.split()[0] for line in printed.splitlines()]) == (0, ["ok"] * 4)
    assert str(registered) in printed


def test_a_broken_solver_is_found(tauten, home, monkeypatch):
    script(home / "numpy.py", "raise ImportError('no NumPy here')")
    monkeypatch.setenv("PYTHONPATH", str(home))
    code, printed = tauten("doctor")
    assert code == 1
    assert "no NumPy here" in printed and "Remedy: reinstall Tauten" in printed


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda file: file.unlink(), "not registered"),
        (lambda file: file.write_text('{"id":'), "does not accept"),
        (lambda file: file.write_text(file.read_text().replace("fzn-tauten", "gone")), "gone, not "),
        (lambda file: file.write_text(file.read_text().replace("--learning", "--old")), "extraFlags has"),
    ],
)
def test_a_bad_registration_is_cured_by_the_remedy(tauten, registered, solver_runs, damage, cause):
    sound = registered.read_bytes()
    damage(registered)
    code, printed = tauten("doctor")
    assert code == 1
    assert cause in printed and "Remedy: run `tauten register`" in printed
    tauten("register")
    assert registered.read_bytes() == sound


def test_a_stale_second_registration_is_named(tauten, registered, home, solver_runs, monkeypatch):
    (home / "tauten.msc").write_text(json.dumps(json.loads(registered.read_text()) | {"version": "0.0.1"}))
    monkeypatch.setenv("MZN_SOLVER_PATH", str(home))
    code, printed = tauten("doctor")
    assert code == 1
    assert f"tauten unregister --dir '{home}'" in printed


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("echo MiniZinc to FlatZinc converter, version 2.5.5", "MiniZinc 2.5.5 is too old"),
        ("echo hello", "does not report a MiniZinc version"),
        ("echo no libgecode >&2; exit 127", "no libgecode"),
        ('[ "$1" = --solver ] && echo =====UNKNOWN===== || exec minizinc "$@"', "A tiny model is not solved"),
    ],
)
def test_a_bad_minizinc_is_named(tauten, registered, home, solver_runs, body, cause):
    code, printed = tauten("doctor", "--minizinc", script(home / "program", body))
    assert code == 1
    assert cause in printed and "install MiniZinc" in printed


@pytest.mark.parametrize(
    ("version", "status"), [("2.7.6", "note"), ("2.9.3", "note"), ("2.9.7", "ok"), ("2.10.0", "ok")]
)
def test_a_minizinc_that_miscompiles_is_named(home, version, status):
    finding = doctor._check_version(script(home / "program", f"echo MiniZinc converter, version {version}"))
    assert (finding.status, "--no-half-reifications" in finding.remedy) == (status, status == "note")


def test_without_minizinc_on_the_path(tauten, registered, home, solver_runs, monkeypatch):
    [installed] = locations.installed_minizincs()
    monkeypatch.setenv("PATH", str(home))
    code, printed = tauten("doctor")
    assert (code, "neither on the PATH nor" in printed) == (1, True)
    monkeypatch.setattr(locations, "bundled_minizincs", lambda *_: [installed])
    code, printed = tauten("doctor")
    assert (code, f"add {installed.parent} to the PATH" in printed) == (0, True)


@pytest.mark.parametrize(
    ("platform", "place"),
    [
        ("linux", "home/MiniZincIDE-2.9.3-bundle-linux-x86_64/bin/minizinc"),
        ("linux", "opt/minizinc/bin/minizinc"),
        ("linux", "snap/bin/minizinc"),
        ("darwin", "Applications/MiniZincIDE.app/Contents/Resources/minizinc"),
        ("darwin", "home/Applications/MiniZincIDE.app/Contents/Resources/bin/minizinc"),
        ("win32", "Program Files/MiniZinc/minizinc.exe"),
        ("win32", "Program Files/MiniZinc IDE (bundled)/minizinc.exe"),
        ("win32", "home/AppData/Local/Programs/MiniZinc/minizinc.exe"),
    ],
)
def test_the_minizinc_of_the_ide_is_found(tmp_path, monkeypatch, platform, place):
    monkeypatch.setenv("PROGRAMFILES", str(tmp_path / "Program Files"))
    program = script(tmp_path / place, "")
    assert locations.bundled_minizincs(platform, tmp_path, tmp_path / "home") == [program]


def test_windows_keeps_solvers_in_the_application_data(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("APPDATA", str(tmp_path))
        patch.setattr(sys, "platform", "win32")
        assert default_directory() == tmp_path / "MiniZinc" / "solvers"


def test_unregister_removes_only_our_file(tauten, registered):
    other = registered.with_name("other.msc")
    other.write_text('{"id": "org.example.other"}')
    assert tauten("unregister")[0] == 0
    assert list(registered.parent.iterdir()) == [other]
    assert tauten("unregister") == (0, f"Nothing to remove: there is no {registered}\n")
    other.rename(registered)
    code, printed = tauten("unregister", "--dir", registered.parent)
    assert (code, "left alone" in printed, registered.exists()) == (1, True, True)


def test_minizinc_python_gets_intermediate_solutions_and_statistics(registered):
    instance = minizinc.Instance(minizinc.Solver.lookup("tauten", refresh=True))
    instance.add_string("""
        var 0..9: x; var 0..9: y;
        constraint 3 * x + 5 * y <= 31;
        solve :: int_search([x, y], input_order, indomain_min) maximize 4 * x + 7 * y;
    """)
    try:
        result = instance.solve(intermediate_solutions=True, eliminate="off")
    finally:
        # The driver would remember this test's home folder.
        minizinc.default_driver._solver_cache = None
    best = max(4 * x + 7 * y for x in range(10) for y in range(10) if 3 * x + 5 * y <= 31)
    objectives = [solution.objective for solution in result.solution]
    assert result.status == minizinc.Status.OPTIMAL_SOLUTION
    assert len(objectives) > 1 and objectives == sorted(set(objectives))
    assert objectives[-1] == result.statistics["objective"] == best
    assert result.statistics["nodes"] > 0 and result.statistics["solveTime"].total_seconds() > 0


def test_the_manuals_example_of_minizinc_python(registered, monkeypatch):
    root = Path(__file__).parents[2]
    [example] = re.findall(r"```python\n(.*?)```", (root / "docs" / "python.md").read_text(), re.DOTALL)
    monkeypatch.chdir(root)
    monkeypatch.setattr(minizinc.default_driver, "_solver_cache", None)
    exec(example, names := {})
    # The shortest ruler with seven marks, from OEIS A003022.
    assert names["result"].objective == 25
