"""Measures Tauten beside CP-SAT on the models that this project ships or generates.

Further arguments go to `tauten-compare bench`, as in: python models/benchmark.py --filter queens
"""

import shutil
import sys
from pathlib import Path

from generators.catalogue import CLASSES

from tauten_comparisons._command import run

MODELS = Path(__file__).resolve().parent
OUTPUT = MODELS.parent / "build" / "benchmark"
SEED = 1
# MiniZinc takes minutes to compile the first two, and the rest use a constraint that only Tauten has.
LEFT_OUT = ("positive-8", "bdd", "boolean-schur", "loose-dense", "5-sat")


def write_classes(folder: Path) -> Path:
    """One instance of each class, at its paper's size. Returns the list."""
    shutil.copytree(MODELS / "classes", folder, dirs_exist_ok=True)
    rows = ["name\tfiles\tgoal"]
    for name, problem in CLASSES.items():
        if name not in LEFT_OUT:
            instance = problem.generate(SEED, **problem.defaults)
            with (folder / f"{name}.dzn").open("w", encoding="utf-8") as file:
                instance.write(file)
            goal = "minimize" if "minimize" in instance.model_path.read_text(encoding="utf-8") else "satisfy"
            rows.append(f"{name}\t{instance.model_path.name} {name}.dzn\t{goal}")
    listed = folder / "instances.tsv"
    listed.write_text("\n".join(rows) + "\n", encoding="utf-8")
    return listed


def main() -> int:
    lists = write_classes(OUTPUT / "classes"), MODELS / "globals" / "instances.tsv"
    setting = ["--solver", "tauten", "--solver", "ref-cpsat", "-f", "--time-limit", "10", "--jobs", "2"]
    return run(["bench", *map(str, lists), *setting, "--output", str(OUTPUT), *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
