"""Seeded generators for the problem classes of the papers behind Tauten."""
