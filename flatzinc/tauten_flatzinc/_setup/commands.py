"""The subcommands of `tauten` that set the solver up."""

from __future__ import annotations

import argparse
import textwrap
from pathlib import Path

from tauten_flatzinc._registration import configuration_path, default_directory, register, unregister
from tauten_flatzinc._setup.doctor import examine


def add_commands(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    folder_help = f"the folder of tauten.msc (default: {default_directory()})".replace("%", "%%")

    registering = commands.add_parser("register", help="make `minizinc --solver tauten` work")
    registering.add_argument("--dir", type=Path, help=folder_help)
    registering.set_defaults(run=_register)

    unregistering = commands.add_parser("unregister", help="remove the file that `register` wrote")
    unregistering.add_argument("--dir", type=Path, help=folder_help)
    unregistering.set_defaults(run=_unregister)

    examining = commands.add_parser("doctor", help="check that MiniZinc can run Tauten, and say what to fix")
    examining.add_argument(
        "--minizinc", type=Path, metavar="PROGRAM", help="the MiniZinc to check (default: each one found)"
    )
    examining.set_defaults(run=_doctor)


def _register(given: argparse.Namespace) -> int:
    print(f"Wrote {register(given.dir)}")
    if given.dir:
        print(f"MiniZinc finds it when MZN_SOLVER_PATH includes {given.dir.absolute()}")
    return 0


def _unregister(given: argparse.Namespace) -> int:
    outcome = "Removed" if unregister(given.dir) else "Nothing to remove: there is no"
    print(outcome, configuration_path(given.dir))
    return 0


def _doctor(given: argparse.Namespace) -> int:
    is_healthy = True
    for finding in examine(given.minizinc):
        is_healthy &= finding.status != "FAIL"
        lines = finding.text + (f"\nRemedy: {finding.remedy}" if finding.remedy else "")
        print(f"{finding.status:<6}{textwrap.indent(lines, ' ' * 6).lstrip()}", flush=True)
    return 0 if is_healthy else 1
