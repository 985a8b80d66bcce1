"""Drives Debian 12's MiniZinc IDE on a virtual screen. docs/architecture.md says how to run it."""

import os
import subprocess
import time
from contextlib import ExitStack
from pathlib import Path

import pytest
from PIL import ImageGrab

from tauten_flatzinc._registration import installed_command

pytestmark = pytest.mark.skipif(not os.environ.get("TAUTEN_TEST_IDE"), reason="set TAUTEN_TEST_IDE=1")

GOLOMB = Path(__file__).parents[2] / "models" / "golomb.mzn"
NO_UPDATE_CHECK = "[ide]\ncheckforupdates21=false\nlastCheck21=Thu Jan 1 2026\nuuid={0}\n"
# Places in a window of 1190 by 760 at the top left of the screen.
PLACES = {
    "run or stop": (629, 68),
    "solver list": (740, 87),
    "editor": (300, 300),
    "output": (400, 600),
    "divider": (684, 433),
    "wider divider": (520, 433),
    "scroll bar": (1184, 600),
    "add parameter": (950, 705),
    "first match": (1000, 410),
    "add the match": (1016, 610),
    "value": (1080, 644),
}


def wait_for(condition):
    deadline = time.monotonic() + 30
    while time.monotonic() < deadline:
        if result := condition():
            return result
        time.sleep(0.25)
    pytest.fail("the IDE did not get there")


class Ide:
    def __init__(self, environment, pid):
        self.environment = environment
        self.pid = pid

    def output_of(self, *command):
        command = list(map(str, command))
        return subprocess.run(command, env=self.environment, capture_output=True, text=True).stdout

    def do(self, *action):
        self.output_of("xdotool", *action)
        time.sleep(0.7)

    def click(self, place, *how):
        self.do("mousemove", *PLACES[place], "click", *how or [1])

    def scroll_down(self):
        self.click("scroll bar", "--repeat", 30, "--delay", 20, 5)

    def shown(self):
        for position in (3, 1):  # "Select all" and "Copy selected" in the context menu.
            self.click("output", 3)
            self.do("key", *["Down"] * position, "Return")
        return self.output_of("xclip", "-out", "-selection", "clipboard")

    def running_solver(self):
        """Its process id and arguments, or nothing."""
        family = [str(self.pid)]
        for pid in family:
            for children in Path("/proc", pid).glob("task/*/children"):
                family += children.read_text().split()
            arguments = Path("/proc", pid, "cmdline").read_text().replace("\0", " ")
            if "fzn-tauten" in arguments:
                return pid, arguments
        return ()


@pytest.fixture
def ide(tmp_path):
    home = tmp_path / "my home é"
    settings = home / ".config" / "MiniZinc" / "MiniZinc IDE.conf"
    settings.parent.mkdir(parents=True)
    settings.write_text(NO_UPDATE_CHECK)
    model = home / "golomb.mzn"
    model.write_text(GOLOMB.read_text() + "marks = 5;")
    environment = {"HOME": str(home), "PATH": os.environ["PATH"], "LANG": "C.UTF-8"}
    subprocess.run([installed_command("tauten"), "register"], env=environment, check=True)
    with ExitStack() as stack:

        def start(*command, **options):
            process = stack.enter_context(subprocess.Popen(command, env=environment, **options))
            stack.callback(process.terminate)
            return process

        screen = start("Xvfb", "-displayfd", "1", "-screen", "0", "1200x800x24", stdout=subprocess.PIPE)
        environment["DISPLAY"] = f":{int(screen.stdout.readline())}"
        start("openbox")
        ide = Ide(environment, start("minizinc-ide", model).pid)
        window = wait_for(lambda: ide.output_of("xdotool", "search", "--onlyvisible", "--name", "golomb"))
        time.sleep(2)
        ide.do("windowmove", int(window), 0, 0, "windowsize", int(window), 1190, 760)
        yield ide
        ImageGrab.grab(xdisplay=environment["DISPLAY"]).save(tmp_path / "last screen.png")


def test_pick_the_solver_run_change_an_option_and_stop(ide):
    ide.do("key", "ctrl+shift+c")
    ide.click("solver list")
    ide.do("type", "Tauten")
    ide.do("key", "Return")
    ide.do("mousemove", *PLACES["divider"], "mousedown", 1)
    ide.do("mousemove", *PLACES["wider divider"], "sleep", 0.3, "mouseup", 1)
    ide.click("run or stop")
    wait_for(lambda: "Finished" in ide.shown())
    assert "length 11, marks at [0, 1, 4, 9, 11]\n----------\n==========" in ide.shown()

    ide.scroll_down()
    ide.click("add parameter")
    ide.do("type", "learning:")
    ide.click("first match")
    ide.click("add the match")
    ide.scroll_down()
    ide.click("value")
    ide.do("key", "F2")
    ide.do("key", "End", "Return")

    ide.click("editor")
    ide.do("key", "ctrl+End", "BackSpace", "BackSpace", "type", "20;")
    ide.do("key", "ctrl+s")
    ide.click("run or stop")
    pid, arguments = wait_for(ide.running_solver)
    assert "--learning off" in arguments
    wait_for(lambda: "length" in ide.shown().partition("Finished")[2])
    ide.click("run or stop")
    wait_for(lambda: ide.shown().count("Finished") == 2)
    long_run = ide.shown().partition("Finished")[2]
    assert "Stopped" in long_run
    assert "=====" not in long_run and "error" not in long_run.lower()
    assert not Path("/proc", pid).exists()
