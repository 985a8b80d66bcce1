"""A generated instance, and its form as MiniZinc data."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any, TextIO

import numpy as np
from numpy.typing import ArrayLike, NDArray

Integers = NDArray[np.integer[Any]]
MODELS = Path(__file__).resolve().parent.parent / "classes"


class ParameterError(ValueError):
    """No instance of the class has these parameters."""


def require(condition: bool, message: str) -> None:
    if not condition:
        raise ParameterError(message)


@dataclass(frozen=True)
class Instance:
    model: str
    data: dict[str, int | Integers]
    planted: Integers | None = None  # values of the model's `x` that are a solution by construction

    @property
    def model_path(self) -> Path:
        return MODELS / f"{self.model}.mzn"

    def write(self, file: TextIO) -> None:
        if self.planted is not None:
            file.write(f"% planted: {self.planted.tolist()}\n")
        for name, value in self.data.items():
            if isinstance(value, int):
                file.write(f"{name} = {value};\n")
                continue
            ranges = ", ".join(f"1..{length}" for length in value.shape)
            file.write(f"{name} = array{value.ndim}d({ranges}, [\n")
            # Row by row, because the largest tables would take gigabytes as one string.
            for row in np.atleast_2d(value):
                file.write(",".join(map(str, row.ravel().tolist())) + ",\n")
            file.write("]);\n")


def table_instance(
    variables: int,
    values: int,
    scopes: ArrayLike,
    relations: Sequence[Integers],
    *,
    relation_of: ArrayLike | None = None,
    negative: bool = False,
    planted: Integers | None = None,
) -> Instance:
    """Scopes and `relation_of` count from 0. By default each scope has the relation at its own position."""
    scope = np.asarray(scopes)
    relation = np.arange(len(scope)) if relation_of is None else np.asarray(relation_of)
    data: dict[str, int | Integers] = {
        "variables": variables,
        "values": values,
        "arity": scope.shape[1],
        "scope": scope + 1,
        "relation": relation + 1,
        "first_row": np.cumsum([1, *map(len, relations)]),
        "rows": np.concatenate(relations),
    }
    return Instance("negative_tables" if negative else "tables", data, planted)


def tuples_where(values: int, arity: int, holds: Callable[..., bool]) -> Integers:
    rows = [row for row in product(range(values), repeat=arity) if holds(*row)]
    return np.array(rows, dtype=np.int64).reshape(-1, arity)
