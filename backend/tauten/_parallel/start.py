"""The one way in to solving a model."""

from __future__ import annotations

from tauten._driver.solve import Solve
from tauten._model.annotations import StatedSearch
from tauten._model.errors import TautenError
from tauten._model.model import Model
from tauten._model.options import Settings


def start_solving(
    model: Model, stated: StatedSearch, settings: Settings, solution_limit: int | None
) -> Solve:
    if settings.cluster:
        from tauten._parallel.cluster import cluster_driver, connect

        if settings.threads > 1:
            raise TautenError(
                "-p and --cluster exclude each other; give the workers threads with dask worker --nthreads"
            )
        # A wrong address is an error even for a model that elimination solves here.
        connect(settings.cluster).close()
        return Solve(model, stated, settings, solution_limit, cluster_driver)
    if settings.threads > 1:
        from tauten._parallel.team import Team

        return Solve(model, stated, settings, solution_limit, Team)
    return Solve(model, stated, settings, solution_limit)
