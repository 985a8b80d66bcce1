"""`fzn-tauten` when memory, or its input or output, gives out."""

import gzip
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tauten._kernel import CHECKED
from tauten_flatzinc._registration import installed_command
from tests.flatzinc.in_process.printed import parse

if sys.platform != "linux":
    pytest.skip("memory is capped through Linux's limits", allow_module_level=True)

import resource

FZN_TAUTEN = installed_command("fzn-tauten")
MANY_SOLUTIONS = b"".join(b"var 1..9: x%d :: output_var;" % i for i in range(20)) + b"solve satisfy;"


def in_one_gigabyte(*arguments, redirection="", source=b""):
    command = ["sh", "-c", f'ulimit -v 1000000; exec "$@" {redirection}', "sh", FZN_TAUTEN, *arguments]
    finished = subprocess.run(command, input=source, capture_output=True, timeout=60)
    return finished.returncode, finished.stdout.decode(), finished.stderr.decode()


def assert_refused(outcome, cause):
    code, printed, message = outcome
    assert (code, printed, message.count("\n")) == (1, "", 1)
    assert message.startswith("fzn-tauten: error: ") and cause in message


def test_a_gzip_bomb_is_refused():
    two_gigabytes = gzip.compress(b" " * 2**20) * 2048
    assert_refused(in_one_gigabyte("-", source=two_gigabytes), "expands to more than 100 times its size")


def test_a_huge_file_is_refused_unread(tmp_path):
    path = tmp_path / "sparse.fzn"
    path.touch()
    os.truncate(path, 4 * 2**30 + 1)
    outcome = in_one_gigabyte(path)
    path.unlink()
    assert_refused(outcome, "larger than the limit of 4 GiB")


@pytest.mark.skipif(not os.environ.get("TAUTEN_TEST_LARGE"), reason="set TAUTEN_TEST_LARGE=1")
@pytest.mark.parametrize("start", [b"constraint array_bool_xor([", b"var {"])
def test_a_list_past_the_limit_is_refused(start):
    outcome = in_one_gigabyte("-", source=start + b"1," * 100_000_000 + b"1")
    assert_refused(outcome, "an array or set of at most 100000000 elements")


def test_the_width_of_a_domain_costs_no_memory():
    largest = 2**63 - 1
    source = f"""var -{largest}..{largest}: x :: output_var; var {{-{largest}, 0, {largest}}}: y;
        constraint set_in(x, 1..{largest}); constraint int_le(x, y); solve minimize x;"""
    assert in_one_gigabyte("-", source=source.encode()) == (0, "x = 1;\n----------\n==========\n", "")


def test_running_out_of_memory_prints_the_best_solution(tmp_path):
    pigeons = [f"p{i}" for i in range(30)]
    lines = ["var 1..30: holes :: output_var;", *(f"var 1..30: {p};" for p in pigeons)]
    lines += [f"constraint int_le({p},holes);" for p in pigeons]
    lines += [f"constraint int_ne({p},{q});" for p in pigeons for q in pigeons if p < q]
    path = tmp_path / "endless.fzn"
    path.write_text("\n".join([*lines, "solve minimize holes;"]))
    command = [FZN_TAUTEN, "--presolve", "off", "--learning", "on", "-v", path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            next(line for line in process.stderr if line.split()[2:4] == ["solution", "30"])
            resource.prlimit(process.pid, resource.RLIMIT_DATA, (1, 1))
            output, messages = process.communicate(timeout=60)
        finally:
            process.kill()
    assert (process.returncode, messages.splitlines()[-1]) == (1, "fzn-tauten: error: out of memory")
    assert (parse(output).values("holes"), parse(output).status) == ([30], "")


THROWS_WITH_NO_MEMORY = """
import ctypes, os, resource, threading
from tauten._model.model import Model
from tauten._model.annotations import StatedSearch
from tauten._model.options import Settings
from tests.backend.networks import kernel_of

def work():
    kernel, malloc = kernel_of(Model(), StatedSearch(), Settings()), ctypes.CDLL(None).malloc
    resource.setrlimit(resource.RLIMIT_DATA, (1, 1))
    for size in range(1024, 0, -8):
        while malloc(size):
            pass
    try:
        kernel.domain(0)
    except MemoryError:
        os._exit(42)

threading.Thread(target=work).start()
"""


@pytest.mark.skipif(
    CHECKED or "san" in os.environ.get("LD_PRELOAD", ""), reason="a sanitizer has its own malloc"
)
def test_a_thread_can_report_that_not_a_byte_is_left():
    command = [sys.executable, "-c", THROWS_WITH_NO_MEMORY]
    finished = subprocess.run(command, capture_output=True, timeout=60, cwd=Path(__file__).parents[2])
    assert (finished.returncode, finished.stderr) == (42, b"")


def test_a_closed_pipe_ends_the_run_quietly():
    assert in_one_gigabyte("-a", "-", redirection="| head -n 1", source=MANY_SOLUTIONS)[2] == ""
    assert in_one_gigabyte("-a", "-", redirection=">&-") == (0, "", "")


@pytest.mark.parametrize(
    ("redirection", "cause"), [(">/dev/full", "No space left on device"), ("<&-", "it is closed")]
)
def test_a_failing_stream_is_named(redirection, cause):
    assert_refused(in_one_gigabyte("-a", "-", redirection=redirection, source=MANY_SOLUTIONS), cause)
