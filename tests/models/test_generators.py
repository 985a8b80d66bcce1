"""The generators give what was asked for, and the same thing for the same seed."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from generators.catalogue import CLASSES
from generators.command import main
from generators.instance import MODELS

SMALLER = {
    "positive-8": {"tuples": 50},
    "positive-10": {"tuples": 50},
    "random-ternary": {"tuples": 50},
    "random-ternary-forced": {"tuples": 50},
    "bdd": {"tuples": 500},
    "web-services": {"variables": 50},
}
UNSEEDED = {"queens-knights", "dubois", "schur", "chessboard", "web-services", "queens", "boolean-schur"}


def tables(instance):
    data = instance.data
    relations = np.split(data["rows"], data["first_row"][1:-1] - 1)
    for scope, relation in zip(data["scope"], data["relation"], strict=True):
        yield scope - 1, [tuple(row) for row in relations[relation - 1].tolist()]


@pytest.mark.parametrize("name", CLASSES)
def test_the_seed_decides_the_file(name, tmp_path, capsys):
    def written(seed, folder):
        sizes = [f"--{parameter}={value}" for parameter, value in SMALLER.get(name, {}).items()]
        main([name, "--seed", str(seed), "--out", str(tmp_path / folder), *sizes])
        model, data = map(Path, capsys.readouterr().out.splitlines())
        assert model.is_file()
        return [line for line in data.read_text().splitlines() if not line.startswith("%")]

    first = written(1, "first")
    assert written(1, "second") == first
    assert (written(2, "third") == first) == (name in UNSEEDED)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("name", "extra"), [("positive-8", {}), ("bdd", {}), ("bdd", {"relations": 4})])
def test_forced_tables_have_their_size_and_their_solution(name, extra, seed):
    instance = CLASSES[name].generate(
        seed, variables=9, arity=6, constraints=12, tuples=15, forced=1, **extra
    )
    found = list(tables(instance))
    assert len({frozenset(scope) for scope, _ in found}) == len(found) == 12
    for scope, rows in found:
        assert len(set(scope)) == 6
        assert len(rows) == 15
        assert rows == sorted(set(rows))
        assert tuple(instance.planted[scope]) in rows


@pytest.mark.parametrize("clauses", [104, 160, 200, 340])
def test_aim_has_its_size_and_its_solution(clauses):
    instance = CLASSES["aim"].generate(3, clauses=clauses)
    assert [tuple(instance.planted[scope]) in rows for scope, rows in tables(instance)] == [True] * clauses


def test_holes_are_punched_in_a_latin_square():
    instance = CLASSES["quasigroup-holes"].generate(4, order=9, holes=30)
    square, given = instance.planted.reshape(9, 9), instance.data["given"]
    assert all(sorted(line) == list(range(1, 10)) for line in [*square, *square.T])
    assert np.count_nonzero(given == 0) == np.count_nonzero(given != square) == 30


def test_a_completion_problem_has_no_direct_clash():
    given = CLASSES["quasigroup-completion"].generate(4).data["given"]
    assert np.count_nonzero(given == 0) == 120
    assert all(len(set(line) - {0}) == np.count_nonzero(line) for line in [*given, *given.T])


@pytest.mark.parametrize("seed", range(5))
def test_max_csp_is_connected_and_as_tight_as_asked(seed):
    data = CLASSES["max-csp-25-10"].generate(seed).data
    assert data["violated"].sum(axis=(1, 2)).tolist() == [85] * 37
    reached = {1}
    for _ in range(25):
        reached.update(*(edge for edge in data["scope"].tolist() if reached.intersection(edge)))
    assert reached == set(range(1, 26))


def test_web_services_slides_a_window():
    data = CLASSES["web-services"].generate(0, variables=5, arity=3).data
    assert data["scope"].tolist() == [[1, 2, 3], [2, 3, 4], [3, 4, 5], [1, 2, 3]]
    assert data["coefficient"].tolist() == [[-1] * 3] * 3 + [[1] * 3]
    assert data["bound"].tolist() == [-11, -11, -11, 9]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("random-binary --constraints 781", "1 to 780 constraints"),
        ("random-binary --tuples 122", "1 to 121 tuples"),
        ("random-binary --forced 2", "0 or 1"),
        ("random-binary --seed -1", "negative"),
        ("sparse-50-10 --constraints 48", "too few constraints"),
        ("aim --clauses 100", "at least 104 clauses"),
        ("", "--list"),
    ],
)
def test_impossible_parameters_are_refused(arguments, message, capsys):
    with pytest.raises(SystemExit) as stop:
        main(arguments.split())
    assert stop.value.code == 2
    assert message in capsys.readouterr().err


def test_the_script_lists_every_class():
    listing = subprocess.check_output([sys.executable, MODELS.parent / "generate.py", "--list"], text=True)
    assert [line.split()[0] for line in listing.splitlines()[::2]] == list(CLASSES)


@pytest.mark.parametrize(
    "setting", [{"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}, {"PYTHONIOENCODING": "ascii"}]
)
def test_the_script_runs_in_an_ascii_setting(setting, tmp_path):
    def printed(*arguments):
        command = [sys.executable, MODELS.parent / "generate.py", *arguments]
        return subprocess.check_output(command, env=os.environ | setting)

    assert rb"S\xe1nchez" in printed("--list")
    path = printed("boolean-schur", "--out", tmp_path / "größe").splitlines()[-1]
    assert os.path.isfile(path)


@pytest.mark.parametrize("arguments", ["--list", "boolean-schur"])
def test_the_script_stops_quietly_at_a_closed_pipe(arguments, tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, MODELS.parent / "generate.py", arguments]
    finished = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, cwd=tmp_path)
    os.close(writing)
    assert (finished.returncode, finished.stderr) == (0, b"")
