"""Tauten's backend: the model, presolve and the compiled search kernel."""

# Nothing heavy is imported here: `fzn-tauten` must set up its signals and threads before NumPy loads.
__version__ = "0.1.0"
