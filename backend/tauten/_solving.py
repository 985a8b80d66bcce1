"""The one way in to solving a model."""

from __future__ import annotations

from collections.abc import Generator
from typing import Protocol

from tauten._columns import Ints
from tauten._elimination.solver import EliminatingSolver
from tauten._errors import TautenError
from tauten._model import Model
from tauten._options import Settings
from tauten._search import StatedSearch


class Solving(Protocol):
    complete: bool
    """Whether it is proved that there is no further, or no better, solution."""
    objective: int | None
    objective_bound: int | None
    strategy: str
    """A word or two for what ran last."""

    @property
    def counts(self) -> dict[str, int]: ...

    @property
    def warnings(self) -> list[str]: ...

    def slices(self) -> Generator[Ints, None, None]:
        """About every ten milliseconds, the new or improving solutions: the outputs, then any objective.

        Closing the generator stops the work.
        """


def start_solving(
    model: Model, stated: StatedSearch, settings: Settings, solution_limit: int | None
) -> Solving:
    """A limit of 0 asks for no solution to be reported, and goes with `settings.count`."""
    if settings.cluster:
        from tauten._parallel.cluster import connect

        if settings.threads > 1:
            raise TautenError(
                "-p and --cluster exclude each other; give the workers threads with dask worker --nthreads"
            )
        # A wrong address is an error even for a model that elimination solves here.
        connect(settings.cluster).close()
    return EliminatingSolver(model, stated, settings, solution_limit)
