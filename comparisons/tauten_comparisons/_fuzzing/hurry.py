"""Tauten with its waits and size thresholds taken away, so that small models meet every engine and every form
of propagator. No threshold can change an answer, so the answers must be the same."""

from __future__ import annotations

import zlib

from tauten._model import tuning
from tauten_flatzinc._run import run_text

HURRIED = {
    "FIRST_SLICE_TICKS": 20,
    "ANNOTATION_LEAD": 100,
    "STEP_TICKS": 100,
    "NEIGHBOURHOOD_SETUP_TICKS": 10,
    "ADAPTIVE_FAILURES": 4,
    "STALL_FOR_SIDEWAYS": 1,
    "FLOATING_WIDTH": 3,
    "RESTART_SCALE": 2,
    "MODE_TURN": 2,
    "LEAST_FOCUSED_RUN": 1,
    "MOST_VALUE_LITERALS": 8,
    "LEAST_WATCHED_ROWS": 1,
    "LEAST_WATCHED_VALUES": 1,
    "LEAST_DIAGRAM_ROWS": 1,
    "LEAST_COMPRESSION": 0,
    "LEAST_STALL": 200,
    "LEAST_TO_JUDGE": 1,
    "ANNOTATION_PATIENCE": 10**9,
    "PLANNING_FACTOR": 0,
    "LEAST_SHARES": (1, 1, 2),
    "SETUP_TICKS_PER_ARGUMENT": dict.fromkeys(tuning.SETUP_TICKS_PER_ARGUMENT, 0),
    "SMALLEST_CLUSTER": 3,
    "PART_TICKS": 400,
    "CORE_COLUMNS_PER_ROW": 1,
    "STALL_FACTOR": 1,
    "MOST_ROWS_ADDED": 3,
}
_AS_IF_WIDE = {"MOST_BUCKET_TUPLES": 16, "LIST_BYTES": 256}
_AS_IF_LARGE = {
    "MOST_ARGUMENTS_LOADED_TWICE": 0,
    "LEAST_VARIABLES_FOR_PLAIN_DIVE": 0,
    "MOST_STEPS_KEPT": 2,
    "MOST_ROWS_AT_ONCE": 2,
    "MOST_STRONG_ALL_DIFFERENTS": 0,
    "CLAUSE_BYTES": 200,
    "PARITY_BITS": (0, 64),
    "PARITY_WORTH": 0,
    "MOST_OPEN_NODES": 2,
}
BLOCKING = (
    "--eliminate",
    "--var-order",
    "--branching",
    "--learning",
    "--local-search",
    "--specialists",
    "--symmetry",
    "--tables",
)
"""Options that would keep those engines or propagators out."""


def run_hurried(source: bytes, arguments: list[str]) -> str:
    """Elimination is off, unless the arguments turn it on."""
    draw = zlib.crc32(source)
    changes = HURRIED | ({} if draw % 6 else _AS_IF_LARGE) | (_AS_IF_WIDE if draw % 5 < 3 else {})
    usual = {name: getattr(tuning, name) for name in changes}
    vars(tuning).update(changes)
    try:
        return run_text(source, ["--eliminate", "off", *arguments])
    finally:
        vars(tuning).update(usual)
