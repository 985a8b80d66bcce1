"""`bench`: reading lists, judging, resuming, scoring and reporting."""

import csv
import json
from html.parser import HTMLParser
from pathlib import Path

import pytest

from tauten._model.errors import TautenError
from tauten_comparisons._benchmark.instances import Instance, read_instances
from tauten_comparisons._benchmark.measuring import contradiction
from tauten_comparisons._benchmark.results import Journal, Result
from tauten_comparisons._benchmark.summary import pairs_table, score

MODEL = "var 1..4: x; var 1..4: y; constraint x < y;"
HEADER = "name\tfiles\tgoal\tstatus\tvalue\n"
MARKUP = "=2*3 <script>alert(1)</script> [red]$\\x$"


@pytest.fixture
def listing(write):
    write("pairs.mzn", MODEL)
    write("best.mzn", f"{MODEL} solve :: int_search([x, y], input_order, indomain_min) maximize y;")
    return write(
        "list.tsv", f"{HEADER}pairs\tpairs.mzn\tcount\tall\t6\nbest\tbest.mzn\tmaximize\toptimal\t4\n"
    )


def results():
    content = json.loads(Path("bench-results/results.json").read_text())
    assert content["format"] == 2
    return content["results"]


def test_answers_are_recorded_and_contradictions_flagged(compare, listing, faulty):
    code, output, _ = compare(
        "bench", listing, "--solver", "tauten -r 3", "--solver", faulty("false-optimum")
    )
    honest, wrong = results()[::2], results()[1::2]
    assert [(row["status"], row["value"], row["closed"]) for row in honest] == [
        ("all", 6, True),
        ("optimal", 4, True),
    ]
    assert all(row["solve_seconds"] <= row["wall_seconds"] and "nodes" in row["statistics"] for row in honest)
    assert all(row["wrong"] and not row["closed"] for row in wrong)
    assert (code, output.count("WRONG")) == (1, 2)


def test_verify_catches_a_bad_solution_that_the_list_cannot(compare, listing, write, faulty):
    write("list.tsv", f"{HEADER}one\tpairs.mzn\tsatisfy\tfeasible\n")
    assert compare("bench", listing, "--solver", faulty("bad-solution"), "--verify")[0] == 1
    assert "pairs.mzn:1" in results()[0]["wrong"]


def test_a_run_resumes_and_repeats_only_what_changed(compare, listing, write, faulty):
    command = ["bench", listing, "--solver", faulty("none")]
    write("limit.mzn", "constraint y <= 4;")
    write("pairs.mzn", f'include "limit.mzn"; {MODEL}')
    compare(*command)
    journal = Path("bench-results/journal.jsonl")
    journal.write_bytes(journal.read_bytes()[:-20])
    code, _, messages = compare(*command)
    assert (code, "1 of 2" in messages, "] best" in messages, "] pairs" in messages) == (0, True, True, False)
    write("limit.mzn", "constraint y <= 3;")
    assert "] best" not in compare(*command)[2]
    assert [row["value"] for row in results()] == [3, 4]


def test_solvers_with_one_library_share_the_flatzinc(compare, listing):
    compare(
        "bench", listing, "--filter", "^be", "--solver", "ref-sat", "--solver", "ref-sat -f", "--cache", "c"
    )
    assert [row["value"] for row in results()] == [4, 4]
    assert len(list(Path("c").glob("*.fzn"))) == 1


@pytest.mark.skipif(not Path("/proc/self/status").exists(), reason="memory is read from /proc")
def test_the_memory_cap_stops_a_solver(compare, listing, faulty):
    compare("bench", listing, "--filter", "best", "--solver", faulty("greedy"), "--memory-limit", 200)
    [row] = results()
    assert (row["status"], "memory cap" in row["note"], row["peak_megabytes"] > 200) == (
        "unknown",
        True,
        True,
    )


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)

    def handle_data(self, data):
        self.texts.append(data)


def test_names_and_messages_stay_text(compare, listing, write, faulty):
    write("list.tsv", f"{HEADER}{MARKUP}\tpairs.mzn\tsatisfy\n")
    label = f"{faulty('none').name} <script>alert(1)</script> $^$"
    assert compare("bench", listing, "--solver", label, "--solver", faulty("crash"))[0] == 3
    page = Page(Path("bench-results/report.html").read_text())
    assert (page.tags.count("svg"), page.tags.count("script")) == (2, 0)
    assert MARKUP in page.texts and label in page.texts
    assert any("signal 9: =1+1 <script>" in text for text in page.texts)
    with open("bench-results/results.csv", newline="") as file:
        assert {row["instance"] for row in csv.DictReader(file)} == {f"'{MARKUP}"}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("delimiter", "\t,;")
