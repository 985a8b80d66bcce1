"""A model of the Python interface as FlatZinc text."""
