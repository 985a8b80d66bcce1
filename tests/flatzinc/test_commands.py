"""The installed commands, as MiniZinc and a user run them."""

import csv
import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tauten._model.options import OPTIONS
from tauten_flatzinc import _command_line
from tauten_flatzinc._registration import installed_command
from tests.flatzinc.in_process.printed import COMPLETE, UNKNOWN, UNSATISFIABLE, parse

ROOT = Path(__file__).parents[2]
EXPECTED = ROOT / "tests" / "models" / "expected.tsv"
FZN_TAUTEN = installed_command("fzn-tauten")


@pytest.fixture(scope="module")
def minizinc(tmp_path_factory):
    folder = tmp_path_factory.mktemp("solvers é")
    subprocess.run([installed_command("tauten"), "register", "--dir", folder], check=True)
    environment = os.environ | {"MZN_SOLVER_PATH": str(folder), "HOME": str(folder)}

    def call(*arguments):
        return subprocess.run(
            ["minizinc", *arguments], env=environment, capture_output=True, text=True, check=True
        ).stdout

    return call


@pytest.mark.parametrize(
    "row",
    list(csv.DictReader(EXPECTED.read_text().splitlines(), delimiter="\t")),
    ids=lambda row: row["name"],
)
def test_the_examples_through_minizinc(minizinc, row):
    files = [EXPECTED.parent / name for name in row["files"].split()]
    text = minizinc(
        "--solver", "tauten", "-a", "--non-unique", "--output-mode", "dzn", "--output-objective", *files
    )
    assert text.endswith("==========\n")
    found = (
        text.count("----------") if row["goal"] == "count" else re.findall(r"_objective = (.*);", text)[-1]
    )
    assert str(found) == row["value"]


def test_minizinc_lists_every_option(minizinc):
    (solver,) = [
        entry for entry in json.loads(minizinc("--solvers-json")) if entry["id"] == "org.tauten.tauten"
    ]
    assert {option.flag for option in OPTIONS} == {flag[0] for flag in solver["extraFlags"]}


def test_the_options_page_lists_every_option_and_choice():
    page = (ROOT / "docs" / "options.md").read_text()
    for option in OPTIONS:
        (line,) = [line for line in page.splitlines() if line.startswith(f"| `{option.flag}`")]
        assert option.help in line
        assert all(f"`{choice}`" in line for choice in option.choices)


@pytest.fixture
def endless(tmp_path):
    """Pigeons in holes, where using fewer holes than pigeons takes far too long to refute."""
    pigeons = [f"p{i}" for i in range(30)]
    lines = ["var 1..30: holes :: output_var;", *(f"var 1..30: {p};" for p in pigeons)]
    lines += [f"constraint int_le({p},holes);" for p in pigeons]
    lines += [f"constraint int_ne({p},{q});" for p in pigeons for q in pigeons if p < q]
    path = tmp_path / "endless.fzn"
    path.write_text("\n".join([*lines, "solve minimize holes;"]))
    return [FZN_TAUTEN, "--presolve", "off", "-s", path]


def assert_stopped_with_the_best_solution(output):
    printed = parse(output)
    assert (printed.values("holes"), printed.status) == ([30], "")
    assert printed.statistics["objective"] == "30"
    assert output.endswith("%%%mzn-stat-end\n")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_prints_the_best_solution(endless, number):
    with subprocess.Popen(
        [*endless, "-v"], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        next(line for line in process.stderr if line.split()[2:4] == ["solution", "30"])
        process.send_signal(number)
        output, log = process.communicate(timeout=30)
    assert process.returncode == 0 and "% Stopped after" in log and "ticks" in log
    assert_stopped_with_the_best_solution(output)


def test_the_time_limit_prints_the_best_solution(endless):
    assert_stopped_with_the_best_solution(
        subprocess.check_output([*endless, "-t", "2500"], text=True, timeout=30)
    )


def test_the_time_limit_holds_while_reading():
    with subprocess.Popen(
        [FZN_TAUTEN, "-t", "300", "-"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:
        assert process.wait(timeout=30) == 0
        assert process.stdout.read() == UNKNOWN + "\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.fzn"], "cannot read missing.fzn: No such file"),
        ([ROOT / "models" / "queens.mzn"], "looks like MiniZinc, not FlatZinc"),
        (["--learning", "maybe", "x.fzn"], "invalid choice: 'maybe'"),
        (["-t", "soon", "x.fzn"], "expected a whole number"),
    ],
)
def test_an_error_is_a_message_and_a_failing_exit(arguments, message):
    result = subprocess.run([FZN_TAUTEN, *arguments], capture_output=True, text=True)
    assert result.returncode != 0
    assert message in result.stderr
    assert "Traceback" not in result.stderr
    assert result.stdout == ""


