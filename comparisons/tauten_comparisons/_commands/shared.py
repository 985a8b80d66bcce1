"""Argument types and terminal output that the subcommands share."""

from __future__ import annotations

import argparse
import sys
from math import inf

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn
from rich.table import Table

from tauten._model.errors import TautenError
from tauten_comparisons._checker.floats.numbers import DEFAULT_TOLERANCE
from tauten_comparisons._running.solvers import on_cluster

_WIDTH_IN_FILES = 160
_LEAST_TOLERANCE, _GREATEST_TOLERANCE = 1e-9, 0.1


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """Rich would exit with 1, the code of a disagreement."""
        raise BrokenPipeError("the output was closed")


def positive_integer(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive whole number")
    return int(text)


def positive_number(text: str) -> float:
    try:
        if 0 < float(text) < inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a positive number")


def _tolerance(text: str) -> float:
    if not _LEAST_TOLERANCE <= positive_number(text) <= _GREATEST_TOLERANCE:
        raise argparse.ArgumentTypeError(f"{text!r} is not from {_LEAST_TOLERANCE} to {_GREATEST_TOLERANCE}")
    return float(text)


def add_tolerance_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--tolerance",
        type=_tolerance,
        default=DEFAULT_TOLERANCE,
        metavar="T",
        help="for floats; Tauten is given it too (default %(default)s)",
    )


def add_cluster_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_mutually_exclusive_group().add_argument
    add("--cluster", metavar="ADDRESS", help="have Tauten search on this Dask scheduler's workers")
    add("--spread", metavar="ADDRESS", help="make the runs themselves there, one on each worker thread")


def clustered(labels: list[str], address: str | None) -> list[str]:
    changed = [on_cluster(label, address) for label in labels]
    if address is not None and changed == labels:
        raise TautenError("--cluster is for Tauten, which is not among the solvers")
    return changed


def progress_bar() -> Progress:
    console = _Console(stderr=True)
    columns = (*Progress.get_default_columns()[:2], MofNCompleteColumn(), TimeElapsedColumn())
    return Progress(*columns, console=console, transient=True, disable=not console.is_terminal)


def print_table(title: str, rows: list[list[str]]) -> None:
    """The first row is the header. Cells are plain text, never markup."""
    table = Table(title=title or None, title_justify="left")
    for heading in rows[0]:
        table.add_column(heading, overflow="fold")
    for row in rows[1:]:
        table.add_row(*row)
    width = None if sys.stdout.isatty() else _WIDTH_IN_FILES
    _Console(markup=False, emoji=False, highlight=False, width=width).print(table)
