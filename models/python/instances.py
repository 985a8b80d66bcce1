"""The data that each example shares with its CP-SAT twin. It is made up, from fixed seeds."""

import sys

import numpy as np


def scattered(low: int, high: int, shape: tuple[int, ...], seed: int) -> np.ndarray:
    """The legacy generator's stream is the same in every version of NumPy."""
    return np.random.RandomState(seed).randint(low, high + 1, shape)


# Whether each of 8 nurses asks for each of 3 shifts on each of 14 days. A shift needs two of them.
REQUESTS = (scattered(0, 5, (8, 14, 3), seed=1) == 0).astype(int)
ON_DUTY, FEWEST_SHIFTS, MOST_SHIFTS = 2, 10, 11

# What each of 4 steps of 6 jobs takes on each of 4 machines.
DURATIONS = scattered(2, 12, (6, 4, 4), seed=2)


def deliveries() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Minutes between places, and each one's order and window. Place 0 is the depot. The command's argument
    is the number of customers."""
    places = 1 + int(sys.argv[1] if sys.argv[1:] else 100)
    spots = scattered(0, 40, (places, 2), seed=3)
    orders, opens = scattered(1, 8, (places,), seed=4), scattered(60, 400, (places,), seed=6)
    windows = np.column_stack([opens, opens + 60])
    orders[0], windows[0] = 0, (0, 600)
    return np.abs(spots[:, None] - spots).sum(axis=2), orders, windows


VAN_LOAD, UNLOADING = 40, 10

WEIGHTS, BIN_SIZE = scattered(15, 60, (20,), seed=5), 100

# For a portion of oats, chicken, eggs, milk, beans and spinach: pence; and calories, protein, calcium, iron.
PRICES = np.array([12, 95, 30, 18, 25, 40])
NUTRIENTS = np.array(
    [[150, 5, 20, 2], [210, 32, 12, 1], [150, 13, 55, 2], [125, 8, 290, 0], [230, 14, 80, 4], [20, 3, 100, 3]]
)
NEEDS, MOST_PORTIONS = np.array([2200, 120, 1100, 25]), 4
