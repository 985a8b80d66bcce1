"""Numbers and values as the reports show them."""

import re


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def plain_value(shown: str) -> str:
    """A member of an anonymous enum has no name, so its number stands for it."""
    return re.sub(r"\bto_enum\(\w+, ?(\d+)\)", r"\1", shown)
