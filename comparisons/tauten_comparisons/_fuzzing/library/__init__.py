"""Fuzzing from MiniZinc source, which tests a solver together with its library."""
