"""Make the references selectable in MiniZinc as ref-cpsat, ref-sat and ref-highs."""

from __future__ import annotations

import argparse
from pathlib import Path

from tauten_comparisons._outcomes import Outcome, Undecided
from tauten_comparisons._references.registration import register
from tauten_comparisons._references.solving import REFERENCES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--dir", type=Path, help="where the .msc files go (default: ~/.minizinc/solvers)")


def run(arguments: argparse.Namespace) -> Outcome:
    for reference in REFERENCES.values():
        try:
            reference.engine()
        except Undecided as reason:
            # `check` and `fuzz` need only the exact ones.
            if reference.is_exact:
                raise
            print(f"{reference.tag}: left out, since {reason}")
            continue
        print(f"{reference.tag}: {register(reference, arguments.dir)}")
    if arguments.dir:
        print(f"MiniZinc finds them when {arguments.dir} is on MZN_SOLVER_PATH.")
    return Outcome.AGREE
