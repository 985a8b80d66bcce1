"""The one way from a model with floats, whichever front end made it, to the model that is searched."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tauten._model.allowance import allowance
from tauten._model.annotations import Phase, StatedSearch, ValueChoice, VariableChoice, WarmStart
from tauten._model.columns import Ints, Mask, ints
from tauten._model.deadline import look
from tauten._model.kinds import REAL_KINDS
from tauten._model.model import Model
from tauten._model.options import Settings
from tauten._model.original import Original
from tauten._model.query import Preserves
from tauten._model.reals import keys_of, numbers_of
from tauten._presolve.floats import rows
from tauten._presolve.floats.angles import confine_angles
from tauten._presolve.floats.convexity import add_cones
from tauten._presolve.floats.dense_products import factor_dense_sums
from tauten._presolve.floats.determined import Determined
from tauten._presolve.floats.numbers import ROOM, Held
from tauten._presolve.floats.parallel_rows import add_differences
from tauten._presolve.passes import unobserved_in


def lower_floats(
    model: Model, stated: StatedSearch, settings: Settings, needs: Preserves = Preserves.ALL_SOLUTIONS
) -> tuple[Model, StatedSearch]:
    """The variables keep their numbers, and the new model's `original` is the way back."""
    if model.original or not model.has_reals:
        return model, stated
    given, held = rows.with_units(model), dict[int, Held]()
    searched = given.copy()
    if _has_open_integers(given):
        found = Determined(given, settings.tolerance, True)
        if found.mixes_rounded_with_reals:
            found = Determined(given, settings.tolerance, False)
        given, searched, held = found.given(), found.rewritten(), found.held
    look()
    denominators = {x: each.denominator for x, each in held.items()}
    _loosen_bounds(given, held, settings.tolerance)
    stated = _on_numerators(stated, searched, denominators)
    rows.unscale(searched, denominators)
    rows.half_reify(unobserved_in(searched, stated), searched, given)
    look()
    may_reduce = settings.presolve == "on" and needs < Preserves.ALL_SOLUTIONS
    if may_reduce:
        confine_angles(searched, _may_move(searched, stated))
    rows.simplify_for_kernel(searched)
    add_differences(searched)
    constants = _release_constants(searched, stated)
    factored = (
        factor_dense_sums(searched, unobserved_in(searched, stated) & _may_move(searched, stated))
        if may_reduce
        else []
    )
    if settings.presolve == "on":
        add_cones(searched)
    searched.original = Original(given, denominators, constants, factored)
    return searched, stated


def _may_move(model: Model, stated: StatedSearch) -> Mask:
    """The reals whose values neither the objective nor an annotation asks for."""
    mask = model.mask_of(model.reals)
    for variables in (*stated.variable_lists(), *(phase.variables for phase in stated.real_phases)):
        mask[variables] = False
    if model.objective is not None:
        mask[model.objective] = False
    return mask


def _has_open_integers(model: Model) -> bool:
    """In its float constraints, apart from their conditions."""
    is_open = model.is_open_integer
    for block in model.blocks_of(*REAL_KINDS):
        operands = block.with_columns(control=np.zeros(len(block), np.int64))
        if operands.touching(is_open).any():
            return True
    return False


def _loosen_bounds(given: Model, held: Mapping[int, Held], tolerance: float) -> None:
    """A float that integers determine cannot move onto its bound, so that has an allowance, as a row has."""
    variables = ints(list(held))
    slack = np.array([each.overhang + 2 * each.error for each in held.values()])
    for sign, keys in ((-1, given.lower), (1, given.upper)):
        bounds = numbers_of(keys[variables])
        keys[variables] = keys_of(bounds + sign * (slack + allowance(tolerance, 1, np.abs(bounds))))


def _release_constants(model: Model, stated: StatedSearch) -> Ints:
    """Fixed floats that nothing uses become zeros, since many engines refuse a model that has any float."""
    is_spare = model.mask_of(model.reals) & (model.lower == model.upper)
    for block in model.blocks_of(*REAL_KINDS):
        is_spare[block.variables()] = False
    if stated.on_restart:
        is_spare[stated.on_restart.variables()] = False
    model.lower[is_spare] = model.upper[is_spare] = 0
    model.reals = model.reals[~is_spare[model.reals]]
    return np.flatnonzero(is_spare)


def _on_numerators(stated: StatedSearch, model: Model, denominators: Mapping[int, int]) -> StatedSearch:
    """Also leaves out the fixed floats."""
    is_real, is_held = model.mask_of(model.reals), model.mask_of(ints(list(denominators)))
    is_constant = is_real & (model.lower == model.upper)
    phases, real_phases = list(stated.phases), []
    # After each number of real phases: how many phases have been added, and how many real ones kept.
    shifts = [(0, 0)]
    for each in stated.real_phases:
        place = each.place + len(phases) - len(stated.phases)
        if is_held[each.variables].any():
            split = ValueChoice.INDOMAIN_SPLIT if each.is_lower_first else ValueChoice.INDOMAIN_REVERSE_SPLIT
            phases.insert(
                place, Phase(each.variables[is_held[each.variables]], VariableChoice(each.choice), split)
            )
            place += 1
        if len(reals := each.variables[(is_real & ~is_constant)[each.variables]]):
            real_phases.append(replace(each, place=place, variables=reals))
        shifts.append((len(phases) - len(stated.phases), len(real_phases)))
    starts = []
    for start in stated.warm_starts:
        values, is_kept = start.values.copy(), ~is_constant[start.variables]
        for place in np.flatnonzero(is_held[start.variables]).tolist():
            number = float(numbers_of(values[place])[0]) * denominators[int(start.variables[place])]
            values[place] = round(max(-ROOM, min(number, ROOM)))
        added, kept = shifts[start.place[1]]
        starts.append(WarmStart(start.variables[is_kept], values[is_kept], (start.place[0] + added, kept)))
    neighbourhood = stated.neighbourhood
    if neighbourhood:
        neighbourhood = replace(
            neighbourhood, variables=neighbourhood.variables[~is_real[neighbourhood.variables]]
        )
    return replace(
        stated, phases=phases, real_phases=real_phases, warm_starts=starts, neighbourhood=neighbourhood
    )
