"""`tauten`, the command that sets the solver up."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from tauten import __version__
from tauten._errors import TautenError
from tauten_flatzinc._registration import register


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="tauten", description="Set Tauten up as a MiniZinc solver.")
    parser.add_argument("--version", action="version", version=f"Tauten {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    registering = commands.add_parser("register", help="make `minizinc --solver tauten` work")
    registering.add_argument(
        "--dir", type=Path, help="where to write tauten.msc (default: ~/.minizinc/solvers)"
    )
    given = parser.parse_args(arguments)
    try:
        print(f"Wrote {register(given.dir)}")
    except TautenError as error:
        print(f"tauten: error: {error}", file=sys.stderr)
        return 1
    if given.dir:
        print(f"MiniZinc finds it when MZN_SOLVER_PATH includes {given.dir.absolute()}")
    return 0
