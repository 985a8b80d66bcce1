"""The subcommands of `tauten` that set the solver up."""

from __future__ import annotations

import argparse
from pathlib import Path

from tauten_flatzinc._registration import register


def add_commands(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    registering = commands.add_parser("register", help="make `minizinc --solver tauten` work")
    registering.add_argument(
        "--dir", type=Path, help="where to write tauten.msc (default: ~/.minizinc/solvers)"
    )
    registering.set_defaults(run=_register)


def _register(given: argparse.Namespace) -> int:
    print(f"Wrote {register(given.dir)}")
    if given.dir:
        print(f"MiniZinc finds it when MZN_SOLVER_PATH includes {given.dir.absolute()}")
    return 0
