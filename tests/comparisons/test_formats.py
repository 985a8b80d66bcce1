"""What we write today still has all that each version of each format had. The samples never change."""

import csv
import json
from dataclasses import asdict
from pathlib import Path

import pytest

from tauten_comparisons._benchmark.results import Journal
from tauten_comparisons._scaling.__main__ import main as simulate
from tests.flatzinc.in_process.test_parallel import queens

SAMPLES = Path(__file__).with_name("formats")
MEASURED = {"wall_seconds", "solve_seconds", "peak_megabytes", "seconds"}
# Version 2 allows float objectives and the status `unbounded`.
PRESENT_VERSION = 2
# These describe the machine, the day or the solver, so only their types are promised.
CIRCUMSTANCES = {"key", "date", "machine", "minizinc", "statistics", "tauten"}


def kept(sample, present, key=""):
    """The present content without what was added since, and with the sample's own measurements."""
    if key == "format":
        return sample if int(present) == PRESENT_VERSION else present
    if key in MEASURED | CIRCUMSTANCES:
        return sample if type(present) in (type(sample), type(None)) else present
    if isinstance(sample, dict):
        return {name: kept(sample[name], present[name], name) for name in sample}
    if isinstance(sample, list):
        return [kept(old, new) for old, new in zip(sample, present, strict=True)]
    return present


def rows(path):
    with open(path, newline="", encoding="utf-8") as file:
        return [
            {name: cell for name, cell in row.items() if "stat_" not in name} for row in csv.DictReader(file)
        ]


def assert_same_json(name, text):
    sample = json.loads((SAMPLES / name).read_text())
    assert kept(sample, json.loads(text)) == sample


@pytest.mark.parametrize(
    ("version", "model", "value"),
    [
        (1, "var 1..4: x; var 1..4: y; constraint x < y; solve maximize y;", 4),
        (2, "var 0.0..9.0: x; var 1.0..9.0: y; constraint x + y <= 3.5; solve maximize x;", 2.5),
    ],
)
def test_bench_writes_what_each_version_did(compare, write, version, model, value):
    write("best.mzn", model)
    compare("bench", write("list.tsv", f"files\tgoal\tstatus\tvalue\nbest.mzn\tmaximize\toptimal\t{value}\n"))
    assert_same_json(f"journal-{version}.jsonl", Path("bench-results/journal.jsonl").read_text())
    assert_same_json(f"results-{version}.json", Path("bench-results/results.json").read_text())
    sample, present = rows(SAMPLES / f"results-{version}.csv"), rows("bench-results/results.csv")
    assert kept(sample, present) == sample
    assert list(present[0])[: len(sample[0])] == list(sample[0])
    assert "stat_nodes" in Path("bench-results/results.csv").read_text()


@pytest.mark.parametrize("name", ["journal-1.jsonl", "journal-2.jsonl"])
def test_a_journal_of_each_version_is_read_back(name):
    entry = json.loads((SAMPLES / name).read_text())
    opened = Journal(SAMPLES / name).results[entry["key"]]
    assert asdict(opened).items() >= entry["result"].items()


def test_check_prints_what_version_1_did(compare, write, faulty):
    model = write("one.fzn", "var 1..2: x :: output_var; constraint int_lt(1, x); solve maximize x;")
    solvers = ["--solver", faulty("false-unsatisfiable").name, "--against", f"ref-sat,{faulty('crash').name}"]
    assert_same_json("check-1.json", compare("check", model, *solvers, "--json")[1])


def test_check_prints_what_version_2_did(compare, write):
    model = write("half.fzn", "var 0.0..9.0: x :: output_var; constraint float_le(x, 2.5); solve maximize x;")
    assert_same_json("check-2.json", compare("check", model, "--against", "ref-highs,ref-sat", "--json")[1])


def test_the_cubes_are_recorded_as_in_version_1(write):
    simulate(["--workers", "3", "-a", str(write("queens.fzn", queens(6)))])
    sample, present = rows(SAMPLES / "cubes-1.csv"), rows("cubes.csv")
    assert list(present[0])[:3] == list(sample[0])
    assert {(row["format"], row["workers"], row["ticks"].isdecimal()) for row in present + sample} == {
        ("1", "3", True)
    }
