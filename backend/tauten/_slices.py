"""Takes a solver's slices, and stops its work however the taking ends."""

from __future__ import annotations

from collections.abc import Generator
from contextlib import closing
from typing import cast

from tauten._columns import Ints
from tauten._solving import Solving


def closing_slices(solver: Solving) -> closing[Generator[Ints, None, None]]:
    return closing(cast("Generator[Ints, None, None]", solver.slices()))
