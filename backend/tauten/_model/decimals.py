"""Doubles as the fractions that they stand for."""

from __future__ import annotations

import math
from fractions import Fraction

NOISE = 2.0**-49
"""Relative. What the folding of constants may have added."""


def meant_fraction(double: float) -> Fraction | None:
    """35/100 for 0.35, and 1/3 for 0.3333333333333333. None for a number like neither, such as a root."""
    exact, size = Fraction(double), abs(double)
    if double.is_integer() and size < 2**53:
        return exact
    # Sums of money and timestamps have more digits, but few after the point.
    for text in (f"{double:.12g}", *[f"{double:.2f}"] * (size < 1e13), *[f"{double:.3f}"] * (size < 1e11)):
        if float(text) == double:
            return Fraction(text)
    # So few fractions are this simple that a computed number is seldom taken for one.
    for simple in (Fraction(f"{double:.9g}"), exact.limit_denominator(1 + int(1e5 / math.sqrt(1 + size)))):
        if abs(simple - exact) <= size * NOISE and size < 2**53:
            return simple
    return None
