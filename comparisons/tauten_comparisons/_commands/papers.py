"""Rerun the papers' experiments, and print our figures beside the published ones."""

from __future__ import annotations

import argparse
from dataclasses import astuple, replace
from pathlib import Path

from tauten._model.errors import TautenError
from tauten_comparisons._outcomes import Outcome, Undecided
from tauten_comparisons._papers import elimination, thesis
from tauten_comparisons._papers.laboratory import Laboratory

_PAPERS = (thesis, elimination)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--models", type=Path, default=Path("models"), help="Tauten's models/ (default: ./models)"
    )
    parser.add_argument(
        "--seeds", type=int, default=3, metavar="N", help="instances of each class (default 3)"
    )
    parser.add_argument(
        "--time-limit", type=float, default=120, metavar="S", help="for each run (default 120)"
    )
    parser.add_argument(
        "--filter", default="", metavar="TEXT", help="only rows whose source or class has this"
    )


def run(arguments: argparse.Namespace) -> Outcome:
    if arguments.seeds < 1 or not arguments.time_limit > 0:
        raise TautenError("--seeds and --time-limit must be positive")
    lab = Laboratory(arguments.models, arguments.seeds, arguments.time_limit)
    chosen = [
        (row, measure)
        for paper in _PAPERS
        for row, measure in paper.experiments(lab)
        if arguments.filter in f"{row.source} {row.problem}"
    ]
    if not chosen:
        raise TautenError(f"no source or class has {arguments.filter!r} in its name")
    outcome = Outcome.AGREE
    print("| Source | Class | Measure | Published | Tauten |\n|---|---|---|---|---|")
    for row, measure in chosen:
        try:
            ours = measure()
        except Undecided as reason:
            ours, outcome = str(reason), Outcome.UNDECIDED
        print("|", " | ".join(astuple(replace(row, ours=ours))), "|", flush=True)
    return outcome
