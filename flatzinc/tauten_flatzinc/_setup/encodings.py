"""Lets a command read and print any text, whatever the locale."""

from __future__ import annotations

import io
import os
import sys


def tolerate_any_text() -> None:
    """To be called first: it may start the command again."""
    if sys.getfilesystemencoding() == "ascii" and not sys.flags.utf8_mode:
        # Python could not open a file that a list names with an accent, and its mode is fixed at start.
        command = [sys.executable, "-X", "utf8", *sys.orig_argv[1:]]
        os.execve(sys.executable, command, os.environ | {"PYTHONUTF8": "1"})
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
