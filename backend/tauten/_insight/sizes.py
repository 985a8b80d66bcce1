"""How large a model is, before presolve and after it, in the words of the log."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

import numpy as np

from tauten._model.columns import Mask
from tauten._model.kinds import LINEAR, Relation
from tauten._model.model import Block, Model
from tauten._presolve.passes import Presolved

_PASSES = {
    "mergedVariables": "merged {:,} variables",
    "dominatedVariables": "fixed {:,} by dominance",
    "eliminatedBooleans": "eliminated {:,} Booleans",
    "droppedConstraints": "dropped {:,} constraints",
    "sharedReifications": "shared {:,} conditions",
    "tightenedCoefficients": "tightened {:,} coefficients",
    "foundCliques": "found {:,} cliques",
    "restatedTables": "restated {:,} tables",
}


def given_size(model: Model) -> list[str]:
    rows = ((block, len(block)) for block in model.blocks)
    return [_variables(model, model.lower < model.upper), _kinds("constraints", rows)]


def presolved_size(presolved: Presolved) -> list[str]:
    model, views = presolved.model, presolved.views
    is_open = (views.lower < views.upper)[views.base]
    is_used = np.zeros(model.variable_count, bool)
    rows = []
    for block in model.blocks:
        rows.append((block, int(np.count_nonzero(block.touching(is_open) & ~_merging(presolved, block)))))
        is_used[views.base[block.variables()]] = True
    is_used[views.base[model.outputs]] = True
    lines = [_variables(model, is_open & is_used), _kinds("constraints", rows)]
    if implied := [(block, len(block)) for block in presolved.blocks if block.kind.is_implied and len(block)]:
        lines.append(_kinds("implied constraints", implied))
    if work := [text.format(count) for name, text in _PASSES.items() if (count := presolved.counts[name])]:
        lines.append(", ".join(work))
    return lines


def _merging(presolved: Presolved, block: Block) -> Mask:
    """The equations whose two variables became one. They stay in the model, and cost nothing."""
    found = np.zeros(len(block), bool)
    if block.kind is LINEAR:
        variables, base = block.lists("variables"), presolved.views.base
        is_equation = presolved.model.unconditional(block) & (block.scalars("relation") == Relation.EQUAL)
        pairs = np.flatnonzero(is_equation & (variables.lengths == 2))
        found[pairs] = base[variables[pairs].at(0)] == base[variables[pairs].at(1)]
    return found


def _variables(model: Model, is_counted: Mask) -> str:
    is_real, is_unbounded = model.mask_of(model.reals), model.mask_of(model.unbounded)
    is_boolean = (model.lower == 0) & (model.upper == 1) & ~is_real
    is_integer = is_counted & ~(is_boolean | is_real | is_unbounded)
    widths = model.upper[is_integer].astype(np.uint64) - model.lower[is_integer].astype(np.uint64)
    sorts = {
        "Boolean or 0..1": is_counted & is_boolean,
        f"integer (up to {int(widths.max(initial=0)) + 1:,} values)": is_integer,
        "integer without bounds": is_counted & is_unbounded,
        "float": is_counted & is_real,
    }
    return _listed("variables", {name: int(np.count_nonzero(mask)) for name, mask in sorts.items()})


def _kinds(noun: str, rows: Iterable[tuple[Block, int]]) -> str:
    counts = Counter[str]()
    for block, count in rows:
        counts[block.kind.name] += count
    return _listed(noun, dict(counts.most_common()))


def _listed(noun: str, counts: dict[str, int]) -> str:
    total, parts = sum(counts.values()), [f"{count:,} {name}" for name, count in counts.items() if count]
    return f"{total:,} {noun[:-1] if total == 1 else noun}{': ' * bool(parts)}{', '.join(parts)}"
