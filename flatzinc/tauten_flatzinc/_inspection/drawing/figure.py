"""Puts the graph above the progress, and writes the file."""

from __future__ import annotations

import warnings
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tauten._insight.progress import Progress
from tauten._model.errors import TautenError
from tauten._model.options import Settings
from tauten_flatzinc._arguments import FIRST_VARIABLE
from tauten_flatzinc._inspection.arrays import element_names, objective_variable
from tauten_flatzinc._inspection.drawing import array_panel, progress_panel, variable_panel
from tauten_flatzinc._inspection.drawing.array_graph import array_graph
from tauten_flatzinc._inspection.drawing.named_model import NamedModel
from tauten_flatzinc._inspection.subject import Subject

_WIDTH = 11
_MOST_VARIABLES, _MOST_SCOPES, _MOST_FLATTENED = 30, 80, 2000


def draw(model: NamedModel, settings: Settings, progress: Progress, title: str, path: Path) -> None:
    with warnings.catch_warnings():
        # A name may have letters that the font lacks.
        warnings.filterwarnings("ignore", "Glyph")
        figure = _of_variables(model, settings, progress, title) or _of_arrays(model, progress, title)
        try:
            figure.savefig(path, dpi=120)
        except OSError as error:
            raise TautenError(f"cannot write {path}: {error.strerror}") from None


def _of_variables(model: NamedModel, settings: Settings, progress: Progress, title: str) -> Figure | None:
    """None unless the variables are few, mostly the user's, and can be read."""
    document = model.compiled.document
    named = {x for array in model.arrays for x in array.variables.tolist()}
    if len(document.variable_type) > _MOST_FLATTENED or len(named) > _MOST_VARIABLES + 1:
        return None
    structure = Subject(model.compiled, settings).structure
    if not 0 < len(structure.variables) <= _MOST_VARIABLES or len(structure.scopes) > _MOST_SCOPES:
        return None
    variables = (structure.variables - FIRST_VARIABLE).tolist()
    names = element_names(model.arrays, variables)
    if (objective := objective_variable(document)) is not None:
        names.setdefault(objective, "objective")
    if 2 * len(names) < len(variables):
        return None
    figure, axes = _frame(variable_panel.INCHES, progress, title)
    variable_panel.draw_variables(axes, structure, [names.get(x, "") for x in variables])
    figure.draw_without_rendering()
    return None if variable_panel.labels_overlap(axes) else figure


def _of_arrays(model: NamedModel, progress: Progress, title: str) -> Figure:
    graph = array_graph(model.compiled, model.arrays)
    figure, axes = _frame(array_panel.height_for(graph), progress, title)
    array_panel.draw_arrays(axes, graph)
    return figure


def _frame(inches: float, progress: Progress, title: str) -> tuple[Figure, Axes]:
    """With the axes for a graph of this height."""
    heights = [inches, progress_panel.INCHES]
    figure = Figure(figsize=(_WIDTH, sum(heights)), layout="constrained")
    figure.suptitle(title, fontweight="bold", parse_math=False)
    grid = figure.add_gridspec(2, height_ratios=heights)
    above, below = (figure.add_subfigure(grid[row]) for row in range(2))
    progress_panel.draw_progress(below.add_subplot(), progress)
    return figure, above.add_subplot()
