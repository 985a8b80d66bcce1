"""The current MiniZinc release, as WebAssembly in one Node.js process. `make test` installs it."""

import json
import shutil
import subprocess
from pathlib import Path

from tauten_comparisons._fuzzing.library.trials import MODEL_NAME, CompileError
from tauten_comparisons._judging.models import CHECKER_LIBRARY

PACKAGE = Path(__file__).parents[2] / "build" / "minizinc-wasm" / "node_modules" / "minizinc"
VERSION = (2, 10)
EARLIER_PACKAGE = PACKAGE.with_name("minizinc-2.9.3")


def why_unavailable(package=PACKAGE):
    if not shutil.which("node"):
        return "MiniZinc as WebAssembly needs Node.js"
    return "" if package.is_dir() else f"{package.name} is not installed: run .ci/install-current-minizinc"


class CurrentMiniZinc:
    def __init__(self, package=PACKAGE):
        command = ["node", "--liftoff-only", Path(__file__).with_suffix(".cjs"), package]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._wait_for("ready")

    def close(self):
        self._process.communicate()

    def compile_with(self, library, flags, model, is_standard):
        # The references' libraries include files of the checker's.
        sources = [*library.rglob("*.mzn"), *CHECKER_LIBRARY.glob("*.mzn")]
        files = {f"copy{file.as_posix()}": file.read_text() for file in sources}
        chosen = ["--solver", "gecode", "-G", "std" if is_standard else f"/minizinc/copy{library}", *flags]
        request = {
            "files": files | {MODEL_NAME: model},
            "args": ["-c", *chosen, "--no-output-ozn", "--fzn", "out.fzn", MODEL_NAME],
            "outputFiles": ["out.fzn"],
        }
        self._process.stdin.write(json.dumps(request).encode() + b"\n")
        self._process.stdin.flush()
        reply = self._wait_for("exit")
        if reply["code"] != 0:
            raise CompileError(reply.get("stderr") or reply.get("message"))
        return reply["outputFiles"]["out.fzn"]

    def _wait_for(self, kind):
        return next(reply for reply in map(json.loads, self._process.stdout) if reply["type"] == kind)
