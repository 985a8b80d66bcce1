"""The tolerance, and the fraction that a double stands for."""

from __future__ import annotations

import re
from fractions import Fraction
from functools import lru_cache
from math import isclose, isfinite

DEFAULT_TOLERANCE = 1e-6
ROUNDING_SHARE = 1e-12
"""Of its largest term, by which anything may be off beyond the tolerance."""
FLOAT = r"-?\d+(?:\.\d+)?[eE][-+]?\d+|-?\d+\.\d+"
_LARGEST_DENOMINATOR = 10**6
_MOST_WRITTEN_DIGITS = 12


def is_near(first: float, second: float, tolerance: float) -> bool:
    is_finite = isfinite(first) and isfinite(second)
    return is_finite and abs(first - second) <= tolerance * max(1, abs(first), abs(second))


def is_within(first: float, second: float, tolerance: float, size: float = 0) -> bool:
    """The test of a function's result. `size` is that of any term that is larger than these."""
    allowance = tolerance + ROUNDING_SHARE * max(size, abs(first), abs(second))
    return isfinite(first) and isfinite(second) and abs(first - second) <= allowance


def exact(number: float | Fraction) -> Fraction:
    """35/100 for 0.35, and 1/3 for 0.3333333333333333."""
    return _fraction_of(number) if isinstance(number, float) else Fraction(number)


@lru_cache(maxsize=4096)
def _fraction_of(number: float) -> Fraction:
    if len(repr(number).partition("e")[0].replace(".", "").strip("-0")) > _MOST_WRITTEN_DIGITS:
        simple = Fraction(number).limit_denominator(_LARGEST_DENOMINATOR)
        if isclose(simple, number, rel_tol=1e-15):
            return simple
    return Fraction(repr(number))


def number_in(text: str) -> float | None:
    """An `int` if it is written as one, and None if it is no number."""
    if re.fullmatch(r"-?\d+", text):
        return int(text)
    return float(text) if re.fullmatch(FLOAT, text) else None
