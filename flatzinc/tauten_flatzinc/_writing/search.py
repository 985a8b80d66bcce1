"""A stated search as the annotations of a solve item."""

from __future__ import annotations

from tauten._model.annotations import RestartKind, Restarts, StatedSearch, WarmStart
from tauten._model.errors import TautenError
from tauten._model.reals import number_of
from tauten_flatzinc._writing.sheet import Sheet, listed, real


def annotations_of(sheet: Sheet, stated: StatedSearch) -> list[str]:
    """A search on sets becomes one on the variables that hold them."""
    if stated.on_restart:
        raise TautenError("a model with on_restart cannot be written; keep the file that it was read from")
    phases = [
        f"int_search({sheet.integers(phase.variables.tolist())}, {phase.variable_choice.name.lower()}, "
        f"{phase.value_choice.name.lower()}, complete)"
        for phase in stated.phases
    ]
    for each in reversed(stated.real_phases):
        split = "indomain_split" if each.is_lower_first else "indomain_reverse_split"
        choices = f"{real(each.precision)}, {each.choice.name.lower()}, {split}, complete"
        phases.insert(each.place, f"float_search({sheet.reals(each.variables.tolist())}, {choices})")
    for start in sorted(stated.warm_starts, key=lambda start: start.place)[::-1]:
        phases.insert(sum(start.place), _warm_start(sheet, start))
    found = [f"seq_search({listed(phases)})"] * bool(phases)
    if stated.restarts:
        found.append(_restarts(stated.restarts))
    if neighbourhood := stated.neighbourhood:
        variables = sheet.integers(x for x in neighbourhood.variables.tolist() if sheet.type_of(x) != "float")
        found.append(f"relax_and_reconstruct({variables}, {round(100 * neighbourhood.kept)})")
    return found


def _warm_start(sheet: Sheet, start: WarmStart) -> str:
    variables, values = start.variables.tolist(), start.values.tolist()
    if not any(sheet.type_of(x) == "float" for x in variables):
        return f"warm_start({sheet.integers(variables)}, {listed(values)})"
    numbers = (
        number_of(value) if sheet.type_of(x) == "float" else value
        for x, value in zip(variables, values, strict=True)
    )
    return f"warm_start({sheet.reals(variables)}, {listed(map(real, numbers))})"


def _restarts(restarts: Restarts) -> str:
    name = f"restart_{restarts.kind.name.lower()}"
    if restarts.kind is RestartKind.NONE:
        return name
    base = f"{real(restarts.base)}, " * (restarts.kind is RestartKind.GEOMETRIC)
    return f"{name}({base}{round(restarts.scale)})"
