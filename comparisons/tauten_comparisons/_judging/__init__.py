"""Deciding which solver is wrong, and with what proof."""
