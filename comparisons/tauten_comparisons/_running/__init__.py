"""Finding, compiling for and running any MiniZinc solver."""
