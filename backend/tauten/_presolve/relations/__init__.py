"""Recovers, as tables over a few variables, the relations that a model states in other ways."""
