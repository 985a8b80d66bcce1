"""The linear relaxation of a model: integer rows that every solution satisfies."""
