"""A free search beside an annotation, when one solution is wanted."""

import io
import itertools

import pytest

import tauten
import tauten_flatzinc
from tauten._model import tuning
from tauten_flatzinc._command_line import parse as parse_arguments
from tauten_flatzinc._reader import read_bytes
from tauten_flatzinc._report import Report
from tauten_flatzinc._run import run as run_document
from tests.backend.turns import hurry
from tests.flatzinc.in_process.printed import UNSATISFIABLE, parse, run


def pigeons_or_escape(holes, escapes=1):
    """With `escape` at 0, which the annotation tries first, there is one pigeon too many."""
    birds = [f"p{i}" for i in range(holes + 1)]
    text = "".join(f"var 1..{holes + 1}: {name} :: output_var;" for name in birds)
    text += f"var 0..{escapes}: escape :: output_var;"
    text += "".join(f"constraint int_lin_le([1,-1],[{name},escape],{holes});" for name in birds)
    text += "".join(f"constraint int_ne({a},{b});" for a, b in itertools.combinations(birds, 2))
    return (
        text + f"solve :: int_search([escape,{','.join(birds)}],input_order,indomain_min,complete) satisfy;"
    )


PLAIN = ("--binary", "ac", "--eliminate", "off", "--singleton", "off", "--linear", "bc", "--presolve", "off")


@pytest.fixture(autouse=True)
def short_lead(monkeypatch):
    hurry(monkeypatch, 500)
    monkeypatch.setattr(tuning, "ANNOTATION_LEAD", 2000)


def is_a_placement(values, holes):
    return sorted(values) == list(range(1, holes + 2))


def test_the_annotations_first_solution_is_printed_though_the_free_search_has_another():
    printed = run(pigeons_or_escape(6), "-s", *PLAIN)
    expected = {f"p{i}": str(i + 1) for i in range(7)} | {"escape": "1"}
    assert printed.solutions == [expected]
    assert run(pigeons_or_escape(6), "-f", *PLAIN).solutions != [expected]
    assert "ticksOfRotation" in printed.statistics


def test_the_free_searchs_solution_is_printed_once_the_annotation_has_had_its_time(monkeypatch):
    monkeypatch.setattr(tuning, "ANNOTATION_PATIENCE", 300_000)
    printed = run(pigeons_or_escape(25), "-s", *PLAIN)
    [solution] = printed.solutions
    assert solution.pop("escape") == "1" and is_a_placement(map(int, solution.values()), 25)
    assert printed.status == "" and int(printed.statistics["workTicks"]) > 250_000


def test_it_is_printed_at_the_limit_too():
    class AtTheLimit(Report):
        def elapsed(self):
            return 10.0 * bool(self._reserve)

    printed = io.StringIO()
    request = parse_arguments(["-t", "5000", *PLAIN, "-"])
    run_document(read_bytes(pigeons_or_escape(25).encode()), request, AtTheLimit(printed, False))
    [solution] = parse(printed.getvalue()).solutions
    assert solution.pop("escape") == "1" and is_a_placement(map(int, solution.values()), 25)
    assert parse(printed.getvalue()).status == ""


def test_python_gets_it_when_the_solve_is_stopped(tmp_path, monkeypatch):
    from tauten._driver.lead import LedSolve

    solves = []
    monkeypatch.setattr(LedSolve, "slices", lambda own, f=LedSolve.slices: (solves.append(own), f(own))[1])

    class Stop:
        def is_set(self):
            return bool(solves) and solves[0].reserve is not None

    (tmp_path / "model.fzn").write_text(pigeons_or_escape(25))
    options = dict(zip((flag[2:] for flag in PLAIN[::2]), PLAIN[1::2], strict=True))
    seen = []
    result = tauten_flatzinc.read(tmp_path / "model.fzn").solve(
        stop=Stop(), on_solution=seen.append, **options
    )
    assert result.status is tauten.Status.SATISFIED and len(seen) == 1
    assert is_a_placement((result.solution[f"p{i}"] for i in range(26)), 25)


def test_a_refutation_by_the_free_search_counts_at_once():
    """Breaking the symmetries refutes it, which the annotation's search may not do."""
    printed = run(pigeons_or_escape(14, escapes=0), "-s", *PLAIN)
    assert printed.status == UNSATISFIABLE and int(printed.statistics["symmetries"]) > 0


def test_a_strict_annotation_is_not_joined():
    printed = run(pigeons_or_escape(6), "-s", "--annotations", "strict", *PLAIN)
    assert printed.values("p6") == [7] and "ticksOfRotation" not in printed.statistics
