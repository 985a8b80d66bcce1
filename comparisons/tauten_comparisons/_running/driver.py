"""The MiniZinc installation."""

from __future__ import annotations

import warnings
from functools import cache
from typing import Any

from tauten._model.errors import TautenError


@cache
def driver() -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import minizinc

    if minizinc.default_driver is None:
        raise TautenError("MiniZinc 2.6 or later is needed, and no such `minizinc` is on the PATH")
    return minizinc.default_driver


def minizinc_command(*arguments: object) -> list[str]:
    return [str(driver().executable), *map(str, arguments)]


@cache
def minizinc_version() -> str:
    return ".".join(map(str, driver().parsed_version))
