"""Passes that simplify a model, and the way back to the values of its variables."""
