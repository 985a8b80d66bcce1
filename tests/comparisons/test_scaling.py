import csv

from tauten_comparisons._scaling.__main__ import main
from tauten_comparisons._scaling.simulation import Costs, simulate
from tests.flatzinc.in_process.test_parallel import problem_of, queens


def test_simulated_time_lies_between_the_work_shared_out_and_the_work_in_a_row():
    problem, free_network = problem_of(queens(10), learning="off"), Costs(1, 0, 0)
    alone, together = (simulate(problem, workers, free_network) for workers in (1, 4))
    assert alone.seconds == sum(alone.cube_ticks)
    assert sum(together.cube_ticks) / 4 <= together.seconds < sum(together.cube_ticks)


def test_the_command_records_each_cube(tmp_path, capsys):
    (tmp_path / "queens.fzn").write_text(queens(6))
    main(["--workers", "3", "--output", str(tmp_path / "cubes.csv"), "-a", str(tmp_path / "queens.fzn")])
    rows = list(csv.DictReader((tmp_path / "cubes.csv").read_text().splitlines()))
    assert len(rows) > 1 and f" {len(rows)} " in capsys.readouterr().out
