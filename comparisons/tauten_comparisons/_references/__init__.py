"""Two complete solvers built on other people's engines, to compare answers with."""
