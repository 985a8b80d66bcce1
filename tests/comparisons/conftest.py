import json
import sys
from pathlib import Path

import pytest

from tauten_comparisons._command import run


@pytest.fixture(autouse=True)
def private_folders(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


@pytest.fixture
def compare(capsys):
    """Runs tauten-compare; gives its exit code, its output and its messages."""

    def compare(*arguments):
        code = run([str(argument) for argument in arguments])
        return code, *capsys.readouterr()

    return compare


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def faulty(write):
    """The .msc of a solver that has the named fault."""

    def faulty(fault):
        configuration = {
            "id": f"org.tauten.test.{fault}",
            "name": fault,
            "version": "1",
            "executable": [sys.executable, str(Path(__file__).with_name("faulty_solver.py")), fault],
            "stdFlags": ["-a"],
        }
        return write(f"{fault}.msc", json.dumps(configuration))

    return faulty
