"""`tauten-compare`."""

from __future__ import annotations

import argparse
import io
import signal
import sys

from tauten._model.errors import TautenError
from tauten_comparisons._commands import bench, check, fuzz, papers, register
from tauten_comparisons._outcomes import Outcome, Undecided

_SUBCOMMANDS = {"check": check, "fuzz": fuzz, "bench": bench, "papers": papers, "register": register}
_INTERRUPTED = 130


def run(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="tauten-compare",
        description="Cross-check and measure MiniZinc solvers.",
        epilog="Exit codes: 0 agreement, 1 disagreement, 2 bad usage, 3 undecided.",
    )
    subparsers = parser.add_subparsers(dest="subcommand", required=True)
    for name, module in _SUBCOMMANDS.items():
        module.add_arguments(subparsers.add_parser(name, help=module.__doc__, description=module.__doc__))
    arguments = parser.parse_args(argv)
    try:
        return int(_SUBCOMMANDS[arguments.subcommand].run(arguments))
    except Undecided as reason:
        message, code = f"undecided: {reason}", int(Outcome.UNDECIDED)
    except TautenError as error:
        message, code = str(error), Outcome.BAD_USAGE
    except OSError as error:
        message, code = f"{error.filename or 'error'}: {error.strerror or error}", Outcome.BAD_USAGE
    except KeyboardInterrupt:
        message, code = "interrupted", _INTERRUPTED
    print(f"tauten-compare: {message}", file=sys.stderr)
    return code


def main() -> None:
    # As an interrupt, so that the solvers that are running are ended too.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    sys.exit(run(sys.argv[1:]))