GLOBALS = {
    "regular": "array[0..3] of var 0..3: x; constraint regular(x, 3, 2, [|2,1|0,3|1,3|], 1, {1,3});",
    "regular_set": "array[1..3] of var 3..6: x; "
    "constraint regular(x, 2, 4..5, array2d(1..2,4..5,[2,1,0,1]), 1, {2});",
    "mdd": "array[1..2] of var 0..4: x; "
    "constraint mdd(x, 3, [1,2,2], 5, [1,1,2,3,3], [{1},{2,3},{1,2},{2},{4}], [2,3,0,0,0]);",
    "inverse": "array[-1..1] of var 0..9: x; array[4..6] of var -2..2: y; constraint inverse(x, y);",
    "circuit": "array[3..7] of var 0..9: x; constraint circuit(x);",
    "subcircuit": "array[1..4] of var 0..9: x; constraint subcircuit(x);",
    "except": "array[1..4] of var -1..2: x; constraint alldifferent_except_0(x);",
    "diffn": "array[1..3] of var 0..2: x; array[1..3] of var 0..1: y; var 0..2: w; "
    "constraint diffn(x, y, [2, w, 1], [1, 2, 1]);",
    "cumulative_opt": "array[2..4] of var opt 0..2: x; var 0..2: d; "
    "constraint cumulative(x, array1d(2..4, [2, d, 1]), array1d(2..4, [2, 1, 2]), 3);",
    "disjunctive_opt": "array[1..3] of var opt 0..3: x; var 0..2: d; constraint disjunctive(x, [2, d, 1]);",
    "strict_opt": "array[1..3] of var opt 0..3: x; var 0..2: d; constraint disjunctive_strict(x, [2, d, 1]);",
}


@pytest.mark.parametrize("name", GLOBALS)
def test_the_library_agrees_with_the_standard_decompositions(minizinc, tmp_path, name):
    path = tmp_path / "model.mzn"
    path.write_text(f'include "globals.mzn"; {GLOBALS[name]}')
    ours, theirs = (
        sorted(minizinc(*solver, "-a", path).split("----------\n"))
        for solver in (("--solver", "tauten"), ("--solver", "gecode", "-G", "std"))
    )
    assert len(ours) > 2
    assert ours == theirs


def test_a_long_refutation_that_vivifies_and_deletes_clauses(minizinc):
    """No 2-(15, 5, 2) design exists, by the theorem of Hall and Connor."""
    files = [ROOT / "models" / "globals" / name for name in ("block_design.mzn", "design_15_5_2.dzn")]
    text = minizinc("--solver", "tauten", "-f", "-s", *files)
    assert "=====UNSATISFIABLE=====" in text and int(parse(text).statistics["vivifiedLiterals"]) > 0


def test_a_count_past_64_bits_is_a_string_that_minizinc_passes_on(minizinc, tmp_path):
    for bits, expected in ((62, 2**62), (63, str(2**63)), (200, str(2**200))):
        (tmp_path / "bits.mzn").write_text(f"array[1..{bits}] of var bool: x; solve satisfy;")
        lines = minizinc(
            "--solver", "tauten", "--count", "-s", "--json-stream", tmp_path / "bits.mzn"
        ).splitlines()
        blocks = [message.get("statistics", {}) for message in map(json.loads, lines)]
        assert [block["solutionCount"] for block in blocks if "solutionCount" in block] == [expected]


def test_peak_memory_is_the_solvers_own(tmp_path):
    (tmp_path / "small.fzn").write_text("var 1..2: x; solve satisfy;")
    parent = "import os, sys; large = b'x' * 400 * 2**20; os.execv(sys.argv[1], sys.argv[1:])"
    done = subprocess.run(
        [sys.executable, "-c", parent, FZN_TAUTEN, "-s", tmp_path / "small.fzn"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert 5 < float(parse(done.stdout).statistics["peakMem"]) < 200


@pytest.mark.parametrize("goal", ["satisfy", "maximize x"])
def test_a_signal_while_a_core_is_shrunk_keeps_the_proof(tmp_path, goal):
    (tmp_path / "core.fzn").write_text(
        "var 1..3: x :: output_var; var bool: a; var bool: b; constraint int_le_reif(x,2,a);"
        f"constraint int_le_reif({3 if goal == 'satisfy' else 1},x,b);"
        f"constraint fzn_assume([a,b]); solve {goal};"
    )
    interrupted = (
        "import os, signal, time; from tauten_flatzinc import _cores, _fzn_command;"
        "_cores.Assumed.judge = lambda *_: (os.kill(os.getpid(), signal.SIGTERM), time.sleep(60));"
        "_fzn_command.main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", interrupted, tmp_path / "core.fzn"], capture_output=True, text=True, check=True
    )
    assert parse(done.stdout).status == (UNSATISFIABLE if goal == "satisfy" else COMPLETE)
    assert "%%%mzn-core: [a, b" in done.stdout


@pytest.mark.parametrize("value", ["5", "nan", "tiny"])
def test_a_tolerance_out_of_range_is_bad_usage(value, capsys):
    with pytest.raises(SystemExit, match="2"):
        _command_line.parse(["--tolerance", value, "-"])
    assert "expected a number from 1e-09 to 0.1" in capsys.readouterr().err


def test_the_help_sets_the_experiments_apart(capsys):
    with pytest.raises(SystemExit):
        _command_line.parse(["--help"])
    everyday, experimental = capsys.readouterr().out.split("for experiments:")
    assert all(flag in everyday for flag in ("--time-limit", "--memory-limit", "--count"))
    assert all(flag in experimental and flag not in everyday for flag in ("--binary", "--queue-order"))
