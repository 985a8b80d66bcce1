"""The options of `tauten inspect`."""

from __future__ import annotations

import argparse
from pathlib import Path

from tauten._model.errors import TautenError

_OVERVIEW_SECONDS, _CONFLICT_SECONDS = 20, 60


def add_command(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    summary = "show a model's structure and how it will be solved, or why it has no solution"
    parser = commands.add_parser(
        "inspect", help=summary, description=summary.capitalize() + ".", allow_abbrev=False
    )
    add = parser.add_argument
    add("model", type=Path, metavar="MODEL", help="a .mzn file, or FlatZinc")
    add("data", type=Path, nargs="*", metavar="DATA", help="its .dzn, .json or further .mzn files")
    add("-f", "--free-search", action="store_true", help="show what `auto` does when the solver is given -f")
    add(
        "-t",
        "--time-limit",
        type=_milliseconds,
        metavar="MS",
        help=f"for the consistencies (default {_OVERVIEW_SECONDS * 1000}) "
        f"or the conflict (default {_CONFLICT_SECONDS * 1000}); 0 is no limit",
    )
    either = parser.add_mutually_exclusive_group().add_argument
    either("--plot", type=Path, metavar="FILE", help="draw the constraint graph, as .png, .svg or .pdf")
    either(
        "--conflict", action="store_true", help="find a minimal set of constraints that cannot hold together"
    )
    parser.set_defaults(run=_inspect)


def _milliseconds(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"expected a whole number of milliseconds, found {text!r}")
    return min(int(text), 2**40)


def _inspect(given: argparse.Namespace) -> int:
    files: list[Path] = [given.model, *given.data]
    if given.data and given.model.suffix != ".mzn":
        raise TautenError(f"{given.model} is not a .mzn file, so it takes no data; give the model first")
    if given.plot and given.plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise TautenError(f"--plot writes a .png, .svg or .pdf file, not {given.plot}")
    seconds: float | None = _CONFLICT_SECONDS if given.conflict else _OVERVIEW_SECONDS
    if given.time_limit is not None:
        seconds = given.time_limit / 1000 or None
    if given.conflict:
        from tauten_flatzinc._inspection.conflict_report import show_conflict

        return show_conflict(files, seconds)
    from tauten_flatzinc._inspection.overview import show_overview

    show_overview(files, given.free_search, seconds, given.plot)
    return 0
