"""The one way in to solving a model."""

from __future__ import annotations

from dataclasses import replace

from tauten._driver.driver import Driver
from tauten._driver.incumbent import Incumbent
from tauten._driver.lead import LedSolve
from tauten._driver.solve import Solve
from tauten._model.annotations import StatedSearch
from tauten._model.errors import TautenError
from tauten._model.model import Model
from tauten._model.options import Settings
from tauten._model.query import Query, Wanted
from tauten._structure.problem import Problem


def start_solving(model: Model, stated: StatedSearch, settings: Settings, query: Query) -> Solve:
    if stated.on_restart:
        if settings.count:
            raise TautenError("--count cannot count under on_restart, which may find a solution again")
        solve = Solve(model, stated, replace(settings, learning="on"), query)
        if settings.threads > 1 or settings.cluster or settings.learning == "off":
            solve.warnings.append(
                "a model with on_restart is searched with learning, on one thread of this machine"
            )
        return solve
    if settings.cluster:
        from tauten._parallel.cluster import connect

        if settings.threads > 1:
            raise TautenError(
                "-p and --cluster exclude each other; give the workers threads with dask worker --nthreads"
            )
        if settings.deterministic:
            raise TautenError("--deterministic is for -p; a cluster's results come in no fixed order")
        # A wrong address is an error even for a model that elimination solves here.
        connect(settings.cluster).close()
    is_led = bool(stated.warm_starts or (stated.phases and not settings.free_search))
    is_default = settings.annotations == "lead" and settings.local_search != "only"
    is_default &= not settings.prescribes_branching and settings.eliminate in ("auto", "off")
    # With threads or workers, some of those search freely from the start.
    if (
        is_led
        and is_default
        and query.wanted is Wanted.ANY
        and settings.threads == 1
        and not settings.cluster
    ):
        return LedSolve(model, stated, settings, query)
    return Solve(model, stated, settings, query, _driver_for)


def _driver_for(problem: Problem, incumbent: Incumbent, ticks: int) -> Driver:
    """By the problem's own settings, since a side problem, such as the search for a ray, has other ones."""
    settings = problem.settings
    if settings.cluster:
        from tauten._parallel.cluster import ClusterDriver

        return ClusterDriver(problem, incumbent, ticks)
    if settings.threads > 1 and settings.deterministic:
        from tauten._parallel.lock_step import LockStepTeam

        return LockStepTeam(problem, incumbent, ticks)
    if settings.threads > 1:
        from tauten._parallel.team import FreeTeam

        return FreeTeam(problem, incumbent, ticks)
    return Driver(problem, incumbent, ticks)
