"""Generates the papers' instances and runs Tauten on them."""

from __future__ import annotations

import importlib
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from tauten._model.errors import TautenError
from tauten_comparisons._outcomes import Undecided
from tauten_flatzinc._run import run_text


@dataclass(frozen=True)
class Row:
    source: str
    problem: str
    measure: str
    published: str
    ours: str


class Laboratory:
    def __init__(self, models: Path, seeds: int, seconds: float) -> None:
        if not (models / "generators" / "catalogue.py").is_file():
            raise TautenError(
                f"{models} has no generators; give --models the folder models/ of Tauten's source"
            )
        sys.path.insert(0, str(models.resolve()))
        self._classes = importlib.import_module("generators.catalogue").CLASSES
        self._seeds = seeds
        self._seconds = seconds

    def generated(self, name: str, **parameters: int) -> Iterator[Any]:
        return (self._classes[name].generate(seed, **parameters) for seed in range(self._seeds))

    def instances(self, name: str, **parameters: int) -> list[bytes]:
        """As FlatZinc. It is written directly, since MiniZinc takes minutes over the largest tables."""
        return [_flatzinc(instance).encode() for instance in self.generated(name, **parameters)]

    def means(self, instances: list[bytes], flags: str) -> dict[str, float]:
        """Each statistic's mean. Raises Undecided if an instance is not finished in time."""
        runs = []
        for instance in instances:
            printed = run_text(instance, [*flags.split(), "-s", "-t", str(int(1000 * self._seconds))])
            if "=====UNKNOWN=====" in printed:
                raise Undecided(f"not finished in {self._seconds:g} s")
            runs.append(dict(re.findall(r"^%%%mzn-stat: (\w+)=([\d.]+)$", printed, re.M)))
        return {name: float(np.mean([float(run.get(name, 0)) for run in runs])) for name in runs[0]}


def _listed(values: Any, prefix: str = "") -> str:
    return "[" + ",".join(f"{prefix}{value}" for value in np.ravel(values).tolist()) + "]"


def _flatzinc(instance: Any) -> str:
    data = instance.data
    arrays = []
    if instance.model == "quasigroup":
        order = data["order"]
        domains = [(given, given) if given else (1, order) for given in data["given"].ravel().tolist()]
        cells = np.arange(1, order * order + 1).reshape(order, order)
        calls = [f"int_ne(x{a},x{b})" for line in (*cells, *cells.T) for a, b in combinations(line, 2)]
    elif instance.model == "linears":
        domains = list(zip(data["lowest"], data["highest"], strict=True))
        rows = zip(data["coefficient"], data["scope"], data["bound"], strict=True)
        calls = [f"int_lin_le({_listed(a)},{_listed(scope, 'x')},{bound})" for a, scope, bound in rows]
    else:
        domains = [(0, data["values"] - 1)] * data["variables"]
        for number, table in enumerate(np.split(data["rows"], data["first_row"][1:-1] - 1), 1):
            arrays.append(f"array [1..{table.size}] of int: rows{number} = {_listed(table)};")
        name = "tauten_negative_table_int" if instance.model == "negative_tables" else "tauten_table_int"
        calls = [
            f"{name}({_listed(scope, 'x')},rows{r})"
            for scope, r in zip(data["scope"], data["relation"], strict=True)
        ]
    variables = [f"var {low}..{high}: x{number};" for number, (low, high) in enumerate(domains, 1)]
    return "\n".join([*arrays, *variables, *(f"constraint {call};" for call in calls), "solve satisfy;"])
