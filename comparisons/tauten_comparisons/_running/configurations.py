"""Reads a solver configuration as leniently as MiniZinc does."""

from __future__ import annotations

import json
import re
from itertools import pairwise
from typing import Any

_TOKEN = re.compile(r'"(?:\\.|[^"\\])*"|[\[\]{}:]|[^\s,"\[\]{}:]+', re.DOTALL)
_ESCAPE = re.compile(r'(\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})|\\')


def read_configuration(text: str) -> Any:
    """MiniZinc takes any number of commas in a list, and keeps a backslash that escapes nothing."""
    tokens = _TOKEN.findall(_ESCAPE.sub(lambda found: found[1] or r"\\", text))
    separated = (
        token if before in "[{:" or token in "]}:" else f",{token}"
        for before, token in pairwise(["[", *tokens])
    )
    return json.loads(" ".join(separated), strict=False)
