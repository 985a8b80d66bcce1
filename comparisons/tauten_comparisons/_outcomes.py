"""How a comparison can end."""

from enum import IntEnum


class Outcome(IntEnum):
    """The values are the command's exit codes."""

    AGREE = 0
    DISAGREE = 1
    BAD_USAGE = 2
    UNDECIDED = 3


class Undecided(Exception):
    """The checker or a reference cannot settle the question. The message says why."""
