"""A model with unbounded variables, given bounds that the kernel can hold."""

from __future__ import annotations

from dataclasses import dataclass

from tauten._model.annotations import Phase, ValueChoice
from tauten._model.columns import LARGEST, ints
from tauten._model.model import Model
from tauten._presolve.unbounded.intervals import infer_intervals

RADII = (2**31, 2**45, 2**64)
"""How far made-up bounds reach, in the boxes that are tried in turn."""


@dataclass(frozen=True)
class Box:
    model: Model
    made_up_lower: set[int]
    made_up_upper: set[int]

    @property
    def is_exact(self) -> bool:
        return not self.made_up_lower and not self.made_up_upper

    def phases(self) -> list[Phase]:
        """Starts each variable far from its made-up bounds, where values look natural."""
        lower, upper = self.made_up_lower, self.made_up_upper
        return [
            Phase(ints(sorted(upper - lower)), value_choice=ValueChoice.INDOMAIN_MIN),
            Phase(ints(sorted(lower - upper)), value_choice=ValueChoice.INDOMAIN_MAX),
            Phase(ints(sorted(lower & upper)), value_choice=ValueChoice.INDOMAIN_MIDDLE),
        ]


def make_box(model: Model, radius: int) -> Box:
    if not len(model.unbounded):
        return Box(model, set(), set())
    box = Box(model.copy(), set(), set())
    box.model.unbounded = ints([])
    intervals = infer_intervals(model)
    if any(low > high for low, high in intervals.values()):
        box.model.lower[model.unbounded], box.model.upper[model.unbounded] = 1, 0
        return box
    for variable, (low, high) in intervals.items():
        if abs(low) > LARGEST:
            box.made_up_lower.add(variable)
        if abs(high) > LARGEST:
            box.made_up_upper.add(variable)
        box_low = min(high, 0) - radius if low < -LARGEST else low
        box_high = max(low, 0) + radius if high > LARGEST else high
        box.model.lower[variable] = int(max(-LARGEST, min(box_low, LARGEST)))
        box.model.upper[variable] = int(max(-LARGEST, min(box_high, LARGEST)))
    return box
