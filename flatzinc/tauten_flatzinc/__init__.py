"""Tauten as a MiniZinc solver: the FlatZinc reader, the commands and the solver library."""
