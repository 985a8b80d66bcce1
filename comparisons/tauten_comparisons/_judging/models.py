"""A MiniZinc model as the judge of solutions: each is compiled with it, under no solver's library."""

from __future__ import annotations

import json
import re
import tempfile
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from tauten._model.errors import TautenError
from tauten_comparisons import _checker
from tauten_comparisons._checker.faults import shortened
from tauten_comparisons._checker.floats.numbers import DEFAULT_TOLERANCE, number_in
from tauten_comparisons._judging.evidence import Examination, Solution
from tauten_comparisons._judging.flat import FlatProblem
from tauten_comparisons._judging.pinning import has_floats, pinning_items, without_pins
from tauten_comparisons._outcomes import Undecided
from tauten_comparisons._running.compiling import MINIZINC_SECONDS
from tauten_comparisons._running.driver import minizinc_command
from tauten_comparisons._running.processes import Finished, run_command
from tauten_comparisons._running.transcripts import assignments
from tauten_comparisons._terms import Values, floats_in
from tauten_flatzinc._document import Goal
from tauten_flatzinc._program import Call, Program, program_of
from tauten_flatzinc._reader import read_file

CHECKER_LIBRARY = Path(_checker.__file__).resolve().parent / "mznlib"
_GOALS = {"sat": Goal.SATISFY, "min": Goal.MINIMIZE, "max": Goal.MAXIMIZE}
_PLACE = re.compile(r"^\s*(.+\.mzn):(\d+)[.:]", re.MULTILINE)
_CONFIGURATION = {
    "id": "org.tauten.checker",
    "name": "checker",
    "version": "1",
    "executable": "true",
    "mznlib": str(CHECKER_LIBRARY),
}


class ModelProblem:
    def __init__(self, files: list[Path], seconds: float, tolerance: float = DEFAULT_TOLERANCE) -> None:
        self.tolerance = tolerance
        self._files = [file.absolute() for file in files]
        self._seconds = seconds

    @cached_property
    def goal(self) -> Goal:
        with tempfile.TemporaryDirectory() as folder:
            finished = self._minizinc(Path(folder), "--model-interface-only")
        if finished.exit_code != 0:
            raise TautenError(f"MiniZinc cannot read {self._files[0].name}:\n{finished.messages.strip()}")
        interface = json.loads(finished.output)
        if interface["input"]:
            missing = ", ".join(interface["input"])
            raise TautenError(f"{self._files[0].name} has no value for {missing}; name a data file after it")
        return _GOALS[interface["method"]]

    def gap(self, objective: float) -> float:
        return self.tolerance * max(1, abs(objective))

    def solution(self, text: str) -> Solution:
        values = assignments(text)
        objective = values.pop("_objective", "")
        lines = [f"{name} = {value};" for name, value in sorted(values.items())]
        discrete = [line for line in lines if not has_floats(line)]
        return Solution(
            "\n".join(lines), number_in(objective), None if discrete == lines else "\n".join(discrete)
        )

    def examine(self, solution: Solution) -> Examination:
        """As data, the solution leaves least to search. But MiniZinc then judges floats with no tolerance."""
        if solution.discrete_part is None and not isinstance(solution.objective, float):
            examination = self._examine(solution, {}, *self._compiled_with(solution.text))
            if not (examination.fault and self._has_floats):
                return examination
        program, warnings = self._compiled_with(pinning_items(solution.text))
        program, given = without_pins(program)
        return self._examine(solution, given, program, warnings)

    @cached_property
    def _has_floats(self) -> bool:
        return any(floats_in(self._compiled_with("")[0].variables))

    def _examine(self, solution: Solution, given: Values, program: Program, warnings: str) -> Examination:
        if program.objective is not None and solution.objective is not None:
            name = "float_eq" if isinstance(solution.objective, float) else "int_eq"
            program.constraints.append(Call(name, [program.objective, solution.objective]))
        examination = FlatProblem(program, self._seconds, self.tolerance).examine_values(given)
        if not examination.fault:
            return examination
        if examination.fault.startswith("line 0:"):
            return Examination(f"the objective, which is not the {solution.objective} that was printed")
        return Examination(self._broken_line(warnings) or f"the compiled model, at {examination.fault}")

    def _compiled_with(self, items: str) -> tuple[Program, str]:
        """What is left of the model once these are put in, without output items."""
        lines = items.split("\n")
        with tempfile.TemporaryDirectory() as folder:
            given, flatzinc = Path(folder, "tauten-solution.mzn"), Path(folder, "rest.fzn")
            while True:
                given.write_text("\n".join(lines) + "\n", encoding="utf-8")
                finished = self._minizinc(Path(folder), given, "-c", "--fzn", flatzinc, "--no-output-ozn")
                if finished.exit_code == 0:
                    return replace(program_of(read_file(flatzinc)), outputs=[]), finished.messages
                # Assignments make MiniZinc blame the model's own line, but a defined variable takes none.
                refused = re.search(r"multiple assignment.*\s.*tauten-solution\.mzn:(\d+)", finished.messages)
                if refused is None:
                    break
                lines[int(refused[1]) - 1] = f"constraint {lines[int(refused[1]) - 1]}"
        raise Undecided(f"MiniZinc cannot compile the model with the solution ({finished.failure()})")

    def _minizinc(self, folder: Path, *arguments: object) -> Finished:
        configuration = folder / "checker.msc"
        configuration.write_text(json.dumps(_CONFIGURATION, ensure_ascii=False), encoding="utf-8")
        command = minizinc_command("--solver", configuration, *self._files, *arguments)
        return run_command(command, MINIZINC_SECONDS)

    def _broken_line(self, warnings: str) -> str:
        _, _, trace = warnings.partition("inconsistency detected")
        for name, number in _PLACE.findall(trace)[:1]:
            if Path(name).is_file():
                lines = Path(name).read_text(encoding="utf-8", errors="replace").split("\n")
                return f"{Path(name).name}:{number}: {shortened(lines[int(number) - 1].strip())}"
        return ""
