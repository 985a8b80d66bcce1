"""Numbers and values as the reports show them."""

import re


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def in_digits(value: float) -> str:
    return f"{value:,}" if isinstance(value, int) else f"{value + 0:,.10g}"


def plain_value(shown: str) -> str:
    """A member of an anonymous enum has no name, so its number stands for it."""
    return re.sub(r"\bto_enum\(\w+, ?(\d+)\)", r"\1", shown)
