"""Gives turns to the engines, checks what they find, and keeps the best."""