def test_a_list_from_a_spreadsheet_reads_the_same(listing, encoding, delimiter):
    expected = read_instances(listing)
    rows = [["My list"], *(line.split("\t") for line in listing.read_text().splitlines()), [""] * 5, []]
    with listing.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=delimiter, quoting=csv.QUOTE_ALL).writerows(rows)
    assert read_instances(listing) == expected


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("a\tabsent.mzn\tsatisfy", "list.tsv:2: there is no file"),
        ("a\tbest.mzn\tbiggest", "the goal 'biggest'"),
        ("a\tbest.mzn\tmaximize\toptimal\t1,234", "not a whole number"),
        ("a\tbest.mzn\tmaximize\na\tpairs.mzn\tcount", "used twice"),
        ("", "lists no instances"),
    ],
)
def test_a_bad_row_is_named(listing, write, row, cause):
    with pytest.raises(TautenError, match=cause):
        read_instances(write("list.tsv", HEADER + row))


@pytest.mark.parametrize(
    ("goal", "known", "answer", "is_wrong"),
    [
        ("minimize", ("optimal", 5), ("feasible", 6), False),
        ("minimize", ("optimal", 5), ("feasible", 4), True),
        ("minimize", ("feasible", 5), ("optimal", 4), False),
        ("minimize", ("feasible", 5), ("optimal", 6), True),
        ("maximize", ("optimal", 5), ("feasible", 6), True),
        ("count", ("all", 5), ("feasible", 4), False),
        ("count", ("all", 5), ("all", 4), True),
        ("satisfy", ("unsat", None), ("feasible", None), True),
        ("satisfy", ("feasible", None), ("unsat", None), True),
        ("satisfy", ("", None), ("unsat", None), False),
    ],
)
def test_what_contradicts_a_list(goal, known, answer, is_wrong):
    assert bool(contradiction(Instance("a", [], goal, *known), *answer, answer[0] != "unsat")) == is_wrong


def result(status, value, seconds, solver="a", instance="i"):
    return Result("list", instance, solver, "minimize", status, value, wall_seconds=seconds)


def test_the_challenge_scoring():
    assert score(result("optimal", 5, 1), result("optimal", 5, 3)) == 0.75
    assert score(result("optimal", 5, 9), result("feasible", 5, 1)) == 1
    assert score(result("feasible", 6, 1), result("feasible", 5, 9)) == 0
    assert score(result("feasible", 6, 9), result("error", None, 1)) == 1
    assert score(result("unknown", None, 1), result("unknown", None, 9)) == 0


def test_time_ratios_are_geometric_means():
    times = [("a", "i", 8), ("b", "i", 1), ("a", "j", 1), ("b", "j", 2)]
    [_, row] = pairs_table([result("optimal", 1, seconds, solver, name) for solver, name, seconds in times])
    assert row[3:5] == ["2", "2"]


def test_a_journal_of_format_1_opens_whole(tmp_path):
    stored = {
        "list_name": "small",
        "instance": "golomb",
        "solver": "tauten -r 2",
        "goal": "minimize",
        "status": "optimal",
        "value": 34,
        "wrong": "",
        "note": "a remark",
        "wall_seconds": 0.25,
        "solve_seconds": 0.125,
        "peak_megabytes": 40.5,
        "statistics": {"nodes": 7},
    }
    (tmp_path / "journal.jsonl").write_text("\n" + json.dumps({"format": 1, "key": "k", "result": stored}))
    opened = Journal(tmp_path / "journal.jsonl").results["k"]
    assert {name: getattr(opened, name) for name in stored} == stored


@pytest.mark.parametrize(
    ("solve", "goal"),
    [
        ("maximize y; % minimize", "minimize"),
        ('minimize y; output ["maximize"];', "maximize"),
        ("maximize y;", "count"),
        ("minimize y;", "satisfy"),
        ("satisfy; /* minimize */", "minimize"),
    ],
)
def test_a_goal_that_contradicts_the_model_is_refused(compare, write, solve, goal):
    write("goal.mzn", f"solve {solve}")
    write("a.mzn", f'{MODEL} include "goal.mzn";')
    code, _, messages = compare("bench", write("list.tsv", f"{HEADER}one\ta.mzn\t{goal}\n"))
    assert code == 2
    assert f"goal for one is {goal}, but its model says {solve.split()[0].rstrip(';')}" in messages
