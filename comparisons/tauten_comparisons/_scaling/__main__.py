"""`tauten-compare scale`, under its earlier name, where the solver's flags need no `--` before them."""

from __future__ import annotations

import argparse
import sys

from tauten._model.errors import TautenError
from tauten_comparisons._commands import scale


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        description=scale.__doc__,
        epilog="The file and other flags are as for fzn-tauten.",
        allow_abbrev=False,
    )
    scale.add_options(parser)
    given, rest = parser.parse_known_args(arguments)
    given.solver_arguments = rest
    scale.run(given)


if __name__ == "__main__":
    try:
        main()
    except (TautenError, OSError) as error:
        sys.exit(f"error: {error}")
