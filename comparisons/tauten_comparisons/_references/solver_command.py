"""The program that MiniZinc starts for a reference: `python -m ... REFERENCE [options] FILE`."""

from __future__ import annotations

import argparse
import gc
import os
import signal
import sys
import threading
import time
from math import inf
from pathlib import Path
from typing import NoReturn

from tauten._model.errors import TautenError
from tauten_comparisons._checker.validation import validate
from tauten_comparisons._outcomes import Undecided
from tauten_comparisons._references.printing import Printer
from tauten_comparisons._references.solving import REFERENCES, SAT, Reference, solve
from tauten_comparisons._references.task import Settings
from tauten_flatzinc._program import Program, program_of
from tauten_flatzinc._reader import read_bytes, read_file


def _parser(reference: Reference) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog=reference.tag, description=reference.title)
    parser.add_argument("file", help="a FlatZinc file")
    parser.add_argument("-a", action="store_true", help="print all solutions, or each improving one")
    parser.add_argument("-i", action="store_true", help="print each improving solution")
    parser.add_argument("-f", action="store_true", help="search freely")
    parser.add_argument("-s", action="store_true", help="print statistics")
    parser.add_argument("-n", type=int, default=0, help="stop after this many solutions")
    parser.add_argument("-p", type=int, default=1, help="number of workers")
    parser.add_argument("-r", type=int, default=0, help="random seed")
    parser.add_argument("-t", type=int, default=0, help="time limit in milliseconds")
    parser.set_defaults(dimacs=None)
    if reference is SAT:
        parser.add_argument("--dimacs", type=Path, help="also write the clauses to this file")
    return parser


def _settings(options: argparse.Namespace) -> Settings:
    return Settings(
        most_solutions=options.n if options.n > 0 else inf if options.a else 1,
        free_search=options.f,
        workers=max(options.p, 1),
        seed=options.r,
        deadline=time.monotonic() + options.t / 1000 if options.t > 0 else inf,
        dimacs=options.dimacs,
    )


def _solve_and_print(reference: Reference, program: Program, settings: Settings, printer: Printer) -> None:
    try:
        validate(program)
        printer.start(program)
        printer.finish(solve(reference, program, settings, printer.solution, printer.statistics))
    except Undecided as reason:
        printer.finish(False, str(reason))


def run_text(reference: Reference, source: bytes, arguments: list[str]) -> str:
    """What the command would print, without starting a process."""
    options = _parser(reference).parse_args([*arguments, "-"])
    pieces: list[str] = []
    printer = Printer(pieces.append, options.a or options.i, options.s)
    _solve_and_print(reference, program_of(read_bytes(source)), _settings(options), printer)
    return "".join(pieces)


def main() -> NoReturn:
    # A program is a great many objects that last to the end, and scanning them doubles the time to read it.
    gc.set_threshold(1_000_000)
    reference = REFERENCES[sys.argv[1]]
    options = _parser(reference).parse_args(sys.argv[2:])
    settings = _settings(options)
    printer = Printer(lambda text: print(text, end="", flush=True), options.a or options.i, options.s)
    failures: list[Exception] = []

    def work() -> None:
        try:
            _solve_and_print(reference, program_of(read_file(options.file)), settings, printer)
        except Exception as failure:
            failures.append(failure)

    # The engines block their thread, so this one stays free for signals and the time limit.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    worker = threading.Thread(target=work, daemon=True)
    try:
        worker.start()
        worker.join(settings.deadline - time.monotonic() if options.t > 0 else None)
        reason = "the time limit was reached"
    except KeyboardInterrupt:
        reason = "it was interrupted"
    try:
        if failures:
            raise failures[0]
        printer.finish(False, reason)
    except TautenError as error:
        print(f"{reference.tag}: {error}", file=sys.stderr, flush=True)
        os._exit(1)
    os._exit(0)


if __name__ == "__main__":
    main()
