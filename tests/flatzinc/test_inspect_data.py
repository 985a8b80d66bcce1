"""`tauten inspect` takes its data as `minizinc` does."""

import pytest

from tauten_flatzinc._tauten_command import main


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lib").mkdir()
    for name, text in {
        "m.mzn": 'include "size.mzn"; int: a; int: b; int: c; array[1..size] of var 1..2: x;',
        "more.mzn": "int: d; int: e; int: f; int: g;",
        "lib/size.mzn": "int: size = a + b + c + d + e + f + g;",
        "a.dzn": "a = 1;",
        "b.json": '{"b": 2}',
        "c.dzn": "c = 4;",
    }.items():
        (tmp_path / name).write_text(text)


def test_every_way_of_giving_data_at_once(capsys):
    arguments = [
        "-Dd=8",
        "a.dzn",
        "--search-dir",
        "lib",
        "m.mzn",
        "--data",
        "c.dzn",
        "b.json",
        "-D",
        "e = 16;",
    ]
    arguments += ["more.mzn", "--cmdline-data=f=32", "--cmdline-json-data", '{"g": 64}']
    assert main(["inspect", *arguments]) == 0
    assert "of 254 in 127 variables" in capsys.readouterr().out


@pytest.mark.parametrize("flags", [[], ["--conflict"]])
def test_missing_data_is_named(capsys, flags):
    assert main(["inspect", "-Ilib", "m.mzn", "-m", "more.mzn", "a.dzn", "-Dc=1;d=1;e=1;g=1", *flags]) == 1
    error = capsys.readouterr().err
    assert "needs a value for b, f." in error and '-D "b = ...; f = ...;"' in error


@pytest.mark.parametrize("arguments", [["-Dn=3"], ["m.mzn", "--nonsense", "a.dzn"]])
def test_bad_usage(arguments):
    with pytest.raises(SystemExit, match="2"):
        main(["inspect", *arguments])
