"""The solvers that can be fuzzed, each behind a function from FlatZinc and arguments to printed text."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from tauten_comparisons._checker.global_meanings import GLOBALS
from tauten_comparisons._fuzzing.cases import Samples
from tauten_comparisons._fuzzing.constraints import GENERATED
from tauten_comparisons._references import solver_command
from tauten_comparisons._references.solving import REFERENCES
from tauten_comparisons._running.processes import run_command
from tauten_comparisons._running.solvers import TAUTEN, find_solver, split_label

_BEYOND_THE_STANDARD = ("_imp", "_fixed", "bool_lin_eq_reif", "bool_lin_le_reif")


@dataclass(frozen=True)
class Subject:
    name: str
    run: Callable[[bytes, list[str]], str]
    """Can be pickled."""
    predicates: list[tuple[str, int]]
    samples: Samples = ()
    fixed_arguments: tuple[str, ...] = ()


def find_subject(label: str, scratch: Path, seconds: float) -> Subject:
    name, flags = split_label(label)
    if name == TAUTEN:
        from tauten._options import OPTIONS
        from tauten_flatzinc._predicates import PREDICATES
        from tauten_flatzinc._run import run_text

        samples = [option.samples for option in OPTIONS if option.flag not in flags]
        return Subject(name, run_text, [key for key in GENERATED if key in PREDICATES], samples, tuple(flags))
    if name in REFERENCES:
        REFERENCES[name].engine()
        return Subject(name, partial(solver_command.run_text, REFERENCES[name]), GENERATED, (), tuple(flags))
    standard = [
        key for key in GENERATED if key[0] not in GLOBALS and not key[0].endswith(_BEYOND_THE_STANDARD)
    ]
    return Subject(name, partial(_run_program, find_solver(label, scratch).command, seconds), standard)


def _run_program(command: list[str], seconds: float, source: bytes, arguments: list[str]) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "case.fzn")
        path.write_bytes(source)
        finished = run_command([*command, *arguments, str(path)], seconds)
    if finished.stopped_for:
        raise TimeoutError
    if finished.exit_code != 0:
        raise ChildProcessError(finished.failure())
    return finished.output
