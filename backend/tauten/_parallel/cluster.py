"""Hands the ledger's tasks to a Dask scheduler, which runs again those of a worker that dies."""

from __future__ import annotations

import concurrent.futures
import logging
import pickle
import pkgutil
import queue
import time
import warnings
from collections.abc import Iterator
from typing import Any

from tauten import __version__
from tauten._driver.driver import Driver, Turn
from tauten._driver.engines import ELIMINATING, RELAXED
from tauten._driver.incumbent import Incumbent
from tauten._engines.bit_matrices import BitMatrices
from tauten._engines.kernel.role import Role
from tauten._engines.local_search import LocalSearch
from tauten._engines.protocol import Decision, Engine, Report, State, Step
from tauten._engines.symmetry import Symmetry
from tauten._model import tuning
from tauten._model.errors import SearchCutShort, TautenError
from tauten._parallel.ledger import Ledger, TaskResult
from tauten._parallel.recent_mail import abridged
from tauten._parallel.worker import Worker, packed
from tauten._structure.problem import Problem

_CONNECT_SECONDS = 4
_POLL_SECONDS = 0.01
_CENSUS_SECONDS = 1
_VERSION = f"{Worker.__module__}:__version__"
"""Looking this up imports what a task needs, through a function that every Python has."""
_LOST = (OSError, concurrent.futures.CancelledError)


def connect(address: str) -> Any:
    """A client of a scheduler that has workers, all with this Tauten. Dask's configuration sets up TLS."""
    try:
        from distributed import Client
    except ImportError:
        raise TautenError(
            '--cluster needs Dask: install Tauten with its extra, as in pip install ".[cluster]"'
        ) from None
    # What goes wrong is reported in one line, from here.
    for part in ("client", "batched", "comm", "core", "utils"):
        logging.getLogger(f"distributed.{part}").setLevel(logging.CRITICAL)
    try:
        client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False, name="tauten")
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise TautenError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    try:
        client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
    except OSError:
        client.close()
        raise TautenError(
            f"the Dask scheduler at {address} has no workers; start one with: dask worker {address}"
        ) from None
    try:
        _require_tauten(f"the Dask scheduler at {address}", _version_of_scheduler(client))
        _check_workers(client)
    except BaseException:
        client.close()
        raise
    return client


def _version_of_scheduler(client: Any) -> object:
    try:
        return client.run_on_scheduler(pkgutil.resolve_name, _VERSION)
    except Exception as error:
        return error


def _check_workers(client: Any, workers: list[str] | None = None) -> None:
    """Dask shuts down a worker that cannot unpickle a task, so they are asked before they get one."""
    for worker, found in client.run(
        pkgutil.resolve_name, _VERSION, workers=workers, on_error="return"
    ).items():
        # One that has just died is no obstacle.
        if not isinstance(found, OSError):
            _require_tauten(f"the Dask worker at {worker}", found)


def _require_tauten(where: str, found: object) -> None:
    """It has answered with its version, or with an error."""
    if found != __version__:
        fault = f"has Tauten {found}" if isinstance(found, str) else f"cannot import Tauten ({found})"
        raise TautenError(f"{where} {fault}; install Tauten {__version__} there, and start it again")


