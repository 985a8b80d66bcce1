"""Runs drivers on threads, or on a Dask cluster."""
