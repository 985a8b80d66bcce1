"""`fzn-tauten` as a variant, with a limit in ticks. Its arguments are TICKS, SPEC and then the usual ones."""

from __future__ import annotations

import os
import sys
from collections.abc import Mapping

from tauten._model.errors import TautenError
from tauten_comparisons._ablation.variants import read_variant
from tauten_flatzinc._command_line import parse
from tauten_flatzinc._report import Report


def ticks_in(statistics: Mapping[str, float | str]) -> int:
    return sum(int(count) for name, count in statistics.items() if name.startswith("ticksOf"))


class _OutOfTicks(Exception):
    pass


class _LimitedReport(Report):
    def __init__(self, limit: int) -> None:
        super().__init__(sys.stdout, with_statistics=True)
        self._limit = limit

    def update(
        self, solutions: list[str], statistics: dict[str, float], hold_back: bool, is_complete: bool
    ) -> None:
        # What a turn finds past the limit is dropped, or an engine with long turns would have more time.
        if ticks_in(statistics) > self._limit:
            raise _OutOfTicks
        super().update(solutions, statistics, hold_back, is_complete)


def main(ticks: str, spec: str, *arguments: str) -> None:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    variant = read_variant(spec)
    variant.install()
    from tauten_flatzinc._reader import read_file
    from tauten_flatzinc._run import run

    request, report = parse([*variant.flags, *arguments]), _LimitedReport(int(ticks))
    try:
        run(read_file(request.file), request, report)
    except _OutOfTicks:
        report.close()


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except TautenError as error:
        sys.exit(str(error))
