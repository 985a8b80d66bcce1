"""Doubles as the fractions that they stand for."""

from __future__ import annotations

from fractions import Fraction

NOISE = Fraction(1, 10**14)
"""Relative. What the folding of constants may have added."""


def meant_fraction(double: float) -> Fraction | None:
    """35/100 for 0.35, and 1/3 for 0.3333333333333333. None for a number like neither, such as a root."""
    exact = Fraction(double)
    if double.is_integer():
        return exact
    if float(f"{double:.12g}") == double:
        return Fraction(f"{double:.12g}")
    # So few fractions are this simple that an irrational is seldom taken for one.
    for simple in (Fraction(f"{double:.9g}"), exact.limit_denominator(10**5)):
        if abs(simple - exact) <= abs(exact) * NOISE / 4:
            return simple
    return None
