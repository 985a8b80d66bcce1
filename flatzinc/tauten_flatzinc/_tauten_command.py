"""`tauten`, the command that sets the solver up."""

from __future__ import annotations

import argparse
import sys

from tauten import __version__
from tauten._errors import TautenError
from tauten_flatzinc._setup import commands as setup


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="tauten", description="Set Tauten up as a MiniZinc solver.")
    parser.add_argument("--version", action="version", version=f"Tauten {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    setup.add_commands(commands)
    given = parser.parse_args(arguments)
    try:
        return int(given.run(given))
    except TautenError as error:
        print(f"tauten: error: {error}", file=sys.stderr)
        return 1
