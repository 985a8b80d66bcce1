"""Only a disagreement exits with 1, and no locale makes a command crash."""

import json
import os
import subprocess

import pytest

from tauten_comparisons._commands import bench, check, fuzz, papers, register
from tauten_comparisons._running.configurations import read_configuration
from tauten_flatzinc._registration import installed_command

FLATZINC = "var 1..2: x :: output_var; solve satisfy;"
ASCII = {
    "locale": {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"},
    "streams": {"PYTHONIOENCODING": "ascii"},
}


@pytest.mark.parametrize(
    ("text", "content"),
    [
        ('{"tags": ["a", ["b", 1,],\n], "c": true}', {"tags": ["a", ["b", 1]], "c": True}),
        ('{"tags": ["a" "b",, "c,]"]}', {"tags": ["a", "b", "c,]"]}),
        (r'{"path": "C:\q\\\"", "": "[{:"}', {"path": 'C:\\q\\"', "": "[{:"}),
    ],
)
def test_a_configuration_is_read_as_minizinc_reads_it(text, content):
    assert read_configuration(text) == content


@pytest.mark.parametrize("is_registered", [True, False])
def test_a_configuration_with_a_trailing_comma_is_used_whole(
    compare, write, faulty, monkeypatch, is_registered
):
    path = faulty("false-unsatisfiable")
    path.write_text(path.read_text().replace('"]', '",]'))
    if is_registered:
        monkeypatch.setenv("MZN_SOLVER_PATH", str(path.parent))
    solver = "org.tauten.test.false-unsatisfiable" if is_registered else path
    _, output, _ = compare(
        "check", write("a.fzn", FLATZINC), "--solver", solver, "--against", "gecode", "--json"
    )
    assert [row["status"] for row in json.loads(output)["solvers"]] == ["unsat", "feasible"]


@pytest.mark.parametrize(
    ("module", "arguments"),
    [(bench, ["a.tsv"]), (check, ["a.fzn"]), (fuzz, []), (papers, []), (register, [])],
)
def test_an_internal_error_is_not_a_disagreement(compare, monkeypatch, module, arguments):
    monkeypatch.setattr(module, "run", lambda _: 1 // 0)
    code, _, messages = compare(module.__name__.rpartition(".")[2], *arguments)
    assert (code, "internal error" in messages, "ZeroDivisionError" in messages) == (3, True, True)


def test_a_damaged_library_is_not_a_disagreement(write, tmp_path):
    write("rich.py", "raise ImportError('damaged')")
    finished = run("tauten-compare", "fuzz", environment={"PYTHONPATH": str(tmp_path)})
    assert (finished.returncode, b"damaged" in finished.stderr) == (3, True)


def test_a_closed_pipe_is_not_a_disagreement(write):
    reading, writing = os.pipe()
    os.close(reading)
    command = [installed_command("tauten-compare"), "check", write("a.fzn", FLATZINC), "--against", "gecode"]
    finished = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (finished.returncode, finished.stderr) == (2, b"tauten-compare: error: the output was closed\n")


def run(command, *arguments, environment):
    return subprocess.run(
        [installed_command(command), *arguments], env=os.environ | environment, capture_output=True
    )


@pytest.mark.parametrize("environment", ASCII.values(), ids=ASCII)
@pytest.mark.parametrize(
    ("command", "code", "printed"),
    [
        ("tauten register --dir größe", 0, "Wrote größe"),
        ("tauten inspect größe.mzn --conflict", 0, "zu gro"),
        ("tauten-compare register --dir größe", 0, "größe"),
        ("tauten-compare bench größe.tsv --solver gecode", 0, "größe, gecode: unsat"),
        ("fzn-tauten größe.fzn", 1, "cannot read größe.fzn"),
    ],
)
def test_a_command_takes_any_text_in_an_ascii_setting(write, environment, command, code, printed):
    write("größe.mzn", 'var 1..2: x; var 1..2: y;\nconstraint x > y + 1 :: "zu groß";')
    write("größe.tsv", "files\tgoal\ngröße.mzn\tsatisfy\n")
    finished = run(*command.split(), environment=environment)
    output = finished.stdout + finished.stderr
    assert b"Traceback" not in output and finished.returncode == code, output
    assert (
        printed.encode("ascii" if "PYTHONIOENCODING" in environment else "utf-8", "backslashreplace")
        in output
    )
