"""MiniZinc's partial integer functions. None stands for undefined."""

from __future__ import annotations


def quotient(dividend: int, divisor: int) -> int | None:
    if divisor == 0:
        return None
    magnitude = abs(dividend) // abs(divisor)
    return magnitude if (dividend < 0) == (divisor < 0) else -magnitude


def remainder(dividend: int, divisor: int) -> int | None:
    whole = quotient(dividend, divisor)
    return None if whole is None else dividend - whole * divisor


def power(base: int, exponent: int) -> int | None:
    """Also None for exponents so large that no 64-bit variable could hold the result."""
    if abs(base) == 1:
        return base if exponent % 2 else 1
    if exponent < 0:
        return None if base == 0 else 0
    if base != 0 and exponent > 64:
        return None
    return int(base**exponent)
