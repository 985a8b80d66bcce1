from pathlib import Path

from tauten_comparisons._command import run

MODELS = str(Path(__file__).parents[2] / "models")


def test_a_row_shows_the_published_figure_and_ours(capsys):
    assert run(["papers", "--models", MODELS, "--seeds", "1", "--filter", "web-services"]) == 0
    assert capsys.readouterr().out.splitlines()[-1].endswith("| nodes, PWBC and rPWBC | 0, 0 | 0, 0 |")


def test_a_run_that_is_cut_short_is_undecided(capsys):
    assert run(["papers", "--models", MODELS, "--filter", "6.1 random-ternary", "--time-limit", "0.01"]) == 3
    assert "not finished in 0.01 s" in capsys.readouterr().out


def test_a_folder_without_generators_is_named(tmp_path, capsys):
    assert run(["papers", "--models", str(tmp_path)]) == 2
    assert "has no generators" in capsys.readouterr().err


def test_elimination_saves_nodes_and_factorising_saves_tuples(capsys):
    for problem in ("max-csp-25-10", "loose-dense"):
        assert run(["papers", "--models", MODELS, "--seeds", "1", "--filter", problem]) == 0
        ratio = capsys.readouterr().out.splitlines()[-1].rsplit("(", 1)[1].split("x")[0]
        assert float(ratio.replace(",", "")) > 2
