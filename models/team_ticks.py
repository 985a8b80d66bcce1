"""Many threads against one at equal ticks for each thread, which needs no more cores than you have.

python models/team_ticks.py --threads 8 --ticks 300 *.fzn
"""

import math
from argparse import ArgumentParser
from contextlib import closing
from pathlib import Path

from tauten._driver.driver import TICKS_OF
from tauten._model.options import Settings
from tauten._model.query import Query
from tauten._parallel.start import start_solving
from tauten_flatzinc._annotations import stated_search
from tauten_flatzinc._output import SolutionFormat
from tauten_flatzinc._reader import read_file
from tauten_flatzinc._translation import translate


def solve(path, threads, most_ticks):
    """Its merit, by the Challenge's rule, and the ticks of each thread."""
    settings = Settings(free_search=True, threads=threads, deterministic=True)
    document = read_file(path)
    model = translate(document)
    printed = SolutionFormat(document, model)
    model.outputs, model.arrays = printed.variables, printed.arrays()
    satisfies, found, ticks = model.objective is None, 0, 0
    solver = start_solving(model, stated_search(document, model)[0], settings, Query.usual(model))
    with closing(solver.slices()) as slices:
        for solutions in slices:
            found += len(solutions)
            ticks = sum(count for name, count in solver.counts.items() if name.startswith(TICKS_OF)) / threads
            if ticks > most_ticks:
                break
    is_closed = solver.complete or (satisfies and found > 0)
    quality = -math.inf if solver.objective is None else -model.sign * solver.objective
    return (is_closed or found > 0, is_closed, quality), ticks


def main():
    parser = ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", type=Path, nargs="+", metavar="FLATZINC")
    parser.add_argument("--threads", type=int, default=8, help="default: 8")
    parser.add_argument("--ticks", type=float, default=300, help="millions for each thread (default 300)")
    given = parser.parse_args()
    print(f"| Model | {given.threads} threads | One | Score |\n|---|---|---|---|")
    scores = []
    for path in given.files:
        runs = [solve(path, threads, given.ticks * 1e6) for threads in (given.threads, 1)]
        (merit, ticks), (rival, rival_ticks) = runs
        tie = (rival_ticks + 1) / (ticks + rival_ticks + 2) if merit[1] else 0.5
        scores.append(tie if merit == rival else float(merit > rival))
        cells = [
            f"closed in {spent / 1e6:.1f} M" if is_closed else str(abs(quality)) if is_answered else "nothing"
            for (is_answered, is_closed, quality), spent in runs
        ]
        print("|", " | ".join([path.stem, *cells, f"{scores[-1]:.2f}"]), "|", flush=True)
    print(f"\nMean score: {sum(scores) / len(scores):.2f}")


if __name__ == "__main__":
    main()
