"""Passes that simplify a model and keep every solution."""
