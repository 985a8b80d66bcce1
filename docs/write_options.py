"""Rewrites the tables of Tauten's own options in options.md. Run it after changing `_model/options.py`."""

from pathlib import Path

from tauten._model.options import OPTIONS, Option

HEADING = "| Option | Values (default first) | Meaning |\n|---|---|---|\n"


def values_of(option: Option) -> str:
    if option.placeholder:
        return f"`{option.placeholder}`"
    if option.ends:
        return f"`{option.default}`; any number from {option.ends[0]} to {option.ends[1]}"
    if option.least is not None:
        return f"`{option.default}`; any whole number from {option.least} up"
    return ", ".join(f"`{choice}`" for choice in option.choices)


def main() -> None:
    page = Path(__file__).with_name("options.md")
    text, *sections = page.read_text().split(HEADING)
    for section, is_everyday in zip(sections, (True, False), strict=True):
        options = (option for option in OPTIONS if option.is_everyday == is_everyday)
        rows = "".join(f"| `{option.flag}` | {values_of(option)} | {option.help} |\n" for option in options)
        text += HEADING + rows + section[section.index("\n\n") + 1 :]
    page.write_text(text)


if __name__ == "__main__":
    main()
