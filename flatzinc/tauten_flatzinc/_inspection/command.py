"""The options of `tauten inspect`."""

from __future__ import annotations

import argparse
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from tauten._model.errors import TautenError
from tauten_flatzinc._inspection.inputs import Inputs
from tauten_flatzinc._minizinc_files import readable_by_minizinc

_OVERVIEW_SECONDS, _CONFLICT_SECONDS = 20, 60
_SUMMARY = "show a model's structure and how it will be solved, or why it has no solution"


class _FilesAnywhere(argparse.ArgumentParser):
    """A subcommand cannot use `parse_intermixed_args`, so the files after a flag are gathered here."""

    def parse_known_args(self, args: Iterable[str] | None = None, namespace: Any = None) -> Any:
        given, rest = super().parse_known_args(None if args is None else list(args), namespace)
        given.files += [Path(word) for word in rest if not word.startswith("-")]
        if unknown := [word for word in rest if word.startswith("-") and word != "--"]:
            self.error(f"unrecognized arguments: {' '.join(unknown)}")
        if not (given.files or given.model):
            self.error("give a model: a .mzn file, or FlatZinc")
        return given, []


def add_command(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    listed = commands.add_parser("inspect", help=_SUMMARY)
    parser = commands.choices["inspect"] = _FilesAnywhere(
        listed.prog, description=_SUMMARY.capitalize() + ".", allow_abbrev=False
    )
    add = parser.add_argument
    add("files", type=Path, nargs="*", metavar="FILE", help=".mzn, .dzn and .json files, or one of FlatZinc")
    add("-f", "--free-search", action="store_true", help="inspect the solver as it runs with -f")
    add(
        "-t",
        "--time-limit",
        type=_milliseconds,
        metavar="MS",
        help=f"for the overview and plot (default {_OVERVIEW_SECONDS * 1000}) "
        f"or the conflict (default {_CONFLICT_SECONDS * 1000}); 0 is no limit",
    )
    either = parser.add_mutually_exclusive_group().add_argument
    either(
        "--plot",
        type=Path,
        metavar="FILE",
        help="draw the model's graph and the progress of a solve, as .png, .svg or .pdf",
    )
    either(
        "--conflict", action="store_true", help="find a minimal set of constraints that cannot hold together"
    )
    _add_data_options(parser)
    parser.set_defaults(run=_inspect)


def _add_data_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("as for minizinc, and as often as needed")
    for *flags, metavar, meaning in (
        ("-D", "--cmdline-data", "DATA", 'assignments, such as "n = 8; k = 2;"'),
        ("--cmdline-json-data", "JSON", "assignments in JSON"),
        ("-d", "--data", "FILE", "a data file"),
        ("-m", "--model", "FILE", "a model file"),
        ("-I", "--search-dir", "DIR", "look here too for included files"),
    ):
        group.add_argument(*flags, action="append", default=[], metavar=metavar, help=meaning)
    group.add_argument(
        "--allow-multiple-assignments", action="store_true", help="let a parameter be assigned more than once"
    )


def _milliseconds(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"expected a whole number of milliseconds, found {text!r}")
    return min(int(text), 2**40)


def _inputs(given: argparse.Namespace, scratch: Path) -> Inputs:
    files: list[Path] = [*given.files, *map(Path, given.model)]
    models = [file for file in files if file.suffix.lower() == ".mzn"]
    others = [file for file in files if file not in models]
    flags = ["--allow-multiple-assignments"] * given.allow_multiple_assignments
    flags += [word for text in given.cmdline_data for word in ("-D", text)]
    flags += [word for text in given.cmdline_json_data for word in ("--cmdline-json-data", text)]
    if not models:
        if len(files) > 1 or flags or given.data or given.search_dir or files[0].suffix.lower() == ".dzn":
            raise TautenError("data needs a model in a .mzn file, and none is given; FlatZinc takes no data")
        return Inputs((files[0],))
    for file in others:
        if file.suffix.lower() not in (".dzn", ".json"):
            raise TautenError(f"{file} is not a .mzn, .dzn or .json file")
    data = [*others, *map(Path, given.data)]
    for file in (*models, *data):
        if not file.is_file():
            raise TautenError(f"cannot read {file}: there is no such file")
    models, data = ([readable_by_minizinc(file, scratch) for file in each] for each in (models, data))
    flags += [word for file in data for word in ("-d", str(file.absolute()))]
    return Inputs(tuple(models), tuple(flags), tuple(map(Path, given.search_dir)))


def _inspect(given: argparse.Namespace) -> int:
    if given.plot and given.plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise TautenError(f"--plot writes a .png, .svg or .pdf file, not {given.plot}")
    if given.plot and not given.plot.parent.is_dir():
        raise TautenError(f"cannot write {given.plot}: there is no such folder")
    with tempfile.TemporaryDirectory(prefix="tauten-") as scratch:
        return _report(given, _inputs(given, Path(scratch)))


def _report(given: argparse.Namespace, inputs: Inputs) -> int:
    seconds: float | None = _CONFLICT_SECONDS if given.conflict else _OVERVIEW_SECONDS
    if given.time_limit is not None:
        seconds = given.time_limit / 1000 or None
    if given.conflict:
        from tauten_flatzinc._inspection.conflict_report import show_conflict

        return show_conflict(inputs, seconds)
    from tauten_flatzinc._inspection.overview import show_overview

    show_overview(inputs, given.free_search, seconds, given.plot)
    return 0