class ClusterDriver(Driver):
    """Elimination, symmetry and the relaxation run here. The cubes and the scouts are on the workers."""

    def __init__(self, problem: Problem, incumbent: Incumbent, ticks: int) -> None:
        role = Role(sends_mail=not problem.query.is_exhaustive)
        engines = (*ELIMINATING, ClusterSearch, *RELAXED, LocalSearch, BitMatrices, Symmetry)
        super().__init__(problem, incumbent, ticks, engines, role)

    def settle(self, turn: Turn) -> None:
        super().settle(turn)
        if isinstance(turn.engine, ClusterSearch):
            mail = abridged(self.collect_mail(), tuning.MOST_NUMBERS_MAILED // 100)
            turn.engine.ledger.recent_mail.post(0, mail)


class ClusterSearch(Engine):
    name = "cluster"
    purpose = Decision("Search in cubes on the cluster's workers", "--cluster is given")
    is_complete = is_yardstick = True

    def set_up(self) -> Iterator[Step]:
        problem, kernels = self._problem, self._kernels
        kernels.require_search()
        self._address = problem.settings.cluster
        self.ledger = Ledger(problem)
        self._client: Any = None
        self._running: Any = None
        self._is_due = False
        self._threads: dict[str, int] = {}
        """Of each worker."""
        self._next_census = 0.0
        self._common_variables: set[int] = set()
        yield from ()

    @property
    def counts(self) -> dict[str, int]:
        return self.ledger.counts | self._problem.presolved.counts if self._client else {}

    def is_ready(self, state: State) -> bool:
        return True

    @property
    def ticks_to_finish(self) -> int | None:  # type: ignore[override]
        """A worker may be waiting for its next task, and handing that out takes no time."""
        return 0 if self._is_due or (self._running and self._running.has_ready()) else None

    def run(self, ticks: int, state: State) -> Report:
        """It waits for about as long as the ticks would take. New tasks wait for the incumbent to have the
        result's solutions, on which its mail may rest."""
        try:
            self._submit(state)
            result = self._collect()
        except _LOST:
            raise SearchCutShort(
                f"the Dask scheduler at {self._address} went away, so the search is not complete"
            ) from None
        self._is_due = result is not None
        if result is None:
            return Report(ticks)
        solutions = self._problem.restored(result.solutions) if len(result.solutions) else None
        return Report(ticks, solutions, result.lower_bound, self.ledger.is_proved, result.counted)

    def close(self) -> None:
        """The scheduler cancels the tasks of a client that leaves, and frees its model."""
        if self._client:
            self._client.close(timeout=_CONNECT_SECONDS)

    def _submit(self, state: State) -> None:
        if self._client is None:
            from distributed import as_completed

            self._client = connect(self._address)
            # A future's callbacks would run in an executor, which stops with the main thread.
            self._running = as_completed(loop=self._client.loop)
            # As a task and not as scattered data, the model outlives the workers that hold it.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._worker = self._client.submit(Worker, packed(self._problem), __version__, pure=False)
        if self._client.status != "running":
            raise ConnectionError
        if time.monotonic() >= self._next_census:
            known = self._threads
            self._threads = self._client.nthreads(callback_timeout=10 * _CONNECT_SECONDS)
            if joined := [worker for worker in self._threads if worker not in known]:
                _check_workers(self._client, joined)
            self._next_census = time.monotonic() + _CENSUS_SECONDS
        while task := self.ledger.next_task(sum(self._threads.values()), state.best):
            self._running.add(self._client.submit(Worker.run, self._worker, task, pure=False))

    def _collect(self) -> TaskResult | None:
        try:
            future = self._running.queue.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            return None
        try:
            result: TaskResult = future.result()
        except (TautenError, *_LOST):
            raise
        except Exception as error:
            if self._client.status != "running":
                raise ConnectionError from None
            raise TautenError(_why_failed(error)) from None
        own = (kernel.common_variables for kernel in self._kernels.loaded.values())
        self._common_variables |= {result.common_variables, *own} - {0}
        if len(self._common_variables) > 1:
            raise TautenError("the workers build different kernels; install the same Tauten on each")
        self.ledger.enter(result)
        return result


def _why_failed(error: Exception) -> str:
    from distributed import KilledWorker

    if isinstance(error, KilledWorker):
        return (
            "a task killed each cluster worker that ran it, until Dask gave up. They may have run out of "
            "memory: see their logs, and raise the --memory-limit of dask worker"
        )
    if isinstance(error, MemoryError):
        return "a cluster worker ran out of memory"
    is_unlike = isinstance(error, ImportError | AttributeError | TypeError | pickle.UnpicklingError)
    return (
        f"a task failed on the cluster: {error!r}" + f". Each worker needs Tauten {__version__}" * is_unlike
    )
