"""Compiles cases with a solver's library, and compares all its solutions with the expected ones."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from pathlib import Path

from tauten_comparisons._checker.faults import shortened
from tauten_comparisons._fuzzing.campaign import Episode
from tauten_comparisons._fuzzing.isolation import Failure, Isolated
from tauten_comparisons._fuzzing.library.batches import model_of, programs_of
from tauten_comparisons._fuzzing.library.cases import Case, Row, random_case
from tauten_comparisons._fuzzing.subjects import Subject
from tauten_comparisons._fuzzing.trials import BRUTE_FORCE, Trial
from tauten_comparisons._judging.verdicts import Finding
from tauten_comparisons._references.solving import is_inexact
from tauten_comparisons._running.compiling import MINIZINC_SECONDS
from tauten_comparisons._running.driver import minizinc_command
from tauten_comparisons._running.processes import run_command
from tauten_comparisons._running.transcripts import Status, read_transcript

MODEL_NAME = "fuzzed.mzn"
_BATCH_SIZE = 60

Compiler = Callable[[str, bool], str]
"""From a model to FlatZinc, with the solver's library or, given True, the standard one."""


class CompileError(Exception):
    """The text is MiniZinc's message."""


def compile_with(selection: list[str], model: str, is_standard: bool) -> str:
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, MODEL_NAME), Path(folder, "fuzzed.fzn")
        source.write_text(model, encoding="utf-8")
        chosen = [*selection[:2], "-G", "std"] if is_standard else selection
        command = minizinc_command("-c", *chosen, "--no-output-ozn", "--fzn", target, source)
        finished = run_command(command, MINIZINC_SECONDS)
        if finished.exit_code != 0:
            raise CompileError(finished.messages or finished.failure())
        return target.read_text(encoding="utf-8", errors="replace")


def episodes(
    subject: Subject, compiler: Compiler, names: Sequence[str], seconds: float, seeds: range
) -> Generator[Episode, None, None]:
    with closing(LibraryTrials(subject, compiler, seconds)) as trials:
        for start in range(0, len(seeds), _BATCH_SIZE):
            cases = {seed: random_case(seed, names) for seed in seeds[start : start + _BATCH_SIZE]}
            for seed, trial in trials.run(cases):
                yield Episode(seed, trial, cases[seed].text() if trial.finding else "")


class LibraryTrials:
    """Cases are compiled together, but one fails only when it has been compiled alone."""

    def __init__(self, subject: Subject, compiler: Compiler, seconds: float) -> None:
        self._subject = subject
        self._compile = compiler
        self._seconds = seconds
        self._solver = Isolated()

    def close(self) -> None:
        self._solver.close()

    def run(self, cases: dict[int, Case]) -> Iterator[tuple[int, Trial]]:
        yield from self._together({key: case for key, case in cases.items() if case.solutions})
        yield from ((key, self.alone(case)) for key, case in cases.items() if not case.solutions)

    def alone(self, case: Case) -> Trial:
        model = model_of([case])
        try:
            programs = programs_of(self._compile(model, False), [case])
        except CompileError as error:
            try:
                self._compile(model, True)
            except CompileError:
                return Trial("refused", remark="the standard library cannot compile it either")
            return self._failed("refusal", f"has a library that cannot compile this: {_gist(error)}")
        return self._compared(case, set()) if programs is None else self._solved(case, programs[0])

    def _together(self, cases: dict[int, Case]) -> Iterator[tuple[int, Trial]]:
        keys, batch = list(cases), list(cases.values())
        if len(keys) < 2:
            yield from ((key, self.alone(cases[key])) for key in keys)
            return
        programs, suspects = None, keys[: len(keys) // 2]
        try:
            programs = programs_of(self._compile(model_of(batch), False), batch)
        except CompileError as error:
            # Warnings about other cases may come first.
            blamed = re.search(rf"Error:.*?{re.escape(MODEL_NAME)}:(\d+)", str(error), re.DOTALL)
            if blamed and 1 <= int(blamed[1]) <= len(keys):
                suspects = [keys[int(blamed[1]) - 1]]
        if programs is None:
            yield from self._together({key: cases[key] for key in suspects})
            yield from self._together({key: cases[key] for key in keys if key not in suspects})
            return
        trials = {key: self._solved(cases[key], program) for key, program in zip(keys, programs, strict=True)}
        # The first program also has the constraints that belong to no case's variables.
        if trials[keys[0]].finding:
            yield keys[0], self.alone(batch[0])
            for half in keys[1::2], keys[2::2]:
                yield from self._together({key: cases[key] for key in half})
            return
        yield from (
            (key, self.alone(cases[key]) if trial.finding else trial) for key, trial in trials.items()
        )

    def _solved(self, case: Case, program: str) -> Trial:
        arguments = ["-a", *self._subject.fixed_arguments]
        try:
            transcript = read_transcript(
                self._solver.call(self._subject.run, (program.encode(), arguments), self._seconds)
            )
        except Failure as failure:
            return self._failed(failure.kind, str(failure))
        if transcript.status not in (Status.COMPLETE, Status.UNSATISFIABLE):
            return Trial("undecided", remark=transcript.note or "it stopped without a full answer")
        printed = (re.findall(r"-?\d+", text.rpartition("[")[2]) for text in transcript.solutions)
        return self._compared(case, {tuple(map(int, numbers[:-1])) for numbers in printed})

    def _compared(self, case: Case, found: set[Row]) -> Trial:
        def text_of(row: Row) -> str:
            return "\n".join(f"{term} = {value};" for term, value in zip(case.shown, row, strict=False))

        if wrong := found - case.solutions - case.open_rows:
            return self._failed(
                "bad-solution", "printed a solution that breaks the constraint", text_of(min(wrong))
            )
        if lost := case.solutions - found:
            if is_inexact(self._subject.name):
                return Trial("undecided", remark="it lost a solution, but its claims are only doubts")
            kind = "missing-solution" if found else "false-unsatisfiable"
            return self._failed(
                kind, f"lost {len(lost)} of {len(case.solutions)} solutions", text_of(min(lost))
            )
        return Trial("agreed", remark=BRUTE_FORCE)

    def _failed(self, kind: str, explanation: str, solution: str = "") -> Trial:
        return Trial("failed", Finding(self._subject.name, kind, explanation, solution))


def _gist(error: CompileError) -> str:
    message = " ".join(str(error).split())
    return shortened(message[max(message.lower().find("error"), 0) :])
