"""Hands the ledger's tasks to a Dask scheduler, which runs again those of a worker that dies."""

from __future__ import annotations

import concurrent.futures
import logging
import pickle
import queue
import time
import warnings
from typing import TYPE_CHECKING, Any

from tauten import __version__
from tauten._columns import Ints
from tauten._errors import SearchCutShort, TautenError
from tauten._loading import Blueprint
from tauten._parallel.ledger import Ledger, Receipt
from tauten._parallel.workshop import Workshop

if TYPE_CHECKING:
    from distributed import Future

_CONNECT_SECONDS = 4
_POLL_SECONDS = 0.01
_CENSUS_SECONDS = 1
_LOST = (OSError, concurrent.futures.CancelledError)


def connect(address: str) -> Any:
    """A client of a scheduler that has workers. TLS is set up in Dask's own configuration."""
    try:
        from distributed import Client
    except ImportError:
        raise TautenError(
            '--cluster needs Dask: install Tauten with its extra, as in pip install ".[cluster]"'
        ) from None
    # What goes wrong is reported in one line, from here.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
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
    return client


class ClusterSearch:
    def __init__(self, blueprint: Blueprint, enumerates: bool) -> None:
        self._blueprint = blueprint
        self._address = blueprint.settings.cluster
        self._ledger = Ledger(blueprint.model, enumerates)
        self._client = connect(self._address)
        self._running: set[Future[Receipt]] = set()
        self._done: queue.SimpleQueue[Future[Receipt]] = queue.SimpleQueue()
        self._threads = 0
        self._next_census = 0.0
        self._common_variables: set[int] = set()
        self.exhausted = False
        self.bound: int | None = None
        # As a task and not as scattered data, the model outlives the workers that hold it.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            self._workshop = self._client.submit(
                Workshop, pickle.dumps(blueprint), enumerates, __version__, pure=False
            )

    @property
    def counts(self) -> dict[str, int]:
        return dict(self._ledger.counts) | self._blueprint.counts

    @property
    def strategy(self) -> str:
        return f"{self._ledger.running} tasks"

    def advance(self, most_solutions: int) -> Ints:
        findings = self._ledger.findings
        if not findings.waiting_count:
            try:
                self._submit()
                self._collect()
            except _LOST:
                raise SearchCutShort(
                    f"the Dask scheduler at {self._address} went away, so the search is not complete"
                ) from None
        solutions = findings.take(most_solutions)
        self.exhausted = self._ledger.is_proved and not findings.waiting_count
        self.bound = findings.bound
        return solutions

    def close(self) -> None:
        """The scheduler cancels the tasks of a client that leaves, and frees its model."""
        self._client.close(timeout=_CONNECT_SECONDS)

    def _submit(self) -> None:
        if self._client.status != "running":
            raise ConnectionError
        if time.monotonic() >= self._next_census:
            self._threads = sum(self._client.nthreads(callback_timeout=10 * _CONNECT_SECONDS).values())
            self._next_census = time.monotonic() + _CENSUS_SECONDS
        while task := self._ledger.next_task(self._threads):
            future = self._client.submit(Workshop.run, self._workshop, task, pure=False)
            self._running.add(future)
            future.add_done_callback(self._done.put)

    def _collect(self) -> None:
        try:
            future = self._done.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            return
        self._running.remove(future)
        try:
            receipt = future.result()
        except (TautenError, *_LOST):
            raise
        except Exception as error:
            if self._client.status != "running":
                raise ConnectionError from None
            raise TautenError(
                f"a task failed on the cluster: {error!r}. Each worker needs Tauten {__version__}"
            ) from None
        self._common_variables.add(receipt.common_variables)
        if len(self._common_variables) > 1:
            raise TautenError("the workers build different kernels; install the same Tauten on each")
        self._ledger.enter(receipt)
