"""Integers that were declared without bounds.

The kernel needs bounds. Those that follow from the constraints are inferred (`intervals`). Any still missing
are made up, which gives a box: a solution inside it is a solution, but finding none proves nothing. The proof
comes from a model in which the edge of the box stands for everything beyond it (`clamping`).
"""
