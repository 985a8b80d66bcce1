"""Gecode with one fault added: `faulty_solver.py FAULT [options] FILE`."""

import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

fault, *options, path = sys.argv[1:]
source = Path(path).read_text()
if fault == "crash":
    print("=1+1 <script>alert(1)</script>", file=sys.stderr, flush=True)
    os.kill(os.getpid(), signal.SIGKILL)
if fault == "hang":
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    time.sleep(60)
if fault == "greedy":
    hoard = b"x" * 400_000_000
    time.sleep(60)
if fault == "strict-le":
    source = source.replace("int_le(", "int_lt(")

flags = ["-a"] if "-a" in options or fault == "false-optimum" else []
printed = subprocess.run(["fzn-gecode", *flags, "-"], input=source, capture_output=True, text=True).stdout
*solutions, ending = printed.split("----------\n")
match fault:
    case "bad-solution":
        solutions[-1] = re.sub(r"\by = \d+", "y = 1", solutions[-1])
    case "false-unsatisfiable":
        solutions, ending = [], "=====UNSATISFIABLE=====\n"
    case "false-optimum" | "missing-solution":
        solutions.pop()
    case "duplicate":
        solutions.append(solutions[0])
print("----------\n".join([*solutions, ending]), end="")
