"""The mail of a cluster. Nobody knows which worker will run a task, so each task carries all the recent
mail, and a worker skips what it has read."""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

import numpy as np

from tauten._engines.kernel.mail import Mail
from tauten._model import tuning
from tauten._model.columns import Ints, ints

_HEADER, _ATOM = 2, 3
"""Numbers, in an exported nogood: its length and LBD, and each atom."""


class SignedMail(NamedTuple):
    number: int
    author: int
    mail: Mail


class RecentMail:
    def __init__(self) -> None:
        self._mail = deque[tuple[int, SignedMail]]()
        """With the number of tasks before it."""
        self._posted = 0
        self._tasks = 0

    def post(self, author: int, mail: Mail) -> None:
        if mail:
            self._posted += 1
            self._mail.append((self._tasks, SignedMail(self._posted, author, mail)))

    def for_next_task(self, lifetime: int) -> list[SignedMail]:
        """Mail goes with so many tasks."""
        self._tasks += 1
        while self._mail and self._mail[0][0] < self._tasks - lifetime:
            self._mail.popleft()
        return [signed for _, signed in self._mail]


def abridged(mail: Mail, most_numbers: int) -> Mail:
    """Its constraints, the root's facts, and the nogoods of least LBD and length."""
    numbers = np.concatenate([ints([]), *mail.nogoods])
    listed, start, found = numbers.tolist(), 0, []
    while start < len(listed):
        found.append((listed[start + 1], listed[start], -start))
        start += _HEADER + _ATOM * listed[start]
    # Facts have a budget of their own. Of equals, the latest come first.
    room = [most_numbers, tuning.MOST_NUMBERS_MAILED]
    kept: list[Ints] = []
    for _, length, place in sorted(found):
        count = _HEADER + _ATOM * length
        if count <= room[length == 1]:
            room[length == 1] -= count
            kept.append(numbers[-place : count - place])
    return Mail([np.concatenate(kept)] if kept else [], constraints=mail.constraints)
