"""Propagation at the root, at one chosen consistency."""

from __future__ import annotations

from dataclasses import dataclass

from tauten._engines.kernel.loading import load
from tauten._model import tuning
from tauten._model.annotations import StatedSearch
from tauten._model.deadline import Deadline
from tauten._model.model import Model
from tauten._model.options import Settings
from tauten._presolve.passes import presolve
from tauten._presolve.unbounded.box import RADII, make_box


@dataclass(frozen=True)
class Propagated:
    domains: list[list[list[int]]] | None
    """The ranges of each output, or None if the model has no solution."""
    is_fixpoint: bool


def propagate(model: Model, settings: Settings, deadline: Deadline) -> Propagated:
    """Pauses for good at this deadline. At the one that is in force, it raises OutOfTime."""
    from tauten._presolve.floats.passes import lower_floats

    model, _ = lower_floats(model, StatedSearch(), settings)
    # The fixpoint of a named binary level is asked for, and cliques would prune beyond it.
    boxed = make_box(model, RADII[-1]).model
    presolved = presolve(boxed, StatedSearch(), settings, finds_cliques=settings.binary == "auto")
    kernel = load(presolved, StatedSearch(), settings)
    while (consistent := kernel.propagate(tuning.SLICE_TICKS)) is None and not deadline.has_passed:
        pass
    domains = None if consistent is False else [kernel.domain(x) for x in model.outputs.tolist()]
    if domains and (original := model.original):
        domains = [
            [[original.value(x, end) for end in pair] for pair in ranges]
            for x, ranges in zip(model.outputs.tolist(), domains, strict=True)
        ]
    return Propagated(domains, consistent is not None)
