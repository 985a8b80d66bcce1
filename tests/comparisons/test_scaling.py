import csv

import pytest

from tauten._model import tuning
from tauten_comparisons._command import run
from tauten_comparisons._scaling.__main__ import main
from tauten_comparisons._scaling.simulation import Costs, simulate
from tests.backend.turns import hurry
from tests.flatzinc.in_process.test_parallel import placements, problem_of, queens
from tests.flatzinc.in_process.test_sharing import tour


@pytest.fixture(autouse=True)
def short_tasks(monkeypatch):
    monkeypatch.setattr(tuning, "FIRST_TASK_TICKS", (3000, 3000))
    monkeypatch.setattr(tuning, "TASK_TICKS_PER_THREAD", 1000)


def test_simulated_time_lies_between_the_work_shared_out_and_twice_that():
    problem, free_network = problem_of(queens(8), learning="off", singleton="off"), Costs(1, 0, 0)
    alone, together = (simulate(problem, workers, free_network) for workers in (1, 4))
    assert alone.found == together.found == len(placements(8))
    assert alone.seconds == alone.ticks >= sum(alone.cube_ticks)
    assert together.ticks / 4 <= together.seconds < together.ticks / 2


def test_when_optimising_workers_scout_and_share_nogoods(monkeypatch):
    hurry(monkeypatch, 1000)
    monkeypatch.setattr(tuning, "STEP_TICKS", 500)
    counts = simulate(problem_of(tour(20), singleton="off"), 4, Costs(1, 0, 0)).counts
    assert counts["neighbourhoods"] > 0 and counts["sharedNogoods"] > 0 and counts["cubes"] > 4


@pytest.mark.parametrize("command", [main, lambda words: run(["scale", *words[:4], "--", *words[4:]])])
def test_the_command_records_each_cube(tmp_path, capsys, command):
    (tmp_path / "queens.fzn").write_text(queens(6))
    command(["--workers", "3", "--output", str(tmp_path / "cubes.csv"), "-a", str(tmp_path / "queens.fzn")])
    rows = list(csv.DictReader((tmp_path / "cubes.csv").read_text().splitlines()))
    assert len(rows) > 1 and f" {len(rows)} " in capsys.readouterr().out
