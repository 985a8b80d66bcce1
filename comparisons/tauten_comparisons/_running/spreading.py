"""Spreads calls over a Dask cluster's workers.

Each call has a process of its own there, since it starts others, which a worker under a nanny may not do.
"""

from __future__ import annotations

import concurrent.futures
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Generator, Sequence
from pathlib import Path
from typing import Any, TypeVar

from tauten import __version__
from tauten._model.errors import TautenError
from tauten._parallel.cluster import connect
from tauten._parallel.worker import require_version
from tauten_comparisons._outcomes import Undecided

_Result = TypeVar("_Result")


def worker_threads(address: str) -> int:
    with connect(address) as client:
        return int(sum(client.nthreads().values()))


def spread(
    address: str, calls: Sequence[Callable[[], _Result]]
) -> Generator[tuple[int, _Result], None, None]:
    """Each call's place and result, as they come. Closing it cancels those that have not started."""
    with connect(address) as client:
        from distributed import as_completed

        places = {
            client.submit(_call_apart, pickle.dumps(call), __version__, pure=False): place
            for place, call in enumerate(calls)
        }
        for future in as_completed(places, loop=client.loop):
            try:
                result = pickle.loads(future.result())
            except TautenError:
                raise
            except (Exception, concurrent.futures.CancelledError) as error:
                raise Undecided(f"a run on the cluster at {address} was lost: {error!r}") from None
            if isinstance(result, TautenError):
                raise result
            yield places[future], result


def _call_apart(call: bytes, version: str) -> bytes:
    require_version(version)
    with tempfile.TemporaryDirectory() as folder:
        parcel = Path(folder, "parcel")
        parcel.write_bytes(call)
        command = [sys.executable, "-m", __name__, str(parcel)]
        ended = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace"
        )
        if ended.returncode:
            raise ChildProcessError(f"exit code {ended.returncode}: {ended.stderr.strip()[-400:]}")
        return parcel.read_bytes()


def _answer(parcel: Path) -> None:
    try:
        result: Any = pickle.loads(parcel.read_bytes())()
    except TautenError as error:
        result = error
    parcel.write_bytes(pickle.dumps(result))


if __name__ == "__main__":
    _answer(Path(sys.argv[1]))
