"""The command line of `generate.py`."""

import io
import os
import sys
from argparse import ArgumentParser
from collections.abc import Sequence
from pathlib import Path

from .catalogue import CLASSES
from .instance import ParameterError


def _option(parameter: str) -> str:
    return "--" + parameter.replace("_", "-")


def _options(parameters: dict[str, int]) -> str:
    return " ".join(f"{_option(name)} {value}" for name, value in parameters.items())


def _parser() -> ArgumentParser:
    parser = ArgumentParser(description="Write an instance's data, and print the model and data paths.")
    parser.add_argument("--list", action="store_true", help="show each class with its defaults and source")
    commands = parser.add_subparsers(dest="name", metavar="CLASS")
    for name, problem in CLASSES.items():
        command = commands.add_parser(name, description=problem.source, epilog=problem.build.__doc__)
        command.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
        command.add_argument("--out", type=Path, default=Path(), metavar="DIR", help="default: here")
        for parameter, value in problem.defaults.items():
            command.add_argument(
                _option(parameter), type=int, default=value, metavar="N", help=f"default: {value}"
            )
    return parser


def main(arguments: Sequence[str] | None = None) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        try:
            _run(arguments)
        finally:
            sys.stdout.flush()
    except BrokenPipeError:
        # The reader has what it wanted. What is still buffered must not fail again on leaving.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _run(arguments: Sequence[str] | None) -> None:
    parser = _parser()
    options = parser.parse_args(arguments)
    if options.list:
        for name, problem in CLASSES.items():
            print(f"{name} {_options(problem.defaults)}\n    {problem.source}")
        return
    if options.name is None:
        parser.error("name a class; --list shows them")

    problem = CLASSES[options.name]
    parameters = {name: getattr(options, name) for name in problem.defaults}
    path = options.out / f"{options.name}-{'-'.join(map(str, parameters.values()))}-seed{options.seed}.dzn"
    try:
        instance = problem.generate(options.seed, **parameters)
        options.out.mkdir(parents=True, exist_ok=True)
        with path.open("w", encoding="utf-8") as file:
            file.write(f"% generate.py {options.name} --seed {options.seed} {_options(parameters)}\n")
            instance.write(file)
    except (ParameterError, OSError) as error:
        parser.exit(2, f"{parser.prog}: {options.name}: {error}\n")
    # As the file system spells them, so that another program can open them.
    sys.stdout.buffer.write(os.fsencode(f"{instance.model_path}\n{path}\n"))
