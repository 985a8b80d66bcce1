"""`fzn-tauten`, the program that MiniZinc starts.

MiniZinc allows 200 ms between asking a solver to stop and killing it. So the work, imports included, runs on
a second thread, while the main one waits for a signal or the time limit, closes the report and leaves.
"""

from __future__ import annotations

import contextlib
import gc
import os
import signal
import sys
import threading
import time
from typing import TYPE_CHECKING, NoReturn

if TYPE_CHECKING:
    from tauten_flatzinc._command_line import Request
    from tauten_flatzinc._report import Report

_POLL_SECONDS = 0.01


def main() -> NoReturn:
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: signals.append(received))
    # NumPy would start a BLAS thread for each core, and no matrix is ever multiplied here.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[name] = "1"

    # Imports make many objects and no garbage, and collecting among them is a tenth of a short run.
    gc.set_threshold(200_000)

    from tauten_flatzinc._command_line import parse
    from tauten_flatzinc._report import Report

    request = parse(None)
    report = Report(sys.stdout, request.statistics)
    threading.Thread(target=_work, args=(request, report), daemon=True).start()
    while not signals and (request.seconds is None or report.elapsed() < request.seconds):
        time.sleep(_POLL_SECONDS)
    with contextlib.suppress(OSError):
        report.close(complete=False)
    os._exit(0)


def _work(request: Request, report: Report) -> NoReturn:
    """Ends the process, without the wait for Python to free a large model."""
    from tauten._errors import TautenError

    try:
        from tauten_flatzinc._reader import read_file
        from tauten_flatzinc._run import run

        run(read_file(request.file), request, report)
        os._exit(0)
    except BrokenPipeError:
        os._exit(0)
    except TautenError as error:
        message = str(error)
    except MemoryError:
        message = "out of memory"
    except Exception as error:
        message = f"internal error, please report it with the model: {error!r}"
    with contextlib.suppress(OSError):
        report.salvage()
        print(f"fzn-tauten: error: {message}", file=sys.stderr, flush=True)
    os._exit(1)
