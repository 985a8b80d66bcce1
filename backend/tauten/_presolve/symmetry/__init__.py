"""Finds interchangeable variables, rows and values, and constraints that keep one solution of each kind."""
